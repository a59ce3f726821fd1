namespace Ucgs.Sets;

/// <summary>
/// A directed graph whose arcs are its links, sorted by the node that they leave. Links into a node that carries no
/// through traffic end at a copy of it that nothing leaves, so a search needs no rule for such nodes.
/// </summary>
internal sealed class Digraph
{
    private readonly int[] _arrivals;

    public Digraph(int nodes, (int From, int To)[] links, ReadOnlySpan<int> terminals)
    {
        (Nodes, _arrivals) = (nodes, [.. Enumerable.Range(0, nodes)]);
        foreach (int terminal in terminals)
        {
            _arrivals[terminal] = _arrivals[terminal] == terminal ? Nodes++ : _arrivals[terminal];
        }

        Links = [.. Enumerable.Range(0, links.Length).OrderBy(link => links[link].From)];
        Tails = Array.ConvertAll(Links, link => links[link].From);
        Heads = Array.ConvertAll(Links, link => _arrivals[links[link].To]);
        FirstArcs = new int[Nodes + 1];
        foreach (int tail in Tails)
        {
            FirstArcs[tail + 1]++;
        }

        for (int node = 0; node < Nodes; node++)
        {
            FirstArcs[node + 1] += FirstArcs[node];
        }
    }

    /// <summary>The number of nodes, copies included.</summary>
    public int Nodes { get; }

    /// <summary>Each arc's place among the caller's links.</summary>
    public int[] Links { get; }

    public int[] Tails { get; }

    public int[] Heads { get; }

    /// <summary>Where each node's arcs begin, and after that the number of arcs.</summary>
    public int[] FirstArcs { get; }

    /// <summary>The node at which a trip ends. One that goes nowhere uses no link.</summary>
    public int EndOf(int origin, int destination) => origin == destination ? origin : _arrivals[destination];

    /// <summary>
    /// Adds p(tail) - p(head) to each arc's cost, which changes no shortest path, with potentials p from Bellman and
    /// Ford's method that leave no cost negative. Returns the largest |p|. A negative cycle leaves the costs as they
    /// were.
    /// </summary>
    [MethodImpl(Hot)]
    public double Reweigh(Span<double> costs, Span<double> potentials)
    {
        int passesLeft = Nodes;
        potentials.Clear();
        for (bool changed = true; changed;)
        {
            changed = false;
            for (int arc = 0; arc < costs.Length; arc++)
            {
                double reached = potentials[Tails[arc]] + costs[arc];
                changed |= reached < potentials[Heads[arc]];
                potentials[Heads[arc]] = Math.Min(reached, potentials[Heads[arc]]);
            }

            if (changed && --passesLeft == 0)
            {
                return 0;
            }
        }

        for (int arc = 0; arc < costs.Length; arc++)
        {
            costs[arc] = potentials[Tails[arc]] + costs[arc] - potentials[Heads[arc]];
        }

        return Vec.MaxAbsolute(potentials);
    }
}
