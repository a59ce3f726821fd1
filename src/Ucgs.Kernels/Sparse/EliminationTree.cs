namespace Ucgs.Kernels;

/// <summary>
/// The elimination tree of a symmetric matrix in a fill-reducing order, postordered so that every chain of columns with
/// one structure is contiguous.
/// </summary>
/// <param name="Sequence">The matrix's rows in the order of elimination.</param>
/// <param name="Parents">The first row below the diagonal in each column of L, or -1.</param>
/// <param name="Counts">The entries below the diagonal in each column of L.</param>
internal sealed record EliminationTree(int[] Sequence, int[] Parents, int[] Counts)
{
    /// <summary>Null if L would have more entries than allowed.</summary>
    [MethodImpl(Hot)]
    public static EliminationTree? Of(int order, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, long mostEntries, bool[]? isEarly = null)
    {
        int[] sequence = MinimumDegree.Order(order, rows, columns, isEarly);
        (int[] starts, int[] lefts, _) = LowerTriangle(sequence, rows, columns);
        var tree = new EliminationTree(sequence, new int[order], new int[order]);
        tree.Parents.AsSpan().Fill(-1);
        if (!tree.TryCount(starts, lefts, mostEntries))
        {
            return null;
        }

        tree = tree.Postordered();
        if (tree.WithChainedSiblings() is not { } chained)
        {
            return tree;
        }

        (starts, lefts, _) = LowerTriangle(tree.Sequence, rows, columns);
        long allowed = Math.Min(mostEntries, tree.Counts.Sum(count => (long)count) * 4 / 3);
        return chained.TryCount(starts, lefts, allowed) ? chained.Postordered() : tree;
    }

    /// <summary>The entries left of the diagonal in an order, by row, and where each stood in the lists given.</summary>
    [MethodImpl(Hot)]
    public static (int[] Starts, int[] Columns, int[] Sources) LowerTriangle(
        int[] sequence, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
    {
        int[] places = new int[sequence.Length], starts = new int[sequence.Length + 2];
        int[] lefts = new int[rows.Length], sources = new int[rows.Length];
        for (int place = 0; place < places.Length; place++)
        {
            places[sequence[place]] = place;
        }

        for (int at = 0; at < rows.Length; at++)
        {
            starts[Math.Max(places[rows[at]], places[columns[at]]) + 2]++;
        }

        for (int i = 2; i < starts.Length; i++)
        {
            starts[i] += starts[i - 1];
        }

        for (int at = 0; at < rows.Length; at++)
        {
            (int first, int second) = (places[rows[at]], places[columns[at]]);
            int slot = starts[Math.Max(first, second) + 1]++;
            (lefts[slot], sources[slot]) = (Math.Min(first, second), at);
        }

        return (starts, lefts, sources);
    }

    // Row k of L is what the entries of row k reach in the tree, and k is the parent of each root that they reach.
    [MethodImpl(Hot)]
    private bool TryCount(int[] starts, int[] lefts, long mostEntries)
    {
        (int[] parents, int[] counts, var marks) = (Parents, Counts, new int[Counts.Length]);

        for (int row = 0; row < marks.Length && mostEntries >= 0; row++)
        {
            marks[row] = row;
            foreach (int entry in lefts.AsSpan(starts[row]..starts[row + 1]))
            {
                for (int column = entry; marks[column] != row; column = parents[column], mostEntries--)
                {
                    (parents[column], marks[column]) = (parents[column] < 0 ? row : parents[column], row);
                    counts[column]++;
                }
            }
        }

        return mostEntries >= 0;
    }

    // Many columns that each meet the same dense rows, and not each other, would update those rows one at a time. Chained,
    // they can form supernodes, whose updates are matrix products. Null if there are few; its counts are not yet known.
    [MethodImpl(Hot)]
    private EliminationTree? WithChainedSiblings()
    {
        const int LeastCount = 12;
        if (!Counts.AsSpan().ContainsAnyInRange(LeastCount, int.MaxValue))
        {
            return null;
        }

        // A node's anchor is the lowest one on its dense path whose column is not much longer.
        (int[] anchors, int[] lasts) = ([.. Enumerable.Range(0, Counts.Length)], new int[Counts.Length]);
        for (int node = 0; node < Counts.Length; node++)
        {
            if (Parents[node] is var parent and >= 0 && Counts[node] > Counts[parent])
            {
                anchors[parent] = 8 * (Counts[anchors[node]] - Counts[parent] - 1) <= Counts[parent] ? anchors[node] : parent;
            }
        }

        // A column joins the chain that its parent is in, or else one that ends at its parent's anchor.
        var targets = new int[Counts.Length];
        for (int node = Counts.Length - 1; node >= 0; node--)
        {
            int parent = Parents[node], target = parent < 0 ? 0 : targets[parent] > 0 ? targets[parent] : anchors[parent];
            targets[node] = target > node && Counts[node] >= Math.Max(LeastCount, Counts[target] * 3 / 4) && Counts[node] <= Counts[target] + LeastCount
                ? target
                : 0;
        }

        (int[] parents, double work, double chained) = ([.. Parents], 0, 0);
        for (int node = Counts.Length - 1; node >= 0; node--)
        {
            work += (double)Counts[node] * Counts[node];
            if (targets[node] is var target and > 0)
            {
                (parents[node], lasts[target]) = (lasts[target] > 0 ? lasts[target] : target, node);
                chained += parents[node] == Parents[node] ? 0 : (double)Counts[node] * Counts[node];
            }
        }

        return 20 * chained > work ? new EliminationTree(Sequence, parents, new int[parents.Length]) : null;
    }

    // Each subtree gets a run of places. The child with the longest column goes last, next to its parent.
    [MethodImpl(Hot)]
    private EliminationTree Postordered()
    {
        int order = Sequence.Length;
        int[] sizes = new int[order], heirs = new int[order], places = new int[order], ends = new int[order];
        heirs.AsSpan().Fill(-1);
        for (int node = 0; node < order; node++)
        {
            sizes[node]++;
            if (Parents[node] is var parent and >= 0)
            {
                sizes[parent] += sizes[node];
                heirs[parent] = heirs[parent] < 0 || Counts[node] >= Counts[heirs[parent]] ? node : heirs[parent];
            }
        }

        var tree = new EliminationTree(new int[order], new int[order], new int[order]);
        for (int node = order - 1, end = order; node >= 0; node--)
        {
            int parent = Parents[node];
            if (parent >= 0 && heirs[parent] == node)
            {
                places[node] = places[parent] - 1;
            }
            else
            {
                ref int free = ref parent < 0 ? ref end : ref ends[parent];
                (places[node], free) = (free - 1, free - sizes[node]);
            }

            int place = places[node];
            ends[node] = place - (heirs[node] < 0 ? 0 : sizes[heirs[node]]);
            (tree.Sequence[place], tree.Counts[place]) = (Sequence[node], Counts[node]);
            tree.Parents[place] = parent < 0 ? -1 : places[parent];
        }

        return tree;
    }
}
