namespace Ucgs.Sets;

/// <summary>The hull of the vectors with k entries of ±r and no other nonzeros: {max |xᵢ| ≤ r, Σ |xᵢ| ≤ k r}.</summary>
/// <param name="dimension">The number of variables.</param>
/// <param name="k">From 1 to the dimension.</param>
/// <param name="radius">r, not negative.</param>
/// <param name="center">What is added to every point; zero if empty.</param>
public sealed class KSparsePolytope(int dimension, int k, double radius = 1, ReadOnlySpan<double> center = default) : NormBall(dimension, radius, center)
{
    private readonly int _count = Require.Between(k, 1, dimension);
    private readonly CappedSimplex _magnitudes = new(dimension, 0, 1, k, SumConstraint.AtMost);
    private readonly Block _scratch = Block.Allocate(dimension);

    /// <inheritdoc/>
    public override bool CanProject => true;

    internal override IPolyhedral? Polyhedral => new AbsoluteBall(this, default, cap: 1, total: _count);

    private protected override double UnitReach => Math.Sqrt(_count);

    private protected override int? UnitNonzeros => _count;

    private protected override double MinimizeOnUnit(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        Vec.Absolute(direction, _scratch);
        Vec.Scale(_scratch, -1, _scratch);
        _magnitudes.MinimizeCore(_scratch, 0, vertex);
        Vec.CopySign(vertex, direction, vertex);
        Vec.Scale(vertex, -1, vertex);
        return 0;
    }

    private protected override double Norm(Span<double> offset) => Math.Max(Vec.MaxAbsolute(offset), Vec.SumAbsolute(offset) / _count);

    private protected override void ProjectOffset(Span<double> offset, Span<double> nearest)
    {
        Vec.Absolute(offset, _scratch);
        Vec.Divide(_scratch, Radius, _scratch);
        _magnitudes.ProjectCore(_scratch, nearest);
        Vec.CopySign(nearest, offset, nearest);
        Vec.Scale(nearest, Radius, nearest);
    }
}
