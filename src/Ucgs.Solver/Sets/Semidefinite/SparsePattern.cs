namespace Ucgs.Sets;

/// <summary>Places in a square matrix, numbered row after row, with one value for each.</summary>
internal sealed class SparsePattern
{
    /// <summary>Takes places written by <see cref="Key"/>, in any order and with repeats. It sorts the list.</summary>
    [MethodImpl(Hot)]
    public SparsePattern(int order, List<long> keys)
    {
        keys.Sort();
        (List<int> rows, List<int> columns) = (new(keys.Count), new(keys.Count));
        Starts = new int[order + 1];
        for (int at = 0; at < keys.Count; at++)
        {
            if (at == 0 || keys[at] != keys[at - 1])
            {
                rows.Add((int)(keys[at] >> 32));
                columns.Add((int)keys[at]);
                Starts[rows[^1] + 1]++;
            }
        }

        for (int row = 0; row < order; row++)
        {
            Starts[row + 1] += Starts[row];
        }

        (Rows, Columns, Values) = ([.. rows], [.. columns], new double[columns.Count]);
        Matrix = new SparseMatrix(order, order, Starts, Columns, Values);
    }

    public int[] Starts { get; }

    public int[] Rows { get; }

    public int[] Columns { get; }

    public double[] Values { get; }

    /// <summary>A view of the values as they now are.</summary>
    public SparseMatrix Matrix { get; }

    public int Order => Matrix.Rows;

    public int Count => Columns.Length;

    public static long Key(int row, int column) => ((long)row << 32) | (uint)column;

    /// <summary>The places of some matrices, their mirror images and the whole diagonal.</summary>
    [MethodImpl(Hot)]
    public static SparsePattern Symmetric(params SparseMatrix[] matrices)
    {
        List<long> keys = [];
        for (int row = 0; row < matrices[0].Rows; row++)
        {
            keys.Add(Key(row, row));
            foreach (SparseMatrix matrix in matrices)
            {
                foreach (int column in matrix.IndicesOf(row))
                {
                    keys.Add(Key(row, column));
                    keys.Add(Key(column, row));
                }
            }
        }

        return new SparsePattern(matrices[0].Rows, keys);
    }

    /// <summary>The number of a place, which is negative if it is not there.</summary>
    public int Find(int row, int column) =>
        Array.BinarySearch(Columns, Starts[row], Starts[row + 1] - Starts[row], column);

    /// <summary>For each entry that a matrix stores, the numbers of its place and of the mirror image.</summary>
    [MethodImpl(Hot)]
    public (int Own, int Mirror)[] Locate(SparseMatrix matrix)
    {
        var places = new (int, int)[matrix.Values.Length];
        for (int row = 0, at = 0; row < Order; row++)
        {
            foreach (int column in matrix.IndicesOf(row))
            {
                places[at++] = (Find(row, column), Find(column, row));
            }
        }

        return places;
    }
}
