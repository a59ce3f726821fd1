namespace Ucgs.Sets;

/// <summary>{Σ |xᵢ - cᵢ| ≤ r}. A cold solve starts from the first vertex, c + (r, 0, ..., 0).</summary>
/// <param name="dimension">The number of variables.</param>
/// <param name="radius">r, not negative.</param>
/// <param name="center">c; zero if empty.</param>
public sealed class L1Ball(int dimension, double radius = 1, ReadOnlySpan<double> center = default) : NormBall(dimension, radius, center), IFlatFaces
{
    /// <inheritdoc/>
    public override bool CanProject => true;

    internal override IPolyhedral? Polyhedral => new AbsoluteBall(this, default, cap: double.PositiveInfinity, total: 1);

    int IFlatFaces.Equalities => 1;

    private protected override int? UnitNonzeros => 1;

    /// <summary>Writes the unit ball's vertex against the greatest magnitude among the scores.</summary>
    internal static int OpposeGreatest(ReadOnlySpan<double> scores, Span<double> vertex)
    {
        int greatest = Vec.IndexOfMaxAbsolute(scores);
        double sign = scores[greatest] > 0 ? -1 : 1;
        vertex.Clear();
        vertex[greatest] = sign;
        return greatest;
    }

    internal static void Project(ReadOnlySpan<double> x, double radius, Span<double> nearest)
    {
        Vec.Absolute(x, nearest);
        Simplex.Project(nearest, radius, atMost: true, nearest);
        Vec.CopySign(nearest, x, nearest);
    }

    internal override bool StartCore(Span<double> start)
    {
        start.Clear();
        start[0] = 1;
        FromUnit(start);
        return true;
    }

    void IFlatFaces.DescribeFace(ReadOnlySpan<double> x, Face face) => DescribeOrthant(x, default, face);

    private protected override double MinimizeOnUnit(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        OpposeGreatest(direction, vertex);
        return 0;
    }

    private protected override double Norm(Span<double> offset) => Vec.SumAbsolute(offset);

    private protected override void ProjectOffset(Span<double> offset, Span<double> nearest) => Project(offset, Radius, nearest);
}
