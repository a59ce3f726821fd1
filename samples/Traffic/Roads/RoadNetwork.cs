namespace Traffic;

/// <summary>A road with flow x takes Time (1 + Factor (x / Capacity)^Power) + Toll.</summary>
internal sealed record Road(
    int From, int To, double Capacity, double Time, double Factor, double Power, double Toll = 0);

/// <summary>
/// Roads and trips between nodes that count from 1. Those below the first through node only start and end trips.
/// </summary>
internal sealed record RoadNetwork(
    int Nodes, int FirstThrough, Road[] Roads, (int Origin, int Destination, double Demand)[] Trips)
{
    // Node 0 stays unused, so that errors name nodes as the files do.
    public MultiCommodityFlow Flows() =>
        new(
            Nodes + 1,
            Array.ConvertAll(Roads, road => (road.From, road.To)),
            Trips,
            [.. Enumerable.Range(0, FirstThrough)]);

    public Beckmann Potential() => new(
        Array.ConvertAll(Roads, road => road.Time),
        Array.ConvertAll(Roads, road => road.Capacity),
        Array.ConvertAll(Roads, road => road.Factor),
        Array.ConvertAll(Roads, road => road.Power),
        Array.ConvertAll(Roads, road => road.Toll));

    /// <summary>
    /// A square of two-way streets, with zones that each join one crossing and send trips to all the others.
    /// </summary>
    public static RoadNetwork Grid(int side, int zones, double demand, int seed)
    {
        var random = new Random(seed);
        List<Road> roads = [];
        for (int crossing = 0, node = zones + 1; crossing < side * side; crossing++, node++)
        {
            if ((crossing + 1) % side > 0)
            {
                AddStreet(node, node + 1);
            }

            if (crossing >= side)
            {
                AddStreet(node, node - side);
            }
        }

        for (int zone = 1; zone <= zones; zone++)
        {
            int crossing = zones + 1 + random.Next(side * side);
            roads.AddRange(new Road(zone, crossing, 1, 0.5, 0, 0), new Road(crossing, zone, 1, 0.5, 0, 0));
        }

        var trips = from origin in Enumerable.Range(1, zones)
                    from destination in Enumerable.Range(1, zones)
                    where origin != destination
                    select (origin, destination, 2 * demand * random.NextDouble());
        return new RoadNetwork(zones + (side * side), zones + 1, [.. roads], [.. trips]);

        void AddStreet(int one, int other)
        {
            (double capacity, double time) = (600 * random.Next(1, 4), 1 + random.NextDouble());
            roads.AddRange(
                new Road(one, other, capacity, time, 0.15, 4), new Road(other, one, capacity, time, 0.15, 4));
        }
    }
}
