namespace Ucgs.Sets;

/// <summary>{x ≥ 0, Σ x = r}, or Σ x ≤ r. A cold solve starts from the first vertex, (r, 0, ..., 0).</summary>
/// <param name="dimension">The number of variables.</param>
/// <param name="radius">r, not negative.</param>
/// <param name="constraint">Whether the sum equals r or is at most r.</param>
public sealed class Simplex(int dimension, double radius = 1, SumConstraint constraint = SumConstraint.Equal) : FeasibleSet(dimension), IFlatFaces, IPolyhedral
{
    private readonly bool _atMost = Require.Defined(constraint) == SumConstraint.AtMost;

    /// <summary>r.</summary>
    public double Radius { get; private set; } = Require.NonNegative(radius);

    /// <inheritdoc/>
    public override double? Diameter => Radius * (Dimension > 1 ? Math.Sqrt(2) : _atMost ? 1 : 0);

    /// <inheritdoc/>
    public override int? VertexNonzeros => 1;

    /// <inheritdoc/>
    public override bool CanProject => true;

    int IFlatFaces.Equalities => 1;

    /// <summary>Replaces r.</summary>
    /// <param name="radius">Not negative.</param>
    public void UpdateRadius(double radius)
    {
        Require.NonNegative(radius);
        BeginCommit();
        Radius = radius;
    }

    /// <summary>Projects onto a simplex, possibly in place.</summary>
    [MethodImpl(Hot)]
    internal static void Project(ReadOnlySpan<double> x, double radius, bool atMost, Span<double> nearest)
    {
        // A point that is inside but for rounding keeps its zeros.
        double positive = Vec.Above(x, 0).Sum;
        if (radius == 0 || (positive <= radius * (1 + (2 * Ulp)) && (atMost || positive >= radius * (1 - (2 * Ulp)))))
        {
            Vec.Excess(x, radius == 0 ? double.PositiveInfinity : 0, nearest);
            return;
        }

        // Measured from the largest entry, those that matter keep their digits however far away x is.
        Vec.Shift(x, -Vec.Max(x), nearest);

        // Michelot's method: the level that would be right for the entries now above it rises until none drops out.
        double level = -radius;
        for (int before = int.MaxValue; Vec.Above(nearest, level) is var (sum, count) && count < before && count > 0; before = count)
        {
            level = Math.Max(level, (sum - radius) / count);
        }

        Vec.Excess(nearest, level, nearest);
        Vec.Scale(nearest, radius / Vec.Sum(nearest), nearest);
    }

    internal override Action Snapshot()
    {
        double original = Radius;
        return () => UpdateRadius(original);
    }

    internal override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        int cheapest = Vec.IndexOfMin(direction);
        vertex.Clear();
        vertex[cheapest] = _atMost && direction[cheapest] > 0 ? 0 : Radius;
        return 0;
    }

    internal override bool StartCore(Span<double> start)
    {
        start.Clear();
        start[0] = Radius;
        return true;
    }

    internal override bool ContainsCore(ReadOnlySpan<double> x, double tolerance)
    {
        double excess = Vec.Sum(x) - Radius, slack = tolerance * Radius;
        return Vec.Min(x) >= -slack && excess <= slack && (_atMost || excess >= -slack);
    }

    internal override void ProjectCore(ReadOnlySpan<double> x, Span<double> nearest) => Project(x, Radius, _atMost, nearest);

    void IFlatFaces.DescribeFace(ReadOnlySpan<double> x, Face face)
    {
        face.Lower.Clear();
        face.Upper.Fill(double.PositiveInfinity);
        face.Normal.Fill(!_atMost || Vec.Sum(x) >= Face.Tight * Radius ? 1 : 0);
    }

    Outline IPolyhedral.Outline => new(1, Dimension);

    void IPolyhedral.WriteBounds(VariableSplitting splitting, int first) => splitting.WriteBounds(first, Dimension, 0, 2 * Radius);

    void IPolyhedral.WriteRows(VariableSplitting splitting, int first) =>
        splitting.WriteRow(first, Dimension, default, default, _atMost ? double.NegativeInfinity : Radius, Radius);
}
