namespace Ucgs.Sets;

/// <summary>{Σ wᵢ |xᵢ - cᵢ| ≤ r}.</summary>
public sealed class WeightedL1Ball : NormBall, IFlatFaces
{
    private readonly Block _weights;

    /// <summary>Builds the set.</summary>
    /// <param name="weights">w, all positive: a zero would leave the set unbounded.</param>
    /// <param name="radius">r, not negative.</param>
    /// <param name="center">c; zero if empty.</param>
    public WeightedL1Ball(ReadOnlySpan<double> weights, double radius = 1, ReadOnlySpan<double> center = default)
        : base(weights.Length, radius, center)
    {
        Require.Finite(weights, Dimension);
        _weights = Vec.Min(weights) > 0 ? Block.CopyOf(weights) : throw Require.Entry(weights, Vec.IndexOfMin(weights), "be positive", nameof(weights));
    }

    /// <inheritdoc/>
    public override bool CanProject => true;

    internal override IPolyhedral? Polyhedral => new AbsoluteBall(this, _weights, cap: double.PositiveInfinity, total: 1);

    int IFlatFaces.Equalities => 1;

    private protected override double UnitReach => 1 / Vec.Min(_weights);

    private protected override int? UnitNonzeros => 1;

    void IFlatFaces.DescribeFace(ReadOnlySpan<double> x, Face face) => DescribeOrthant(x, _weights, face);

    private protected override double MinimizeOnUnit(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        Vec.Normalize(direction, vertex);
        Vec.Divide(vertex, _weights, vertex);
        int chosen = L1Ball.OpposeGreatest(vertex, vertex);
        vertex[chosen] /= _weights[chosen];
        return 0;
    }

    private protected override double Norm(Span<double> offset) => Vec.AbsoluteDot(offset, _weights);

    // Michelot's method on the ratios |x| / w, measured from the largest so that a distant point keeps its digits.
    [MethodImpl(Hot)]
    private protected override void ProjectOffset(Span<double> offset, Span<double> nearest)
    {
        if (Norm(offset) <= Radius)
        {
            offset.CopyTo(nearest);
            return;
        }

        ReadOnlySpan<double> weights = _weights;
        Vec.Absolute(offset, nearest);
        Vec.Divide(nearest, _weights, nearest);
        int top = Vec.IndexOfMaxAbsolute(nearest);
        Vec.Shift(nearest, -nearest[top], nearest);
        double level = -Radius / weights[top] / weights[top];
        for (int before = int.MaxValue, count = Dimension + 1; count < before;)
        {
            (double sum, double mass, before, count) = (0, 0, count, 0);
            for (int i = 0; i < nearest.Length; i++)
            {
                if (nearest[i] > level)
                {
                    (sum, mass, count) = (sum + (weights[i] * weights[i] * nearest[i]), mass + (weights[i] * weights[i]), count + 1);
                }
            }

            level = count > 0 ? Math.Max(level, (sum - Radius) / mass) : level;
        }

        Vec.Excess(nearest, level, nearest);
        Vec.Multiply(nearest, weights, nearest);
        Vec.Scale(nearest, Radius / Norm(nearest), nearest);
        Vec.CopySign(nearest, offset, nearest);
    }
}
