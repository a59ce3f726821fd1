using Traffic;

namespace Ucgs.Tests.Oracles;

/// <summary>
/// A network's flows as a user would write them, with Dijkstra's method. Negative costs are taken as 0.
/// </summary>
internal sealed class OwnRoads(RoadNetwork network) : IFeasibleSet
{
    private readonly int[][] _leaving = Leaving(network);
    private readonly (int Origin, int Destination, double Demand)[][] _trips =
        [.. network.Trips.GroupBy(trip => trip.Origin, (_, own) => own.ToArray())];
    private readonly PriorityQueue<int, double> _queue = new(network.Roads.Length + 1);
    private readonly double[] _distances = new double[network.Nodes + 1];
    private readonly int[] _arrivedBy = new int[network.Nodes + 1];

    public int Dimension => network.Roads.Length;

    public long? Revision { get; init; } = 0;

    public bool SawNegativeCost { get; private set; }

    public bool PrefersLazy { get; init; }

    /// <summary>The error to admit when a cost is negative.</summary>
    public double ErrorIfNegative { get; init; }

    public Action<ReadOnlySpan<double>> OnCall { get; init; } = _ => { };

    public static IFeasibleSet[] ForEachOrigin(RoadNetwork network) =>
        [.. network.Trips.GroupBy(trip => trip.Origin)
            .Select(own => new OwnRoads(network with { Trips = [.. own] }) { PrefersLazy = true })];

    public double MinimizeLinear(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        OnCall(direction);
        SawNegativeCost |= Vec.Min(direction) < 0;
        vertex.Clear();
        foreach (var trips in _trips)
        {
            Search(trips[0].Origin, direction);
            foreach ((int origin, int destination, double demand) in trips)
            {
                for (int node = destination; node != origin; node = network.Roads[_arrivedBy[node]].From)
                {
                    vertex[_arrivedBy[node]] += demand;
                }
            }
        }

        return Vec.Min(direction) < 0 ? ErrorIfNegative : 0;
    }

    private static int[][] Leaving(RoadNetwork network)
    {
        ILookup<int, int> roads = Enumerable.Range(0, network.Roads.Length).ToLookup(road => network.Roads[road].From);
        return [.. Enumerable.Range(0, network.Nodes + 1).Select(node => roads[node].ToArray())];
    }

    private void Search(int origin, ReadOnlySpan<double> costs)
    {
        Array.Fill(_distances, double.PositiveInfinity);
        _queue.Enqueue(origin, _distances[origin] = 0);
        while (_queue.TryDequeue(out int node, out double distance))
        {
            bool passes = distance == _distances[node] && (node == origin || node >= network.FirstThrough);
            foreach (int road in passes ? _leaving[node] : [])
            {
                (int to, double further) = (network.Roads[road].To, distance + Math.Max(0, costs[road]));
                if (further < _distances[to])
                {
                    _arrivedBy[to] = road;
                    _queue.Enqueue(to, _distances[to] = further);
                }
            }
        }
    }
}

/// <summary>A network's potential as a user would write it.</summary>
internal class OwnPotential(RoadNetwork network) : IObjective
{
    public int Dimension => Roads.Length;

    public Action<ReadOnlySpan<double>> OnGradient { get; init; } = _ => { };

    protected Road[] Roads => network.Roads;

    public double Value(ReadOnlySpan<double> x)
    {
        double total = 0;
        for (int i = 0; i < x.Length; i++)
        {
            total += x[i] * (Roads[i].Time + Roads[i].Toll + (Delay(Roads[i], x[i]) / (Roads[i].Power + 1)));
        }

        return total;
    }

    public double ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient)
    {
        for (int i = 0; i < x.Length; i++)
        {
            gradient[i] = Roads[i].Time + Roads[i].Toll + Delay(Roads[i], x[i]);
        }

        OnGradient(gradient);
        return Value(x);
    }

    protected static double Delay(Road road, double flow) =>
        road.Time * road.Factor * Math.Pow(flow / road.Capacity, road.Power);
}

/// <summary>The same, with its Hessian's diagonal.</summary>
internal sealed class OwnCurvedPotential(RoadNetwork network) : OwnPotential(network), IHessianDiagonal
{
    public void HessianDiagonal(ReadOnlySpan<double> x, Span<double> diagonal)
    {
        for (int i = 0; i < x.Length; i++)
        {
            diagonal[i] = x[i] > 0 ? Roads[i].Power * Delay(Roads[i], x[i]) / x[i] : 0;
        }
    }
}
