namespace Ucgs.Kernels;

/// <summary>Where the factor L of a sparse symmetric matrix has entries, in an order that keeps them few. It never changes.</summary>
internal sealed class LdlPattern
{
    private LdlPattern(int order, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
    {
        Sequence = MinimumDegree.Order(order, rows, columns);
        var places = new int[order];
        for (int place = 0; place < order; place++)
        {
            places[Sequence[place]] = place;
        }

        (EntryStarts, EntryColumns, EntrySources) = (new int[order + 1], new int[rows.Length], new int[rows.Length]);
        for (int at = 0; at < rows.Length; at++)
        {
            EntryStarts[Math.Max(places[rows[at]], places[columns[at]]) + 1]++;
        }

        int[] ends = Accumulate(EntryStarts);
        for (int at = 0; at < rows.Length; at++)
        {
            (int first, int second) = (places[rows[at]], places[columns[at]]);
            int slot = ends[Math.Max(first, second)]++;
            (EntryColumns[slot], EntrySources[slot]) = (Math.Min(first, second), at);
        }

        (RowStarts, ColumnStarts) = (new int[order + 1], new int[order + 1]);
    }

    public int Order => Sequence.Length;

    /// <summary>The matrix's rows in the order of elimination. All else is numbered by place in that order.</summary>
    public int[] Sequence { get; }

    /// <summary>The matrix's entries left of the diagonal, by row: where each row starts.</summary>
    public int[] EntryStarts { get; }

    public int[] EntryColumns { get; }

    /// <summary>Where each such entry stood in the lists that were given.</summary>
    public int[] EntrySources { get; }

    /// <summary>L by rows, each ascending.</summary>
    public int[] RowStarts { get; }

    public int[] Columns { get; private set; } = [];

    /// <summary>L by columns, each ascending.</summary>
    public int[] ColumnStarts { get; }

    public int[] Rows { get; private set; } = [];

    /// <summary>The multiply-adds of a factorisation.</summary>
    public double Work { get; private set; }

    /// <summary>Analyses a matrix given each entry off its diagonal once. Null if L would have more entries than allowed.</summary>
    public static LdlPattern? Analyze(int order, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, int mostEntries)
    {
        var pattern = new LdlPattern(order, rows, columns);
        return pattern.TryFill(mostEntries) ? pattern : null;
    }

    // Turns counts into starts, and returns a copy of those.
    private static int[] Accumulate(int[] starts)
    {
        for (int i = 1; i < starts.Length; i++)
        {
            starts[i] += starts[i - 1];
        }

        return [.. starts];
    }

    // Row k of L is what the entries of row k reach in the elimination tree. One pass counts, and the next writes.
    [MethodImpl(Hot)]
    private bool TryFill(int mostEntries)
    {
        int[] parents = new int[Order], marks = new int[Order], ends = [];
        for (int pass = 0; pass < 2; pass++)
        {
            parents.AsSpan().Fill(-1);
            for (int row = 0, total = 0; row < Order; row++)
            {
                marks[row] = row;
                foreach (int entry in EntryColumns.AsSpan(EntryStarts[row]..EntryStarts[row + 1]))
                {
                    for (int column = entry; marks[column] != row; column = parents[column], total++)
                    {
                        (parents[column], marks[column]) = (parents[column] < 0 ? row : parents[column], row);
                        if (pass == 0)
                        {
                            ColumnStarts[column + 1]++;
                        }
                        else
                        {
                            Rows[ends[column]++] = row;
                        }
                    }
                }

                RowStarts[row + 1] = total;
                if (total > mostEntries)
                {
                    return false;
                }
            }

            (ends, Rows) = pass == 0 ? (Accumulate(ColumnStarts), new int[RowStarts[Order]]) : ([.. RowStarts], Rows);
        }

        Columns = new int[Rows.Length];
        for (int column = 0; column < Order; column++)
        {
            ReadOnlySpan<int> below = Rows.AsSpan(ColumnStarts[column]..ColumnStarts[column + 1]);
            Work += (double)below.Length * below.Length / 2;
            foreach (int row in below)
            {
                Columns[ends[row]++] = column;
            }
        }

        return true;
    }
}
