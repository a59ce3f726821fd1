namespace Ucgs.Sets;

/// <summary>Places in a square matrix, numbered row after row, with one value for each.</summary>
internal sealed class SparsePattern : ISymmetricMap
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

    public void Apply(ReadOnlySpan<double> x, Span<double> destination) =>
        Matrix.DotLines(0, Order, ones: false, x, destination);

    /// <summary>Adds L + L', given L's values and what <see cref="Locate"/> says of L.</summary>
    [MethodImpl(Hot)]
    public void AddMirrored((int Own, int Mirror)[] places, ReadOnlySpan<double> values)
    {
        for (int at = 0; at < places.Length; at++)
        {
            Values[places[at].Own] += values[at];
            Values[places[at].Mirror] += values[at];
        }
    }

    /// <summary>
    /// For a symmetric matrix with a whole diagonal: Gershgorin's floor under its eigenvalues, and Σ |Sᵢᵢ|.
    /// </summary>
    [MethodImpl(Hot)]
    public (double Floor, double Trace) Circles()
    {
        (double floor, double trace) = (double.PositiveInfinity, 0);
        for (int i = 0; i < Order; i++)
        {
            ReadOnlySpan<double> row = Matrix.ValuesOf(i);
            double center = Values[Find(i, i)], size = Vec.SumAbsolute(row) * (1 + ((row.Length + 1) * Ulp));
            (floor, trace) = (Math.Min(floor, center + Math.Abs(center) - size), trace + Math.Abs(center));
        }

        return (floor, trace);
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
