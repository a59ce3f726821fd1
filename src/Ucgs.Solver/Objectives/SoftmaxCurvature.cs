using System.Runtime.InteropServices;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Ucgs.Objectives;

/// <summary>
/// The Hessian of <see cref="Multinomial"/>. Its block for classes k and l is A' diag(w pₖ ([k = l] - pₗ)) A.
/// </summary>
internal sealed class SoftmaxCurvature : ICurvature
{
    // The whole Hessian is formed up to this many variables, from so many pairs of features at a time.
    private const int MostFormed = 1024, PairsAtOnce = 16;

    // A shift that all the classes share changes nothing. Taking off only this share of p p' leaves it a little
    // curvature, which keeps the gradient's rounding from sending a step so far that way that the scores have no digits
    // left.
    private const double Share = 1 - 1e-10;

    private readonly Multinomial _model;
    private readonly ClassProducts _products;
    private readonly int _classes, _features, _padded;
    private readonly Block _probabilities, _scores, _product, _row;

    // The features with the constant, or 0 if nothing is formed. The table has an entry for each pair of classes and of
    // those.
    private readonly int _width;
    private readonly Block _panel, _classPairs, _featurePairs, _table;

    public SoftmaxCurvature(Multinomial model, ClassProducts products)
    {
        (_model, _products, _classes, _features) = (model, products, model.Classes, products.Matrix.Columns);
        (_padded, _row) = (products.Padded, Block.Allocate(_features));
        (_probabilities, _scores, _product) = Block.Allocate(model.ImageLength, model.ImageLength, model.Dimension);
        _width = model.Dimension <= MostFormed && _classes <= MostFormed / 8 ? model.Dimension / _classes : 0;
        (long stride, long classPairs) = _width > 0 ? (ClassProducts.Stride, Pairs(_classes)) : (0, 0);
        (_panel, _classPairs, _featurePairs) =
            Block.Allocate(_width * stride, classPairs * stride, PairsAtOnce * stride);
        _table = Block.Allocate(classPairs * Pairs(_width));
    }

    // The wide kernels do about four multiply-adds in the time that the others do one.
    public double ProductCost =>
        _classes * ((Matrix.Values.Length * (Matrix is DenseMatrix ? 0.5 : 8)) + (12.0 * Matrix.Rows));

    private Matrix Matrix => _products.Matrix;

    public double BlockCost(int variables) =>
        _width == 0 ? variables * ProductCost : Matrix.Rows * (Pairs(_classes) + 4.0) * Pairs(_width) / 4;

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
                double p = _probabilities[(k * _padded) + i];
                double weight = factor * _model.Weights[i] * p * (1 - (Share * p));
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

    [MethodImpl(Hot)]
    public void AddBlock(double factor, Selection selection, Span<double> hessian)
    {
        if (_width == 0)
        {
            selection.AddByProducts(this, factor, hessian);
            return;
        }

        _table.Span.Clear();
        for (int first = 0; first < _padded && _model.MayContinue; first += ClassProducts.Depth)
        {
            AddPanel(first, Math.Min(ClassProducts.Depth, _padded - first));
        }

        ReadOnlySpan<int> variables = selection.Variables;
        ReadOnlySpan<double> table = _table;
        Span<(int Class, int Feature)> places = stackalloc (int, int)[variables.Length];
        for (int i = 0; i < variables.Length; i++)
        {
            int intercept = variables[i] - _products.FirstIntercept;
            (int k, int feature) = places[i] =
                intercept >= 0 ? (intercept, _features) : Math.DivRem(variables[i], _features);
            for (int j = 0; j <= i; j++)
            {
                int at = (Pair(k, places[j].Class) * Pairs(_width)) + Pair(feature, places[j].Feature);
                hessian[(i * variables.Length) + j] += factor * table[at];
            }
        }
    }

    private static Span<Lanes> Cast(Span<double> values) => MemoryMarshal.Cast<double, Lanes>(values);

    private static int Pairs(int count) => count * (count + 1) / 2;

    private static int Pair(int i, int j) => Pairs(Math.Max(i, j)) + Math.Min(i, j);

    // Each entry is a sum over the samples of a weight for two classes times a product of two features.
    [MethodImpl(Hot)]
    private void AddPanel(int first, int depth)
    {
        var weights = new Panel(_classPairs, Pairs(_classes), depth, ClassProducts.Stride);
        for (int k = 0; k < _classes; k++)
        {
            Span<double> own = _featurePairs.Slice(0, depth);
            Vec.Multiply(_probabilities.Slice((k * _padded) + first, depth), _model.Weights.Slice(first, depth), own);
            for (int l = 0; l <= k; l++)
            {
                Span<double> pair = weights[Pair(k, l)];
                Vec.Scale(_probabilities.Slice((l * _padded) + first, depth), -Share, pair);
                if (l == k)
                {
                    Vec.Shift(pair, 1, pair);
                }

                Vec.Multiply(pair, own, pair);
            }
        }

        var features = new Panel(_panel, _width, depth, ClassProducts.Stride);
        features[_width - 1].Fill(1);
        _products.CopyPanel(first, new Panel(_panel, _features, depth, ClassProducts.Stride));
        var table = new Panel(_table, weights.Rows, Pairs(_width));
        for (int done = 0, i = 0, j = 0; done < table.Columns; done += PairsAtOnce)
        {
            var pairs =
                new Panel(_featurePairs, Math.Min(PairsAtOnce, table.Columns - done), depth, ClassProducts.Stride);
            for (int row = 0; row < pairs.Rows; row++)
            {
                Vec.Multiply(features[i], features[j], pairs[row]);
                (i, j) = j == i ? (i + 1, 0) : (i, j + 1);
            }

            WideProducts.AddDots(weights, pairs, table.Part(done, pairs.Rows));
        }
    }
}
