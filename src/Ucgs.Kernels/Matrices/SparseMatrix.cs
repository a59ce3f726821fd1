namespace Ucgs.Kernels;

/// <summary>
/// A matrix in compressed sparse row (CSR) form. It wraps the three arrays without copying them. The row starts and
/// the column indices must not change while it is in use.
/// </summary>
public sealed class SparseMatrix : Matrix
{
    // Products are bound by memory, and 16-bit indices save a sixth of it.
    private readonly ushort[]? _narrowIndices;

    /// <summary>Wraps a zero-based CSR matrix.</summary>
    /// <param name="rows">At least 1.</param>
    /// <param name="columns">At least 1.</param>
    /// <param name="rowStarts">rows + 1 offsets into the other two arrays, from 0 up to their length.</param>
    /// <param name="columnIndices">The column of each stored entry, strictly increasing within a row.</param>
    /// <param name="values">The finite value of each stored entry.</param>
    public SparseMatrix(int rows, int columns, ReadOnlyMemory<int> rowStarts, ReadOnlyMemory<int> columnIndices, ReadOnlyMemory<double> values)
        : base(rows, columns)
    {
        (RowStarts, ColumnIndices, Values) = (rowStarts, columnIndices, values);
        ArgumentOutOfRangeException.ThrowIfNotEqual(rowStarts.Length, rows + 1L, nameof(rowStarts));
        ArgumentOutOfRangeException.ThrowIfNotEqual(columnIndices.Length, values.Length, nameof(columnIndices));
        RequireStructure(rowStarts.Span, columnIndices.Span);
        RequireFinite(nameof(values));
        if (columns <= ushort.MaxValue + 1)
        {
            _narrowIndices = Narrow(columnIndices.Span);
        }
    }

    /// <summary>Where each row begins in the other two arrays, and where the last one ends.</summary>
    public ReadOnlyMemory<int> RowStarts { get; }

    /// <summary>The column of each stored entry.</summary>
    public ReadOnlyMemory<int> ColumnIndices { get; }

    /// <inheritdoc/>
    public override ReadOnlyMemory<double> Values { get; }

    // With many columns, x and the sum would push each other out of the cache.
    internal override bool FusesResidual => _narrowIndices is not null;

    /// <inheritdoc/>
    public override Matrix WithBestStorage() => IsBestDense(Rows, Columns, Values.Length) ? ToDense() : this;

    internal static SparseMatrix Compress(Matrix matrix, int nonzeros)
    {
        var (starts, indices, values, entries) = (new int[matrix.Rows + 1], new int[nonzeros], new double[nonzeros], new double[matrix.Columns]);
        for (int row = 0, count = 0; row < matrix.Rows; starts[++row] = count)
        {
            matrix.CopyRow(row, entries);
            for (int column = 0; column < entries.Length; column++)
            {
                if (entries[column] != 0)
                {
                    (indices[count], values[count]) = (column, entries[column]);
                    count++;
                }
            }
        }

        return new SparseMatrix(matrix.Rows, matrix.Columns, starts, indices, values);
    }

    internal ReadOnlySpan<int> IndicesOf(int row) => ColumnIndices.Span[RowStarts.Span[row]..RowStarts.Span[row + 1]];

    internal ReadOnlySpan<double> ValuesOf(int row) => Values.Span[RowStarts.Span[row]..RowStarts.Span[row + 1]];

    internal override void DotLines(int from, int to, bool ones, ReadOnlySpan<double> x, Span<double> destination)
    {
        RequireFit(x.Length == Columns);
        Pass(from, to, ones, x, default, default, destination[from..to], default);
    }

    internal override void AddLines(int from, int to, bool ones, ReadOnlySpan<double> weights, Span<double> sum)
    {
        RequireFit(sum.Length == Columns);
        Pass(from, to, ones, default, default, weights[from..to], default, sum);
    }

    internal override void AddResidualLines(int from, int to, ReadOnlySpan<double> x, ReadOnlySpan<double> target, ReadOnlySpan<double> weights, Span<double> residual, Span<double> sum)
    {
        RequireFit(x.Length == Columns && sum.Length == Columns);
        Pass(from, to, ones: false, x, target[from..to], weights.IsEmpty ? weights : weights[from..to], residual[from..to], sum);
    }

    internal override void CopyEntries(int row, ReadOnlySpan<int> columns, Span<double> destination)
    {
        ReadOnlySpan<int> indices = IndicesOf(row);
        ReadOnlySpan<double> values = ValuesOf(row);
        for (int i = 0, stored = 0; i < columns.Length; i++)
        {
            while (stored < indices.Length && indices[stored] < columns[i])
            {
                stored++;
            }

            destination[i] = stored < indices.Length && indices[stored] == columns[i] ? values[stored] : 0;
        }
    }

    private protected override double Entry(int row, int column) => IndicesOf(row).BinarySearch(column) is var at and >= 0 ? ValuesOf(row)[at] : 0;

    private protected override void CopyRowCore(int row, Span<double> destination)
    {
        destination.Clear();
        ReadOnlySpan<int> indices = IndicesOf(row);
        ReadOnlySpan<double> values = ValuesOf(row);
        for (int i = 0; i < indices.Length; i++)
        {
            destination[indices[i]] = values[i];
        }
    }

    private protected override (int Row, int Column) Position(int storedIndex) =>
        (RowStarts.Span.LastIndexOfAnyInRange(0, storedIndex), ColumnIndices.Span[storedIndex]);

    [MethodImpl(Hot)]
    private static ushort[] Narrow(ReadOnlySpan<int> wide)
    {
        ushort[] narrow = GC.AllocateUninitializedArray<ushort>(wide.Length);
        int i = 0;
        for (; i <= wide.Length - 16; i += 16)
        {
            Vector256.Narrow(Vector256.Create(wide[i..]).AsUInt32(), Vector256.Create(wide[(i + 8)..]).AsUInt32()).CopyTo(narrow.AsSpan(i));
        }

        for (; i < wide.Length; i++)
        {
            narrow[i] = (ushort)wide[i];
        }

        return narrow;
    }

    [MethodImpl(Hot)]
    private static int FirstOutOfOrder(ReadOnlySpan<int> row, int columns)
    {
        int i = 0;
        while (i < row.Length - 8 && row[i] >= 0 && row[i + 8] < columns && Vector256.LessThanAll(Vector256.Create(row[i..]), Vector256.Create(row[(i + 1)..])))
        {
            i += 8;
        }

        for (int previous = -1; i < row.Length; previous = row[i++])
        {
            if (row[i] <= previous || row[i] >= columns)
            {
                return i;
            }
        }

        return -1;
    }

    private void Pass(int from, int to, bool ones, ReadOnlySpan<double> x, ReadOnlySpan<double> target, ReadOnlySpan<double> weights, Span<double> products, Span<double> sum)
    {
        ReadOnlySpan<int> starts = RowStarts.Span[from..(to + 1)];
        if (_narrowIndices is null)
        {
            SparseRows<int, No>.Pass(starts, ColumnIndices.Span, Values.Span, x, target, weights, products, sum);
        }
        else if (ones)
        {
            SparseRows<ushort, Yes>.Pass(starts, _narrowIndices, Values.Span, x, target, weights, products, sum);
        }
        else
        {
            SparseRows<ushort, No>.Pass(starts, _narrowIndices, Values.Span, x, target, weights, products, sum);
        }
    }

    private void RequireStructure(ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columnIndices)
    {
        if (rowStarts[0] != 0 || rowStarts[^1] != columnIndices.Length)
        {
            throw new ArgumentException($"The row starts run from {rowStarts[0]} to {rowStarts[^1]}, but must run from 0 to {columnIndices.Length}.", nameof(rowStarts));
        }

        for (int row = 0; row < Rows; row++)
        {
            if (rowStarts[row + 1] < rowStarts[row] || rowStarts[row + 1] > columnIndices.Length)
            {
                throw new ArgumentException($"Entry {row + 1} is {rowStarts[row + 1]}, but must lie between {rowStarts[row]} and {columnIndices.Length}.", nameof(rowStarts));
            }

            if (FirstOutOfOrder(columnIndices[rowStarts[row]..rowStarts[row + 1]], Columns) is var place and >= 0)
            {
                int i = rowStarts[row] + place;
                throw new ArgumentException($"Entry {i} (in row {row}) is {columnIndices[i]}, but a row's columns must increase and lie in [0, {Columns}).", nameof(columnIndices));
            }
        }
    }
}
