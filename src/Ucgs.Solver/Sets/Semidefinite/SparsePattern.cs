namespace Ucgs.Sets;

/// <summary>Places in a square matrix, numbered row after row, with one value for each.</summary>
internal sealed class SparsePattern
{
    /// <summary>Takes places written by <see cref="Key"/>, in any order and with repeats. It sorts the list.</summary>
    public SparsePattern(int order, List<long> keys)
    {
        keys.Sort();
        List<int> columns = new(keys.Count);
        Starts = new int[order + 1];
        for (int at = 0; at < keys.Count; at++)
        {
            if (at == 0 || keys[at] != keys[at - 1])
            {
                Starts[(keys[at] >> 32) + 1]++;
                columns.Add((int)keys[at]);
            }
        }

        for (int row = 0; row < order; row++)
        {
            Starts[row + 1] += Starts[row];
        }

        (Columns, Values) = ([.. columns], new double[columns.Count]);
        Matrix = new SparseMatrix(order, order, Starts, Columns, Values);
    }

    public int[] Starts { get; }

    public int[] Columns { get; }

    public double[] Values { get; }

    /// <summary>A view of the values as they now are.</summary>
    public SparseMatrix Matrix { get; }

    public int Count => Columns.Length;

    public static long Key(int row, int column) => ((long)row << 32) | (uint)column;

    /// <summary>Some places, their mirror images and the whole diagonal.</summary>
    public static SparsePattern Symmetric(int order, IEnumerable<(int Row, int Column)> places)
    {
        List<long> keys = [.. Enumerable.Range(0, order).Select(i => Key(i, i))];
        foreach ((int row, int column) in places)
        {
            keys.Add(Key(row, column));
            keys.Add(Key(column, row));
        }

        return new SparsePattern(order, keys);
    }

    /// <summary>The places of a sparse matrix, in the order of its values.</summary>
    public static IEnumerable<(int Row, int Column)> PlacesOf(SparseMatrix matrix)
    {
        for (int row = 0, at = 0; row < matrix.Rows; row++)
        {
            for (; at < matrix.RowStarts.Span[row + 1]; at++)
            {
                yield return (row, matrix.ColumnIndices.Span[at]);
            }
        }
    }

    /// <summary>The number of a place, which is negative if it is not there.</summary>
    public int Find(int row, int column) =>
        Array.BinarySearch(Columns, Starts[row], Starts[row + 1] - Starts[row], column);

    /// <summary>The numbers of a place and of its mirror image.</summary>
    public (int Own, int Mirror) FindPair((int Row, int Column) place) =>
        (Find(place.Row, place.Column), Find(place.Column, place.Row));
}
