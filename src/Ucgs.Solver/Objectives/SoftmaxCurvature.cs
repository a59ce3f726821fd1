using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Ucgs.Objectives;

/// <summary>The Hessian of <see cref="Multinomial"/>. Its block for classes k and l is A' diag(w pₖ ([k = l] - pₗ)) A.</summary>
internal sealed class SoftmaxCurvature : ICurvature
{
    // A block is formed from this many rows at a time, in tiles of at most this many variables a side.
    private const int Depth = 256, Tile = 128;

    // A shift that all the classes share changes nothing. Taking off only this share of p p' leaves it a little curvature,
    // which keeps the gradient's rounding from sending a step so far that way that the scores have no digits left.
    private const double Share = 1 - 1e-10;

    private readonly Multinomial _model;
    private readonly ClassProducts _products;
    private readonly int _classes, _features, _padded;
    private readonly Block _probabilities, _scores, _product, _row;
    private readonly Block _left, _right, _scaled, _factors, _tile;
    private readonly int[] _leftColumns = new int[Tile], _rightColumns = new int[Tile];

    public SoftmaxCurvature(Multinomial model, ClassProducts products)
    {
        (_model, _products, _classes, _features) = (model, products, model.Classes, products.Matrix.Columns);
        (_padded, _row) = (model.ImageLength / _classes, Block.Allocate(_features));
        (_probabilities, _scores, _product) = Block.Allocate(model.ImageLength, model.ImageLength, model.Dimension);
        int side = Math.Min(Tile, _features);
        (_left, _right, _scaled) = Block.Allocate(side * Depth, side * Depth, side * Depth);
        (_factors, _tile) = (Block.Allocate(Depth), Block.Allocate(side * side));
    }

    public double ProductCost =>
        _classes * ((Matrix.Values.Length * (Matrix is DenseMatrix ? 2.0 : 8)) + (20.0 * Matrix.Rows));

    private Matrix Matrix => _products.Matrix;

    // The matrix kernel does about eight multiply-adds in the time that a product does one.
    public double BlockCost(int variables) => Matrix.Rows * (double)variables * (_classes + (variables / 16.0));

    public void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image) =>
        _model.SumLosses(image, _probabilities, asSlopes: false, out _);

    [MethodImpl(Hot)]
    public void AddDiagonal(double factor, Span<double> diagonal)
    {
        var sparse = Matrix as SparseMatrix;
        for (int i = 0; i < Matrix.Rows; i++)
        {
            ReadOnlySpan<double> entries = sparse is null ? Matrix.ReadRow(i, _row) : sparse.ValuesOf(i);
            ReadOnlySpan<int> columns = sparse is null ? default : sparse.IndicesOf(i);
            Span<double> squares = _row.Slice(0, entries.Length);
            Vec.Multiply(entries, entries, squares);
            for (int k = 0; k < _classes; k++)
            {
                double p = _probabilities[(k * _padded) + i], weight = factor * _model.Weights[i] * p * (1 - (Share * p));
                Span<double> own = diagonal.Slice(k * _features, _features);
                if (diagonal.Length > _products.FirstIntercept)
                {
                    diagonal[_products.FirstIntercept + k] += weight;
                }

                if (sparse is null)
                {
                    Vec.AddScaled(own, weight, squares, own);
                }

                for (int at = 0; at < columns.Length; at++)
                {
                    own[columns[at]] += weight * squares[at];
                }
            }
        }
    }

    [MethodImpl(Hot)]
    public void AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        _products.Multiply(_model.Kernels, direction, _scores);
        ReadOnlySpan<Lanes> weights = MemoryMarshal.Cast<double, Lanes>(_model.Weights);
        Span<Lanes> scores = Cast(_scores), probabilities = Cast(_probabilities);
        for (int i = 0; i < weights.Length; i++)
        {
            Lanes mean = Lanes.Zero;
            for (int at = i; at < scores.Length; at += weights.Length)
            {
                mean = MulAdd(probabilities[at], scores[at], mean);
            }

            for (int at = i; at < scores.Length; at += weights.Length)
            {
                scores[at] = weights[i] * probabilities[at] * (scores[at] - (Share * mean));
            }
        }

        _products.MultiplyTransposed(_model.Kernels, _scores, _product);
        Vec.AddScaled(product, factor, _product, product);
    }

    public void AddBlock(double factor, Selection selection, Span<double> hessian)
    {
        ReadOnlySpan<int> variables = selection.Variables;
        for (int first = 0; first < Matrix.Rows; first += Depth)
        {
            (int depth, int leftCount, int rightCount) = (Math.Min(Depth, Matrix.Rows - first), 0, 0);
            for (int top = 0, rows; top < variables.Length && _model.MayContinue; top += rows)
            {
                rows = RunLength(variables[top..]);
                Gather(variables.Slice(top, rows), first, depth, _leftColumns, ref leftCount, _left);
                for (int start = 0, columns; start <= top; start += columns)
                {
                    columns = RunLength(variables[start..]);
                    Gather(variables.Slice(start, columns), first, depth, _rightColumns, ref rightCount, _right);
                    (int k, int l) = (ClassOf(variables[top]), ClassOf(variables[start]));
                    FormTile(k, l, first, depth, rows, columns);
                    for (int i = 0; i < rows; i++)
                    {
                        int length = start == top ? i + 1 : columns;
                        Span<double> line = hessian.Slice(((top + i) * variables.Length) + start, length);
                        Vec.AddScaled(line, k == l ? factor : -factor, _tile.Slice(i * columns, length), line);
                    }
                }
            }
        }
    }

    private static Span<Lanes> Cast(Span<double> values) => MemoryMarshal.Cast<double, Lanes>(values);

    private int ClassOf(int variable) =>
        variable < _products.FirstIntercept ? variable / _features : variable - _products.FirstIntercept;

    // The leading variables that are of one class, up to a tile of them. An intercept is a run of its own.
    private int RunLength(ReadOnlySpan<int> variables)
    {
        if (variables[0] >= _products.FirstIntercept)
        {
            return 1;
        }

        int end = variables.BinarySearch(((variables[0] / _features) + 1) * _features);
        return Math.Min(end < 0 ? ~end : end, Tile);
    }

    // Writes the run's columns of some rows, one column a line, unless the same ones are there already.
    [MethodImpl(Hot)]
    private void Gather(ReadOnlySpan<int> run, int first, int depth, Span<int> columns, ref int count, Span<double> lines)
    {
        if (run[0] >= _products.FirstIntercept)
        {
            (count, columns[0]) = (1, -1);
            lines[..depth].Fill(1);
            return;
        }

        bool isThere = count == run.Length;
        for (int j = 0; j < run.Length; j++)
        {
            isThere &= columns[j] == run[j] % _features;
            columns[j] = run[j] % _features;
        }

        count = run.Length;
        if (isThere)
        {
            return;
        }

        if (count == _features && Matrix is DenseMatrix { IsColumnMajor: false })
        {
            MatrixProducts.Transpose(depth, count, Matrix.Values.Span[(first * count)..], lines);
            return;
        }

        for (int i = 0; i < depth; i++)
        {
            ReadOnlySpan<double> row = Matrix.ReadRow(first + i, _row);
            for (int j = 0; j < count; j++)
            {
                lines[(j * depth) + i] = row[columns[j]];
            }
        }
    }

    // The magnitude of the block for two classes. Over the same columns it is symmetric, which halves the work.
    [MethodImpl(Hot)]
    private void FormTile(int k, int l, int first, int depth, int rows, int columns)
    {
        Span<double> factors = _factors.Slice(0, depth), tile = _tile.Slice(0, rows * columns);
        Vec.Scale(_probabilities.Slice((l * _padded) + first, depth), Share, factors);
        Vec.Shift(factors, k == l ? -1 : 0, factors);
        Vec.Absolute(factors, factors);
        Vec.Multiply(factors, _probabilities.Slice((k * _padded) + first, depth), factors);
        Vec.Multiply(factors, _model.Weights.Slice(first, depth), factors);
        bool isSymmetric = _leftColumns.AsSpan(0, rows).SequenceEqual(_rightColumns.AsSpan(0, columns));
        foreach (ref Lanes four in isSymmetric ? Cast(_factors.Slice(0, (int)Block.Padded(depth))) : default)
        {
            four = Vector256.Sqrt(four);
        }

        for (int j = 0; j < rows; j++)
        {
            Vec.Multiply(_left.Row(j, depth), factors, _scaled.Row(j, depth));
        }

        if (isSymmetric)
        {
            MatrixProducts.Gram(_model.Kernels, rows, depth, _scaled, tile);
        }
        else
        {
            MatrixProducts.Multiply(_model.Kernels, rows, columns, depth, _scaled, _right, tile);
        }
    }
}
