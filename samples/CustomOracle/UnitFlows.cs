using Ucgs;

namespace CustomOracle;

/// <summary>
/// The ways to send one unit from the first node of an acyclic graph to the last, with a variable for each edge. The
/// vertices of this set are the paths. Edges must lead to higher nodes, and be sorted by the node that they leave.
/// </summary>
internal sealed class UnitFlows(int nodes, (int From, int To)[] edges) : IFeasibleSet
{
    private readonly double[] _atNode = new double[nodes];
    private readonly int[] _arrivedBy = new int[nodes];

    public int Dimension => edges.Length;

    public int? VertexNonzeros => nodes - 1;

    // The graph never changes, so a re-solve may keep the paths that it has found.
    public long? Revision => 0;

    public bool CanTestMembership => true;

    // The solver sends negative costs too. Dijkstra's method would go wrong; one pass in topological order does not.
    public double MinimizeLinear(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        Span<double> distance = _atNode;
        distance.Fill(double.PositiveInfinity);
        distance[0] = 0;
        for (int e = 0; e < edges.Length; e++)
        {
            (int from, int to) = edges[e];
            if (distance[from] + direction[e] < distance[to])
            {
                (distance[to], _arrivedBy[to]) = (distance[from] + direction[e], e);
            }
        }

        vertex.Clear();
        for (int node = nodes - 1; node != 0; node = edges[_arrivedBy[node]].From)
        {
            vertex[_arrivedBy[node]] = 1;
        }

        return 0;
    }

    public bool Contains(ReadOnlySpan<double> x, double tolerance)
    {
        Span<double> surplus = _atNode;
        surplus.Clear();
        (surplus[0], surplus[^1]) = (1, -1);
        bool inside = true;
        for (int e = 0; e < edges.Length; e++)
        {
            inside &= x[e] >= -tolerance;
            surplus[edges[e].From] -= x[e];
            surplus[edges[e].To] += x[e];
        }

        foreach (double imbalance in surplus)
        {
            inside &= Math.Abs(imbalance) <= tolerance;
        }

        return inside;
    }
}
