namespace Ucgs.Conic;

/// <summary>
/// The entries off the diagonal of [H A'; A 0] over a splitting's pieces and rows, with their factor's pattern. A's come
/// first, in their stored order.
/// </summary>
internal sealed record KktPattern(int[] Rows, int[] Columns, LdlPattern Factor)
{
    private const int MostEntries = 1 << 25;

    /// <summary>Analyses a splitting that has been read. Null if the factor would be too large.</summary>
    /// <param name="splitting">The constraints.</param>
    /// <param name="coupled">For a model with a Hessian: the variables before each one that share an entry with it.</param>
    public static KktPattern? Analyze(VariableSplitting splitting, Func<int, ReadOnlyMemory<int>>? coupled = null)
    {
        (RowMatrix matrix, int n, int pieces) = (splitting.Constraints.Matrix, splitting.Dimension, splitting.Constraints.Variables);
        List<int> rows = new(matrix.Values.Length), columns = new(matrix.Values.Length);
        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int at = matrix.Starts[row]; at < matrix.Starts[row + 1]; at++)
            {
                rows.Add(pieces + row);
                columns.Add(matrix.ColumnAt(row, at));
            }
        }

        for (int piece = 0; piece < pieces && coupled is not null && rows.Count <= MostEntries; piece++)
        {
            for (int start = 0; start < pieces; start += n)
            {
                foreach (int other in coupled(piece % n).Span)
                {
                    rows.Add(piece);
                    columns.Add(start + other);
                }

                if (start + (piece % n) < piece)
                {
                    rows.Add(piece);
                    columns.Add(start + (piece % n));
                }
            }
        }

        (int[] first, int[] second) = ([.. rows], [.. columns]);
        LdlPattern? factor = first.Length <= MostEntries ? LdlPattern.Analyze(pieces + matrix.Rows, first, second, MostEntries) : null;
        return factor is null ? null : new KktPattern(first, second, factor);
    }
}
