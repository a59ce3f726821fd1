namespace Ucgs.Sets;

/// <summary>{(Σ |xᵢ - cᵢ|ᵖ)^(1/p) ≤ r}. It has a projection only for p = 1, 2 and ∞.</summary>
/// <param name="dimension">The number of variables.</param>
/// <param name="p">The order of the norm, from 1 to infinity.</param>
/// <param name="radius">r, not negative.</param>
/// <param name="center">c; zero if empty.</param>
public sealed class LpBall(int dimension, double p, double radius = 1, ReadOnlySpan<double> center = default) : NormBall(dimension, radius, center)
{
    private readonly double _order = Require.Between(p, 1, double.PositiveInfinity);

    /// <inheritdoc/>
    public override bool CanProject => _order is 1 or 2 or double.PositiveInfinity;

    internal override IPolyhedral? Polyhedral =>
        _order == 1 ? new AbsoluteBall(this, default, cap: double.PositiveInfinity, total: 1)
        : _order == double.PositiveInfinity ? new AbsoluteBall(this, default, cap: 1, total: double.PositiveInfinity) : null;

    internal override bool IsRound => _order == 2;

    private protected override double UnitReach => Math.Pow(Dimension, Math.Max(0, 0.5 - (1 / _order)));

    private protected override double MinimizeOnUnit(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        if (_order == 1)
        {
            L1Ball.OpposeGreatest(direction, vertex);
        }
        else if (Vec.Normalize(direction, vertex) > 0)
        {
            // Hölder's inequality is tight where |vᵢ| is proportional to |dᵢ|^(1 / (p - 1)).
            foreach (ref double entry in vertex)
            {
                entry = -Math.CopySign(Math.Pow(Math.Abs(entry), 1 / (_order - 1)), entry);
            }

            Vec.Divide(vertex, Norm(vertex), vertex);
        }

        return 0;
    }

    private protected override double Norm(Span<double> offset)
    {
        double largest = Vec.MaxAbsolute(offset), sum = 0;
        if (largest == 0 || double.IsInfinity(_order))
        {
            return largest;
        }

        foreach (double entry in offset)
        {
            sum += Math.Pow(Math.Abs(entry) / largest, _order);
        }

        return largest * Math.Pow(sum, 1 / _order);
    }

    private protected override void ProjectOffset(Span<double> offset, Span<double> nearest)
    {
        if (_order == 1)
        {
            L1Ball.Project(offset, Radius, nearest);
        }
        else if (_order == 2)
        {
            L2Ball.Project(offset, Radius, nearest);
        }
        else if (double.IsFinite(_order))
        {
            ProjectByMultiplier(offset, nearest);
        }
        else
        {
            for (int i = 0; i < offset.Length; i++)
            {
                nearest[i] = Math.Clamp(offset[i], -Radius, Radius);
            }
        }
    }

    // Too slow to be the set's own projection, but a limit needs one. In units of the radius, each magnitude t of the
    // nearest point solves t + λ t^(p - 1) = |x|. Bisection on its logarithm finds λ.
    private void ProjectByMultiplier(Span<double> offset, Span<double> nearest)
    {
        offset.CopyTo(nearest);
        if (Norm(offset) <= Radius)
        {
            return;
        }

        (double low, double high) = (-40, Math.Log(Dimension * (1 + (Vec.MaxAbsolute(offset) / Radius))) + 1);
        for (int round = 0; round < 56; round++)
        {
            double middle = (low + high) / 2, multiplier = Math.Exp(middle);
            for (int i = 0; i < offset.Length; i++)
            {
                nearest[i] = Math.CopySign(Radius * Shrink(Math.Abs(offset[i]) / Radius, multiplier), offset[i]);
            }

            (low, high) = Norm(nearest) > Radius ? (middle, high) : (low, middle);
        }

        Vec.Scale(nearest, Radius / Norm(nearest), nearest);
    }

    // The equation is convex in log t, so Newton's method falls to its root from a point above it.
    private double Shrink(double size, double multiplier)
    {
        double t = Math.Min(size, Math.Pow(size / multiplier, 1 / (_order - 1)));
        for (double step = 1; t > 0 && step > 1e-9;)
        {
            double pull = multiplier * Math.Pow(t, _order - 1);
            step = (t + pull - size) / (t + ((_order - 1) * pull));
            t *= Math.Exp(-step);
        }

        return t;
    }
}
