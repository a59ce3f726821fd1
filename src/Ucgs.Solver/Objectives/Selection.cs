using System.Runtime.Intrinsics;

namespace Ucgs.Objectives;

/// <summary>A selection of variables, with the scratch to form a Hessian's block over them.</summary>
internal sealed class Selection(Workspace workspace, int dimension, int capacity, Budget budget)
{
    private const int BlockRows = 64, RowsPerLook = 1024;

    // From this density of the selected columns, spreading rows out for the dense kernel beats multiplying their entries in pairs.
    private const double SpreadFromDensity = 0.2;

    // _places maps a variable to its place in the selection, and every other one to the place just after.
    private readonly int[] _variables = workspace.Integers(capacity), _places = workspace.Integers(dimension), _hits = workspace.Integers(capacity + 1);
    private readonly Block _entries = workspace.Doubles(capacity + 1), _columns = workspace.Doubles(BlockRows * (capacity + 1L));
    private readonly Block _axis = workspace.Doubles(dimension), _product = workspace.Doubles(dimension);
    private int _count;

    /// <summary>The selected variables, ascending.</summary>
    public ReadOnlySpan<int> Variables => _variables.AsSpan(0, _count);

    /// <summary>Roughly the multiply-adds of <see cref="AddGram"/>. Scalar work counts four times.</summary>
    public static double GramCost(Matrix matrix, int variables)
    {
        double stored = matrix.Values.Length, perRow = stored / matrix.Rows * variables / matrix.Columns;

        // Part of the columns, chosen by a solve, tends to be the denser part.
        bool spreads = perRow / variables * (variables < matrix.Columns ? 3 : 1) >= SpreadFromDensity;
        double reading = matrix is DenseMatrix ? 2 * perRow : stored / matrix.Rows;
        return matrix.Rows * ((4 * reading) + (spreads ? variables * variables / 4.0 : 2 * perRow * perRow));
    }

    public void Select(ReadOnlySpan<int> variables)
    {
        variables.CopyTo(_variables);
        _count = variables.Length;
        _places.AsSpan().Fill(_count);
        for (int i = 0; i < _count; i++)
        {
            _places[variables[i]] = i;
        }
    }

    public void SelectAll()
    {
        for (_count = 0; _count < _places.Length; _count++)
        {
            _variables[_count] = _places[_count] = _count;
        }
    }

    /// <summary>Adds factor Σ weightsᵢ aᵢ aᵢ' to a lower triangle, or stops part way if the solve's time runs out.</summary>
    public void AddGram(Matrix matrix, ReadOnlySpan<double> weights, double factor, Span<double> hessian)
    {
        if (matrix is SparseMatrix sparse && DensityOf(sparse) < SpreadFromDensity)
        {
            AddInPairs(sparse, weights, factor, hessian);
            return;
        }

        for (int first = 0; first < matrix.Rows && budget.Allows(); first += BlockRows)
        {
            Span<double> columns = _columns.Slice(0, (_count + 1) * BlockRows);
            if (first + BlockRows <= matrix.Rows && matrix is DenseMatrix { IsColumnMajor: false })
            {
                SpreadDense(matrix.Values.Span.Slice(first * matrix.Columns, BlockRows * matrix.Columns), weights[first..], factor, columns);
            }
            else
            {
                columns.Clear();
                Spread(matrix, first, Math.Min(BlockRows, matrix.Rows - first), weights, factor, columns);
            }

            MatrixProducts.AddGram(_count, BlockRows, columns, hessian);
        }
    }

    /// <summary>Adds factor times a diagonal matrix, given over all the variables.</summary>
    public void AddDiagonal(ReadOnlySpan<double> diagonal, double factor, Span<double> hessian)
    {
        for (int i = 0; i < _count; i++)
        {
            hessian[i * (_count + 1)] += factor * diagonal[_variables[i]];
        }
    }

    /// <summary>Adds factor v v', for a vector over all the variables.</summary>
    public void AddOuter(ReadOnlySpan<double> vector, double factor, Span<double> hessian)
    {
        for (int i = 0; i < _count; i++)
        {
            Span<double> line = hessian.Slice(i * _count, i + 1);
            _entries[i] = vector[_variables[i]];
            Vec.AddScaled(line, factor * _entries[i], _entries.Slice(0, i + 1), line);
        }
    }

    /// <summary>Adds a block by one product for each variable, or stops part way if the solve's time runs out.</summary>
    public void AddByProducts(ICurvature curvature, double factor, Span<double> hessian)
    {
        _axis.Span.Clear();
        for (int i = 0; i < _count && budget.Allows(); i++)
        {
            _product.Span.Clear();
            _axis[_variables[i]] = 1;
            curvature.AddProduct(factor, _axis, _product);
            _axis[_variables[i]] = 0;
            for (int j = 0; j <= i; j++)
            {
                hessian[(i * _count) + j] += _product[_variables[j]];
            }
        }
    }

    // The share of nonzeros in the selected columns, in a sample of the rows.
    private double DensityOf(SparseMatrix matrix)
    {
        (double found, double rows) = (0, 0);
        for (long row = 0; row < matrix.Rows; row += 1 + (matrix.Rows / BlockRows), rows++)
        {
            foreach (int column in matrix.IndicesOf((int)row))
            {
                found += _places[column] < _count ? 1 : 0;
            }
        }

        return found / (rows * _count);
    }

    // The same for a whole block of dense rows, four at a time.
    [MethodImpl(Hot)]
    private void SpreadDense(ReadOnlySpan<double> rows, ReadOnlySpan<double> weights, double factor, Span<double> columns)
    {
        ReadOnlySpan<int> variables = Variables;
        int width = rows.Length / BlockRows;
        for (int i = 0; i < BlockRows; i += 4)
        {
            Vector256<double> roots = Vector256.Sqrt(Vector256.Create(weights[i..]) * factor);
            ReadOnlySpan<double> a = rows.Slice(i * width, width), b = rows.Slice((i + 1) * width, width);
            ReadOnlySpan<double> c = rows.Slice((i + 2) * width, width), d = rows.Slice((i + 3) * width, width);
            for (int place = 0; place < variables.Length; place++)
            {
                int j = variables[place];
                (roots * Vector256.Create(a[j], b[j], c[j], d[j])).CopyTo(columns.Slice((place * BlockRows) + i, 4));
            }
        }
    }

    // Writes each row's selected entries, times the root of its weight, down one column of the block.
    [MethodImpl(Hot)]
    private void Spread(Matrix matrix, int first, int count, ReadOnlySpan<double> weights, double factor, Span<double> columns)
    {
        var sparse = matrix as SparseMatrix;
        ReadOnlySpan<int> starts = sparse is null ? default : sparse.RowStarts.Span, indices = sparse is null ? Variables : sparse.ColumnIndices.Span, places = _places;
        ReadOnlySpan<double> values = sparse is null ? _entries : sparse.Values.Span;
        for (int i = 0; i < count; i++)
        {
            if (sparse is null)
            {
                matrix.CopyEntries(first + i, Variables, _entries);
            }

            double scale = Math.Sqrt(factor * weights[first + i]);
            for (int at = sparse is null ? 0 : starts[first + i], end = sparse is null ? _count : starts[first + i + 1]; at < end; at++)
            {
                columns[(places[indices[at]] * BlockRows) + i] = scale * values[at];
            }
        }
    }

    [MethodImpl(Hot)]
    private void AddInPairs(SparseMatrix matrix, ReadOnlySpan<double> weights, double factor, Span<double> hessian)
    {
        Span<int> places = _places, hits = _hits;
        ReadOnlySpan<int> starts = matrix.RowStarts.Span, indices = matrix.ColumnIndices.Span;
        ReadOnlySpan<double> values = matrix.Values.Span;
        Span<double> entries = _entries;
        for (int row = 0; row < matrix.Rows && (row % RowsPerLook != 0 || budget.Allows()); row++)
        {
            int found = 0;
            for (int at = starts[row], end = starts[row + 1]; at < end; at++)
            {
                int place = hits[found] = places[indices[at]];
                entries[found] = values[at];
                found += (place - _count) >>> 31;
            }

            double weight = factor * weights[row];
            for (int i = 0; i < found; i++)
            {
                Span<double> line = hessian.Slice(hits[i] * _count, _count);
                double scaled = weight * entries[i];
                for (int j = 0; j <= i; j++)
                {
                    line[hits[j]] += scaled * entries[j];
                }
            }
        }
    }
}
