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
        else
        {
            for (int i = 0; i < offset.Length; i++)
            {
                nearest[i] = Math.Clamp(offset[i], -Radius, Radius);
            }
        }
    }
}
