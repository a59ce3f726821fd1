namespace Ucgs.Kernels;

/// <summary>Adjacent columns of L that share their rows, stored as one dense block, column after column.</summary>
/// <param name="First">Its first column.</param>
/// <param name="Width">Its columns.</param>
/// <param name="Height">Its rows, of which the first are its own columns.</param>
/// <param name="Rows">Where its rows begin in the pattern's list.</param>
/// <param name="Values">Where its block begins in the factor.</param>
/// <param name="LastUpdate">Where its updates end in the pattern's list.</param>
internal readonly record struct Supernode(int First, int Width, int Height, int Rows, int Values, int LastUpdate);

/// <summary>What an earlier supernode subtracts from a later one.</summary>
/// <param name="Source">The earlier one.</param>
/// <param name="Top">The first of its rows that is a column of the later one.</param>
/// <param name="Count">How many are.</param>
internal readonly record struct SupernodeUpdate(int Source, int Top, int Count);

/// <summary>Where the factor L of a sparse symmetric matrix has entries, as supernodes. It never changes.</summary>
internal sealed class LdlPattern
{
    /// <summary>The most columns of a supernode, so that an update's operands stay in the first-level cache.</summary>
    public const int MostWidth = 48;

    private const long MostEntries = 1 << 30;

    private LdlPattern(EliminationTree tree, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
    {
        (Sequence, EntryPlaces, DiagonalPlaces) = (tree.Sequence, new int[rows.Length], new int[tree.Sequence.Length]);
        var owners = new int[Order];
        Supernodes = Partition(tree, owners);
        Rows = new int[Supernodes is [.., var last] ? last.Rows + last.Height : 0];
        ListRows(tree, owners, rows, columns);
        Updates = ListUpdates(owners);
    }

    public int Order => Sequence.Length;

    /// <summary>The matrix's rows in the order of elimination. All else is numbered by place in that order.</summary>
    public int[] Sequence { get; }

    public Supernode[] Supernodes { get; }

    /// <summary>Each supernode's rows, ascending.</summary>
    public int[] Rows { get; }

    public SupernodeUpdate[] Updates { get; }

    /// <summary>Where in the factor each given entry lies.</summary>
    public int[] EntryPlaces { get; }

    /// <summary>Where in the factor each column's diagonal entry lies.</summary>
    public int[] DiagonalPlaces { get; }

    /// <summary>The numbers that the factor stores.</summary>
    public int Entries { get; private set; }

    /// <summary>The multiply-adds of a factorisation.</summary>
    public double Work { get; private set; }

    /// <summary>Analyses a matrix given each entry off its diagonal once. Null if L would have more than allowed.</summary>
    public static LdlPattern? Analyze(int order, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, long mostEntries, bool[]? isEarly = null) =>
        EliminationTree.Of(order, rows, columns, Math.Min(mostEntries, MostEntries), isEarly) is { } tree
            ? new LdlPattern(tree, rows, columns)
            : null;

    // A column joins its child's supernode unless the block would then hold too many zeros.
    [MethodImpl(Hot)]
    private Supernode[] Partition(EliminationTree tree, int[] owners)
    {
        List<Supernode> nodes = [];
        for (int first = 0, rows = 0; first < Order;)
        {
            (int width, long nonzeros) = (1, tree.Counts[first] + 1);
            for (; width < MostWidth && tree.Parents[first + width - 1] == first + width; width++)
            {
                long below = tree.Counts[first + width], stored = ((width + 1) * below) + ((width + 1) * (width + 2) / 2);
                if (stored - (nonzeros + below + 1) > (below < 12 ? 0 : stored / 6))
                {
                    break;
                }

                nonzeros += below + 1;
            }

            int height = width + tree.Counts[first + width - 1];
            for (int j = 0; j < width; j++)
            {
                (owners[first + j], DiagonalPlaces[first + j]) = (nodes.Count, Entries + (j * (height + 1)));
                Work += (double)(height - j) * (height - j) / 2;
            }

            nodes.Add(new Supernode(first, width, height, rows, Entries, 0));
            (first, rows, Entries) = (first + width, rows + height, checked(Entries + (width * height)));
        }

        return [.. nodes];
    }

    // Row k lies in the supernodes that its entries reach in the tree. Going by rows lists them in ascending order.
    [MethodImpl(Hot)]
    private void ListRows(EliminationTree tree, int[] owners, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
    {
        (int[] starts, int[] lefts, int[] sources) = EliminationTree.LowerTriangle(Sequence, rows, columns);
        int[] filled = new int[Supernodes.Length], marks = new int[Supernodes.Length];
        for (int row = 0; row < Order; row++)
        {
            (Rows[Supernodes[owners[row]].Rows + filled[owners[row]]++], marks[owners[row]]) = (row, row);
            for (int at = starts[row]; at < starts[row + 1]; at++)
            {
                int own = owners[lefts[at]];
                for (int s = own; marks[s] != row; s = owners[tree.Parents[Supernodes[s].First + Supernodes[s].Width - 1]])
                {
                    (Rows[Supernodes[s].Rows + filled[s]++], marks[s]) = (row, row);
                }

                ref Supernode node = ref Supernodes[own];
                EntryPlaces[sources[at]] = node.Values + ((lefts[at] - node.First) * node.Height) + filled[own] - 1;
            }
        }
    }

    // One pass counts each supernode's updates, and the next writes them.
    [MethodImpl(Hot)]
    private SupernodeUpdate[] ListUpdates(int[] owners)
    {
        var ends = new int[Supernodes.Length + 1];
        SupernodeUpdate[] updates = [];
        for (int pass = 0; pass < 2; pass++)
        {
            for (int source = 0; source < Supernodes.Length; source++)
            {
                ReadOnlySpan<int> rows = Rows.AsSpan(Supernodes[source].Rows, Supernodes[source].Height);
                for (int top = Supernodes[source].Width, end; top < rows.Length; top = end)
                {
                    int target = owners[rows[top]];
                    for (end = top + 1; end < rows.Length && owners[rows[end]] == target; end++)
                    {
                    }

                    if (pass == 0)
                    {
                        ends[target + 1]++;
                    }
                    else
                    {
                        updates[ends[target]++] = new SupernodeUpdate(source, top, end - top);
                    }
                }
            }

            for (int s = 0; s < Supernodes.Length && pass == 0; s++)
            {
                Supernodes[s] = Supernodes[s] with { LastUpdate = ends[s + 1] += ends[s] };
            }

            updates = pass == 0 ? new SupernodeUpdate[ends[^1]] : updates;
        }

        return updates;
    }
}
