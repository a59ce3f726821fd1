namespace Ucgs.Sets;

/// <summary>
/// Shortest paths from one origin at a time, with the scratch of one thread. Costs change little from one round to the
/// next, so it goes once over the old tree, and leaves to Dijkstra's method only the nodes that this did not settle.
/// </summary>
internal sealed class PathSearch(Digraph graph)
{
    private readonly double[] _distances = new double[graph.Nodes], _loads = new double[graph.Nodes];
    private readonly int[] _children = new int[graph.Nodes];
    private readonly bool[] _awaitsTurn = new bool[graph.Nodes];

    // A binary heap from place 1. A node enters again whenever it comes nearer, and its older entries are skipped.
    private readonly Entry[] _heap = new Entry[(2 * graph.Links.Length) + 2];
    private int _count;

    /// <summary>The flow on each arc, which <see cref="Route"/> adds to.</summary>
    public double[] Flows { get; } = new double[graph.Links.Length];

    /// <summary>Makes a tree one of shortest paths. No cost may be negative.</summary>
    [MethodImpl(Hot)]
    public void Shorten(PathTree tree, ReadOnlySpan<double> costs)
    {
        Measure(tree, costs);
        (int[] arcs, int[] order) = (tree.Arcs, tree.Order);
        Scan(tree.Origin, costs, arcs);
        for (int i = tree.Count - 1; i >= 0; i--)
        {
            _awaitsTurn[order[i]] = false;
            Scan(order[i], costs, arcs);
        }

        while (_count > 0)
        {
            (double distance, int node) = _heap[1];
            RemoveFirst(_heap, _count--);
            if (distance == _distances[node])
            {
                Scan(node, costs, arcs);
            }
        }

        Sort(tree);
    }

    /// <summary>Notes traffic for a node of the next tree to be routed.</summary>
    public void Demand(int node, double amount) => _loads[node] += amount;

    /// <summary>Sends the traffic that was noted along a tree, from its leaves to its root.</summary>
    [MethodImpl(Hot)]
    public void Route(PathTree tree)
    {
        (double[] loads, double[] flows, int[] tails, int[] arcs) = (_loads, Flows, graph.Tails, tree.Arcs);
        foreach (int node in tree.Order.AsSpan(0, tree.Count))
        {
            flows[arcs[node]] += loads[node];
            loads[tails[arcs[node]]] += loads[node];
        }

        Array.Clear(loads);
    }

    // The lengths of the old paths at the new costs.
    [MethodImpl(Hot)]
    private void Measure(PathTree tree, ReadOnlySpan<double> costs)
    {
        (double[] distances, int[] tails, int[] arcs, int[] order) = (_distances, graph.Tails, tree.Arcs, tree.Order);
        if (tree.Count == 0)
        {
            arcs.AsSpan().Fill(PathTree.NoArc);
        }

        distances.AsSpan().Fill(double.PositiveInfinity);
        distances[tree.Origin] = 0;
        for (int i = tree.Count - 1; i >= 0; i--)
        {
            int node = order[i];
            distances[node] = distances[tails[arcs[node]]] + costs[arcs[node]];
            _awaitsTurn[node] = true;
        }
    }

    [MethodImpl(Inline)]
    private void Scan(int node, ReadOnlySpan<double> costs, int[] arcs)
    {
        (int[] heads, double[] distances, double distance) = (graph.Heads, _distances, _distances[node]);
        for (int arc = graph.FirstArcs[node], end = graph.FirstArcs[node + 1]; arc < end; arc++)
        {
            (int head, double further) = (heads[arc], distance + costs[arc]);
            if (further < distances[head])
            {
                (distances[head], arcs[head]) = (further, arc);
                if (!_awaitsTurn[head])
                {
                    Lift(_heap, ++_count, new Entry(further, head));
                }
            }
        }
    }

    // A node is listed once all its children are.
    [MethodImpl(Hot)]
    private void Sort(PathTree tree)
    {
        (int[] children, int[] tails, int[] arcs, int[] order, int count) =
            (_children, graph.Tails, tree.Arcs, tree.Order, 0);
        Array.Clear(children);
        foreach (int arc in arcs)
        {
            if (arc != PathTree.NoArc)
            {
                children[tails[arc]]++;
            }
        }

        for (int node = 0; node < arcs.Length; node++)
        {
            order[count] = node;
            count += (children[node] == 0) & (arcs[node] != PathTree.NoArc) ? 1 : 0;
        }

        for (int i = 0; i < count; i++)
        {
            int parent = order[count] = tails[arcs[order[i]]];
            count += (--children[parent] == 0) & (parent != tree.Origin) ? 1 : 0;
        }

        tree.Count = count;
    }

    // The hole sinks to a leaf with no test that is hard to predict, and the last entry rises from there.
    [MethodImpl(Inline)]
    private static void RemoveFirst(Span<Entry> heap, int count)
    {
        int hole = 1;
        for (int child = 2; child < count; child = 2 * hole)
        {
            child += heap[child + 1].Distance < heap[child].Distance ? 1 : 0;
            heap[hole] = heap[child];
            hole = child;
        }

        Lift(heap, hole, heap[count]);
    }

    [MethodImpl(Inline)]
    private static void Lift(Span<Entry> heap, int hole, Entry entry)
    {
        for (; hole > 1 && entry.Distance < heap[hole / 2].Distance; hole /= 2)
        {
            heap[hole] = heap[hole / 2];
        }

        heap[hole] = entry;
    }

    private readonly record struct Entry(double Distance, int Node);
}
