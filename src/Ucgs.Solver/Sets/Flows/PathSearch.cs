namespace Ucgs.Sets;

/// <summary>Dijkstra's method from one origin at a time, with the scratch of one thread.</summary>
internal sealed class PathSearch(Digraph graph)
{
    /// <summary>In a tree, the mark of its root and of the nodes that it does not reach.</summary>
    public const int NoArc = -1;

    private readonly double[] _distances = new double[graph.Nodes], _loads = new double[graph.Nodes];
    private readonly int[] _settled = new int[graph.Nodes];

    // A binary heap from place 1. A node enters again whenever it comes nearer, and its older entries are skipped.
    private readonly Entry[] _heap = new Entry[graph.Links.Length + 3];
    private int _reached;

    /// <summary>The flow on each arc, which <see cref="Route"/> adds to.</summary>
    public double[] Flows { get; } = new double[graph.Links.Length];

    /// <summary>Writes the arc by which a shortest path reaches each node. No cost may be negative.</summary>
    [MethodImpl(Hot)]
    public void Grow(int origin, ReadOnlySpan<double> costs, Span<int> tree)
    {
        (int[] firstArcs, int[] heads, double[] distances) = (graph.FirstArcs, graph.Heads, _distances);
        Span<Entry> heap = _heap;
        distances.AsSpan().Fill(double.PositiveInfinity);
        tree.Fill(NoArc);
        (distances[origin], heap[1], _reached) = (0, new Entry(0, origin), 0);
        for (int count = 1; count > 0;)
        {
            (double distance, int node) = heap[1];
            RemoveFirst(heap, count--);
            if (distance > distances[node])
            {
                continue;
            }

            _settled[_reached++] = node;
            for (int arc = firstArcs[node], end = firstArcs[node + 1]; arc < end; arc++)
            {
                (int head, double further) = (heads[arc], distance + costs[arc]);
                if (further < distances[head])
                {
                    (distances[head], tree[head]) = (further, arc);
                    Lift(heap, ++count, new Entry(further, head));
                }
            }
        }
    }

    /// <summary>Notes traffic for a node of the latest tree.</summary>
    public void Demand(int node, double amount) => _loads[node] += amount;

    /// <summary>Sends the traffic that was noted along the latest tree, from its leaves to its root.</summary>
    [MethodImpl(Hot)]
    public void Route(ReadOnlySpan<int> tree)
    {
        (double[] loads, double[] flows, int[] tails) = (_loads, Flows, graph.Tails);
        for (int i = _reached - 1; i > 0; i--)
        {
            (double load, int arc) = (loads[_settled[i]], tree[_settled[i]]);
            flows[arc] += load;
            loads[tails[arc]] += load;
        }

        Array.Clear(loads);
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
