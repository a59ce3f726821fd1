namespace Ucgs.Sets;

/// <summary>
/// The total flows on the links of a directed graph that carry given trips, each along paths with no loop. One call
/// of its oracle is a round of shortest paths, with one tree for each origin. It prefers
/// <see cref="InnerSolver.Lazy"/>, which keeps the paths of each trip. It has no membership test.
/// </summary>
/// <remarks>
/// Costs may be negative. If a cycle's total is negative, the cheapest loop-free paths are too hard to find: the oracle
/// then takes negative costs as 0 and admits the error, so a solve may fail to close its gap, but no bound is false.
/// </remarks>
public sealed class MultiCommodityFlow : FeasibleSet, IBlocks
{
    private readonly (int Origin, int Destination, double Demand)[] _trips;
    private readonly Router _router;
    private readonly Block _demands;
    private readonly int _longestPath;
    private readonly long _fewestLinks;

    /// <summary>Builds the set.</summary>
    /// <param name="nodes">The number of nodes, which are numbered from 0. Some may have no link.</param>
    /// <param name="links">A link for each variable. Several may join the same nodes.</param>
    /// <param name="trips">At least one. List a trip with a demand of 0 if an update is to give it one.</param>
    /// <param name="terminals">The nodes that carry no through traffic: trips only start and end there.</param>
    /// <exception cref="ArgumentException">
    /// A node does not exist, a demand is negative, or no path serves a positive one.
    /// </exception>
    public MultiCommodityFlow(
        int nodes,
        ReadOnlySpan<(int From, int To)> links,
        ReadOnlySpan<(int Origin, int Destination, double Demand)> trips,
        ReadOnlySpan<int> terminals = default)
        : base(links.IsEmpty
            ? throw new ArgumentException("A network needs at least one link.", nameof(links))
            : links.Length)
    {
        RequireNodes(Require.Between(nodes, 1, 1 << 29), links, trips, terminals);
        (_trips, _longestPath) = (trips.ToArray(), Math.Min(nodes, Dimension));
        _router = new Router(new Digraph(nodes, links.ToArray(), terminals), _trips);
        _demands = Block.CopyOf(Array.ConvertAll(_trips, trip => trip.Demand));

        // The paths of fewest links show which trips can be served, and how much room paths take.
        _router.Route(Compute, Block.Filled(Dimension, 1), _demands, Block.Allocate(Dimension));
        RequireDemands(_demands, nameof(trips));
        var path = new int[_longestPath];
        _fewestLinks = Enumerable.Range(0, _trips.Length).Sum(trip => (long)_router.ReadPath(trip, path));
    }

    /// <inheritdoc/>
    public override double? Diameter => Vec.Sum(_demands) * Math.Sqrt(Math.Min(2.0 * _longestPath, Dimension));

    /// <inheritdoc/>
    public override bool CanTestMembership => false;

    int IBlocks.Count => _trips.Length;

    // Cheap paths have more links than the fewest.
    long IBlocks.Entries => 2 * _fewestLinks;

    bool IBlocks.AreDisjoint => false;

    // A path stays a path, whatever the demands.
    long? IBlocks.ShapeRevision => 0;

    internal override SetHints Hints => new(InnerSolver.Lazy);

    /// <summary>Replaces the demands. A re-solve starts from the paths and the shares of the last.</summary>
    /// <param name="demands">One for each trip, in their order.</param>
    /// <exception cref="ArgumentException">A demand is negative, or no path serves a positive one.</exception>
    public void UpdateDemands(ReadOnlySpan<double> demands)
    {
        RequireDemands(demands, nameof(demands));
        BeginCommit();
        demands.CopyTo(_demands);
    }

    /// <inheritdoc/>
    public override void ForgetWarmStart() => _router.Forget();

    double IBlocks.ScaleOf(int block) => _demands[block];

    bool IBlocks.TryStart(Span<double> start) => false;

    int IBlocks.ReadShape(int block, ReadOnlySpan<double> point, Span<int> indices, Span<double> values)
    {
        int count = _router.ReadPath(block, indices);
        values[..count].Fill(1);
        return count;
    }

    internal override Action Snapshot()
    {
        double[] demands = _demands.Span.ToArray();
        return () => UpdateDemands(demands);
    }

    internal override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex) =>
        _router.Route(Compute, direction, _demands, vertex);

    internal override bool StartCore(Span<double> start) => false;

    internal override bool ContainsCore(ReadOnlySpan<double> x, double tolerance) =>
        throw new NotSupportedException("This set has no membership test.");

    private static void RequireNodes(
        int nodes,
        ReadOnlySpan<(int From, int To)> links,
        ReadOnlySpan<(int Origin, int Destination, double Demand)> trips,
        ReadOnlySpan<int> terminals)
    {
        if (trips.IsEmpty)
        {
            throw new ArgumentException("A network needs at least one trip.", nameof(trips));
        }

        for (int i = 0; i < links.Length; i++)
        {
            RequireEntry(i, [links[i].From, links[i].To], nameof(links));
        }

        for (int i = 0; i < trips.Length; i++)
        {
            RequireEntry(i, [trips[i].Origin, trips[i].Destination], nameof(trips));
        }

        for (int i = 0; i < terminals.Length; i++)
        {
            RequireEntry(i, [terminals[i]], nameof(terminals));
        }

        void RequireEntry(int entry, ReadOnlySpan<int> named, string name)
        {
            if (named.IndexOfAnyExceptInRange(0, nodes - 1) is var at and >= 0)
            {
                throw new ArgumentException(
                    $"Entry {entry} names node {named[at]}, but the nodes are 0 to {nodes - 1}.", name);
            }
        }
    }

    private void RequireDemands(ReadOnlySpan<double> demands, string name)
    {
        Require.NonNegative(demands, _trips.Length, name);
        if (!double.IsFinite(Vec.Sum(demands)))
        {
            throw new ArgumentException("The total of the demands must be finite.", name);
        }

        for (int trip = 0; trip < demands.Length; trip++)
        {
            if (demands[trip] > 0 && !_router.CanServe(trip))
            {
                (int origin, int destination, _) = _trips[trip];
                throw new ArgumentException(
                    $"Destination {destination} cannot be reached from origin {origin}, "
                    + $"but trip {trip} has a demand of {demands[trip]}.",
                    name);
            }
        }
    }
}
