using Traffic;

namespace Ucgs.Tests.Oracles;

/// <summary>Road networks to test on.</summary>
internal static class Cities
{
    public static RoadNetwork Town(int seed = 1) => RoadNetwork.Grid(side: 7, zones: 8, demand: 300, seed);

    public static RoadNetwork Read(string name) =>
        Tntp.Read(
            PublicData.PathOf($"traffic/{name}_net.tntp"),
            PublicData.PathOf($"traffic/{name}_trips.tntp"),
            Assert.Fail);

    /// <summary>
    /// Checks with none of the library's code that flows are conserved, and that the gap is as claimed.
    /// </summary>
    public static void AssertEquilibrium(this RoadNetwork network, double[] flow, SolveResult result)
    {
        (double[] surplus, double[] times, double[] quickest) =
            (new double[network.Nodes + 1], new double[flow.Length], new double[flow.Length]);
        var carried = network.Roads.Zip(flow, (road, x) => (road.From, road.To, -x));
        foreach ((int from, int to, double amount) in network.Trips.Concat(carried))
        {
            surplus[from] += amount;
            surplus[to] -= amount;
        }

        double value = new OwnPotential(network).ValueAndGradient(flow, times);
        new OwnRoads(network).MinimizeLinear(times, 0, quickest);
        Assert.InRange(flow.Min(), 0, double.MaxValue);
        Assert.InRange(surplus.Max(Math.Abs), 0, 1e-11 * flow.Max());
        Assert.Equal(value, result.Value, 1e-13 * value);

        // The bound may come from another point's tangent, and this one's gap can be as large as the root of the true
        // one.
        double gap = Plain.Dot(times, Plain.Minus(flow, quickest));
        Assert.InRange(gap, -1e-12 * value, 10 * Math.Sqrt(result.Gap * value));
    }
}
