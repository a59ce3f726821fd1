namespace Ucgs.Sets;

/// <summary>Sends every trip along a shortest path, from one tree for each origin, and keeps the trees.</summary>
internal sealed class Router
{
    private readonly Digraph _graph;
    private readonly int[] _ends;
    private readonly int[][] _tripsOfTree;
    private readonly PathTree[] _trees, _treeOfTrip;
    private readonly PathSearch[] _searches;
    private readonly Block _costs, _shortfalls, _potentials;

    public Router(Digraph graph, (int Origin, int Destination, double Demand)[] trips)
    {
        _graph = graph;
        _tripsOfTree =
            [.. Enumerable.Range(0, trips.Length).GroupBy(trip => trips[trip].Origin, (_, own) => own.ToArray())];
        Block.RequireBytes(2L * _tripsOfTree.Length * graph.Nodes * sizeof(int));
        _trees = Array.ConvertAll(_tripsOfTree, own => new PathTree(trips[own[0]].Origin, graph.Nodes));
        Dictionary<int, PathTree> treeOfOrigin = _trees.ToDictionary(tree => tree.Origin);
        _treeOfTrip = Array.ConvertAll(trips, trip => treeOfOrigin[trip.Origin]);
        _ends = Array.ConvertAll(trips, trip => graph.EndOf(trip.Origin, trip.Destination));

        int arcs = graph.Links.Length, parts = Math.Min(Compute.Parts(16L * _trees.Length * arcs), _trees.Length);
        _searches = [.. Enumerable.Range(0, parts).Select(_ => new PathSearch(graph))];
        (_costs, _shortfalls, _potentials) = (Block.Allocate(arcs), Block.Allocate(arcs), Block.Allocate(graph.Nodes));
    }

    /// <summary>Whether any path serves a trip, once there has been one routing.</summary>
    public bool CanServe(int trip) =>
        _ends[trip] == _treeOfTrip[trip].Origin || _treeOfTrip[trip].Arcs[_ends[trip]] != PathTree.NoArc;

    /// <summary>Makes the next routing start from nothing, so that earlier ones break none of its ties.</summary>
    public void Forget()
    {
        foreach (PathTree tree in _trees)
        {
            tree.Count = 0;
        }
    }

    /// <summary>Writes the links of a trip's latest path, from its end, and counts them.</summary>
    [MethodImpl(Hot)]
    public int ReadPath(int trip, Span<int> links)
    {
        (int[] tree, int[] tails, int[] linkOf, int count) = (_treeOfTrip[trip].Arcs, _graph.Tails, _graph.Links, 0);
        for (int arc = tree[_ends[trip]]; arc != PathTree.NoArc; arc = tree[tails[arc]])
        {
            links[count++] = linkOf[arc];
        }

        return count;
    }

    /// <summary>
    /// Writes the flow on each link, and returns a proven bound on how far its cost lies above the least.
    /// </summary>
    public double Route(
        Compute compute, ReadOnlySpan<double> linkCosts, ReadOnlySpan<double> demands, Span<double> flows)
    {
        // In units of the largest cost, no distance overflows.
        double unit = Vec.Normalize(linkCosts, flows);
        for (int arc = 0; arc < flows.Length; arc++)
        {
            _costs[arc] = flows[_graph.Links[arc]];
        }

        double potential = Vec.Min(_costs) < 0 ? _graph.Reweigh(_costs, _potentials) : 0;
        Vec.Scale(_costs, -1, _shortfalls);
        Vec.Excess(_shortfalls, 0, _shortfalls);
        Vec.Excess(_costs, 0, _costs);

        var job = new Job(this, demands);
        compute.Run(ref job, _searches.Length);
        Span<double> total = _searches[0].Flows;
        foreach (PathSearch search in _searches.AsSpan(1))
        {
            Vec.AddScaled(total, 1, search.Flows, total);
        }

        for (int arc = 0; arc < flows.Length; arc++)
        {
            flows[_graph.Links[arc]] = total[arc];
        }

        return unit * Error(total, Vec.Sum(demands), potential);
    }

    // A cost that stayed negative was taken as 0, and no routing can gain more from it than by sending everything
    // there. A distance is rounded once for each arc of its path, and a flow once for each node and origin.
    private double Error(ReadOnlySpan<double> flows, double demand, double potential)
    {
        double roundings = (double)_graph.Nodes + _trees.Length;
        double rounding = roundings * Ulp * (Vec.Dot(_costs, flows) + (demand * (potential + Vec.Sum(_shortfalls))));
        return Math.Max(0, (demand * Vec.Sum(_shortfalls)) - Vec.Dot(_shortfalls, flows)) + rounding;
    }

    private readonly ref struct Job(Router router, ReadOnlySpan<double> demands) : IJob
    {
        private readonly ReadOnlySpan<double> _demands = demands;

        [MethodImpl(Hot)]
        public void Run(int part)
        {
            PathSearch search = router._searches[part];
            Array.Clear(search.Flows);
            for (int tree = part; tree < router._trees.Length; tree += router._searches.Length)
            {
                search.Shorten(router._trees[tree], router._costs);
                foreach (int trip in router._tripsOfTree[tree])
                {
                    search.Demand(router._ends[trip], _demands[trip]);
                }

                search.Route(router._trees[tree]);
            }
        }
    }
}
