namespace Ucgs.LowRank;

/// <summary>
/// The lower bound that any G on the observed entries gives. For every a ≥ 0, f(X) ≥ a ⟨G, X - M⟩ - a² |G|² / 2, and on
/// the ball ⟨G, X⟩ ≥ -radius σ, with σ the largest singular value of G. The best a gives
/// (-⟨G, M⟩ - radius σ)² / (2 |G|²). Each sum is moved by its rounding, in the direction that lowers the bound.
/// </summary>
internal readonly struct DualBound
{
    private readonly double _pull, _radius;

    public DualBound(ReadOnlySpan<double> residual, ReadOnlySpan<double> observed, double radius)
    {
        // Sums of millions of terms lose more than a short dot product does.
        double rounding = Cut.Rounding * (1 + (Math.Sqrt(residual.Length) / 16));
        double magnitude = Vec.AbsoluteDot(residual, observed), square = Vec.Dot(residual, residual);
        (_pull, _radius) = (-Vec.Dot(residual, observed) - (rounding * magnitude), radius * (1 + Cut.Rounding));
        (Square, ValueError) = (square * (1 + rounding), rounding * (magnitude + square));
    }

    /// <summary>|G|², which is at least σ².</summary>
    public double Square { get; }

    /// <summary>The rounding in the value that was computed from G, and in a bound beside it.</summary>
    public double ValueError { get; }

    /// <summary>The bound, if σ² is at most the level. It is never negative, as f is not.</summary>
    public double At(double level)
    {
        double excess = _pull - (_radius * Math.Sqrt(level));
        return excess > 0 && Square > 1e-280 ? excess * (excess / Square) / 2 * (1 - Cut.Rounding) : 0;
    }

    /// <summary>The level that would give a bound: the inverse of <see cref="At"/>, up to rounding.</summary>
    public double LevelFor(double bound) =>
        Math.Pow(Math.Max(0, _pull - Math.Sqrt(2 * Square * Math.Max(0, bound))) / _radius, 2);

    /// <summary>The change in σ² that moves the bound by about so much, near a level.</summary>
    public double LevelChange(double level, double boundChange) => 2 * Math.Sqrt(level) * boundChange / _radius;
}
