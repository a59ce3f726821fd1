namespace Ucgs.LowRank;

/// <summary>
/// A copy of the observed entries in the form that the method wants: with no empty row or column, with at least as
/// many rows as columns, and scaled by a power of two so that the largest is near 1.
/// </summary>
internal sealed class Observations
{
    private readonly int[] _starts, _indices;
    private readonly double[] _values;

    public Observations(SparseMatrix observed)
    {
        ReadOnlySpan<double> values = observed.Values.Span;
        double largest = values.IsEmpty ? 0 : Vec.MaxAbsolute(values);
        Unit = largest > 0 ? Math.ScaleB(1, Math.ILogB(largest)) : 1;
        (RowPlaces, ColumnPlaces) = (new int[observed.Rows], new int[observed.Columns]);
        for (int row = 0; row < observed.Rows; row++)
        {
            foreach (int column in observed.IndicesOf(row))
            {
                RowPlaces[row] = ColumnPlaces[column] = 1;
            }
        }

        (int rows, int columns) = (NumberMarked(RowPlaces), NumberMarked(ColumnPlaces));
        IsTransposed = rows < columns;
        (Rows, Columns) = (Math.Max(1, Math.Max(rows, columns)), Math.Max(1, Math.Min(rows, columns)));
        (_starts, _indices, _values) = (new int[Rows + 1], new int[values.Length], new double[values.Length]);
        CountRows(observed);
        Distribute(observed);
    }

    public int Rows { get; }

    public int Columns { get; }

    public int Count => _values.Length;

    /// <summary>What a value here is to be multiplied by.</summary>
    public double Unit { get; }

    /// <summary>Whether the user's rows are the columns here.</summary>
    public bool IsTransposed { get; }

    /// <summary>The place here of each of the user's rows, or -1 for an empty one.</summary>
    public int[] RowPlaces { get; }

    /// <summary>The place here of each of the user's columns, or -1 for an empty one.</summary>
    public int[] ColumnPlaces { get; }

    public ReadOnlySpan<double> Values => _values;

    /// <summary>A matrix with the same places and other values, which it does not copy.</summary>
    public SparseMatrix With(double[] values) => new(Rows, Columns, _starts, _indices, values);

    /// <summary>The most entries in a row, plus the most in a column.</summary>
    public int LongestLines()
    {
        var counts = new int[Columns];
        foreach (int column in _indices)
        {
            counts[column]++;
        }

        return counts.Max() + Enumerable.Range(0, Rows).Max(row => _starts[row + 1] - _starts[row]);
    }

    private static int NumberMarked(int[] marks)
    {
        int count = 0;
        foreach (ref int mark in marks.AsSpan())
        {
            mark = mark == 0 ? -1 : count++;
        }

        return count;
    }

    [MethodImpl(Hot)]
    private void CountRows(SparseMatrix observed)
    {
        for (int row = 0; row < observed.Rows; row++)
        {
            foreach (int column in observed.IndicesOf(row))
            {
                _starts[Place(row, column).Row + 1]++;
            }
        }

        for (int row = 0; row < Rows; row++)
        {
            _starts[row + 1] += _starts[row];
        }
    }

    [MethodImpl(Hot)]
    private void Distribute(SparseMatrix observed)
    {
        int[] ends = [.. _starts];
        for (int row = 0; row < observed.Rows; row++)
        {
            ReadOnlySpan<int> columns = observed.IndicesOf(row);
            ReadOnlySpan<double> values = observed.ValuesOf(row);
            for (int i = 0; i < columns.Length; i++)
            {
                (int ownRow, int ownColumn) = Place(row, columns[i]);
                int at = ends[ownRow]++;
                (_indices[at], _values[at]) = (ownColumn, values[i] / Unit);
            }
        }
    }

    private (int Row, int Column) Place(int row, int column) =>
        IsTransposed ? (ColumnPlaces[column], RowPlaces[row]) : (RowPlaces[row], ColumnPlaces[column]);
}
