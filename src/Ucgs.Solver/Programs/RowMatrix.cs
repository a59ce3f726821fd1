namespace Ucgs.Programs;

/// <summary>
/// Constraint rows that can be read by row and by column, and rewritten in place. With every entry stored it is a
/// dense matrix, and keeps no indices.
/// </summary>
internal sealed class RowMatrix
{
    private readonly Block _values, _scratch;
    private readonly int[] _starts, _columns, _columnStarts, _rows, _sources;

    public RowMatrix(Workspace workspace, int rows, int columns, long entries)
    {
        (Rows, Columns, IsDense) = (rows, columns, entries == (long)rows * columns);
        (_values, _scratch, _starts) = (workspace.Doubles(entries), workspace.Doubles(IsDense ? columns : 0), workspace.Integers(rows + 1));
        long indexed = IsDense ? 0 : entries;
        (_columns, _rows, _sources) = (workspace.Integers(indexed), workspace.Integers(indexed), workspace.Integers(indexed));
        _columnStarts = workspace.Integers(IsDense ? 0 : columns + 2);
    }

    public int Rows { get; }

    public int Columns { get; }

    public bool IsDense { get; }

    /// <summary>The stored entries, row after row.</summary>
    public Span<double> Values => _values;

    public Span<int> Starts => _starts;

    /// <summary>The column of each stored entry; empty if it is dense.</summary>
    public Span<int> Indices => _columns;

    public Span<double> ValuesOf(int row) => _values.Span[_starts[row].._starts[row + 1]];

    public int ColumnAt(int row, int at) => IsDense ? at - _starts[row] : _columns[at];

    /// <summary>The row of a stored entry.</summary>
    public int RowAt(int at)
    {
        (int row, int end) = (0, Rows);
        while (end - row > 1)
        {
            int middle = (row + end) / 2;
            (row, end) = _starts[middle] <= at ? (middle, end) : (row, middle);
        }

        return row;
    }

    /// <summary>The rows of a sparse matrix's column, ascending.</summary>
    public ReadOnlySpan<int> RowsOf(int column) => _rows.AsSpan(_columnStarts[column].._columnStarts[column + 1]);

    /// <summary>Where those entries lie among the values.</summary>
    public ReadOnlySpan<int> SourcesOf(int column) => _sources.AsSpan(_columnStarts[column].._columnStarts[column + 1]);

    /// <summary>Indexes the columns, after the rows' pattern has been written.</summary>
    [MethodImpl(Hot)]
    public void IndexColumns()
    {
        if (IsDense)
        {
            return;
        }

        _columnStarts.AsSpan().Clear();
        foreach (int column in _columns)
        {
            _columnStarts[column + 2]++;
        }

        for (int i = 2; i < _columnStarts.Length; i++)
        {
            _columnStarts[i] += _columnStarts[i - 1];
        }

        for (int row = 0; row < Rows; row++)
        {
            for (int at = _starts[row]; at < _starts[row + 1]; at++)
            {
                int slot = _columnStarts[_columns[at] + 1]++;
                (_rows[slot], _sources[slot]) = (row, at);
            }
        }
    }

    [MethodImpl(Hot)]
    public void Multiply(ReadOnlySpan<double> x, Span<double> products)
    {
        if (IsDense && Rows > 0)
        {
            DenseRows.Dot(_values, x, products);
            return;
        }

        SparseLine.DotEach(_starts, _columns, _values, x, products);
    }

    /// <summary>One row times x.</summary>
    [MethodImpl(Hot)]
    public double Dot(int row, ReadOnlySpan<double> x)
    {
        ReadOnlySpan<double> values = ValuesOf(row);
        return IsDense ? Vec.Dot(values, x) : SparseLine.Dot(values, _columns.AsSpan(_starts[row], values.Length), x);
    }

    /// <summary>Σ |aⱼ xⱼ| over one row: the size against which its violation is judged.</summary>
    [MethodImpl(Hot)]
    public double Terms(int row, ReadOnlySpan<double> x)
    {
        ReadOnlySpan<double> values = ValuesOf(row);
        if (IsDense)
        {
            return Vec.AbsoluteDot(values, x);
        }

        double sum = 0;
        ReadOnlySpan<int> columns = _columns.AsSpan(_starts[row], values.Length);
        for (int at = 0; at < values.Length; at++)
        {
            sum += Math.Abs(values[at] * x[columns[at]]);
        }

        return sum;
    }

    /// <summary>sum += factor times one row.</summary>
    [MethodImpl(Hot)]
    public void AddRow(int row, double factor, Span<double> sum)
    {
        ReadOnlySpan<double> values = ValuesOf(row);
        if (IsDense)
        {
            Vec.AddScaled(sum, factor, values, sum);
        }
        else
        {
            SparseLine.Add(values, _columns.AsSpan(_starts[row], values.Length), factor, sum);
        }
    }

    /// <summary>sum += A' weights, and sizes += |A|' |weights| unless they are empty.</summary>
    [MethodImpl(Hot)]
    public void AddTransposed(ReadOnlySpan<double> weights, Span<double> sum, Span<double> sizes = default)
    {
        if (!IsDense)
        {
            SparseLine.AddEach(_starts, _columns, _values, weights, sum, sizes);
            return;
        }

        for (int row = 0; row < weights.Length; row++)
        {
            if (weights[row] != 0)
            {
                AddRow(row, weights[row], sum);
            }

            if (weights[row] != 0 && !sizes.IsEmpty)
            {
                Vec.Absolute(ValuesOf(row), _scratch);
                Vec.AddScaled(sizes, Math.Abs(weights[row]), _scratch, sizes);
            }
        }
    }

    /// <summary>Adds one column times the weights to an exact sum, and returns the number of its terms.</summary>
    [MethodImpl(Hot)]
    public int AddColumnDot(int column, ReadOnlySpan<double> weights, ref CompensatedSum sum)
    {
        int count = IsDense ? Rows : RowsOf(column).Length;
        for (int i = 0; i < count; i++)
        {
            sum.AddProduct(_values[IsDense ? (i * Columns) + column : SourcesOf(column)[i]], weights[IsDense ? i : RowsOf(column)[i]]);
        }

        return count;
    }

    /// <summary>Writes one column, zeros included.</summary>
    [MethodImpl(Hot)]
    public void CopyColumn(int column, Span<double> destination)
    {
        ReadOnlySpan<double> values = _values;
        if (IsDense)
        {
            for (int row = 0, at = column; row < destination.Length; row++, at += Columns)
            {
                destination[row] = values[at];
            }

            return;
        }

        destination.Clear();
        for (int slot = _columnStarts[column]; slot < _columnStarts[column + 1]; slot++)
        {
            destination[_rows[slot]] = values[_sources[slot]];
        }
    }
}
