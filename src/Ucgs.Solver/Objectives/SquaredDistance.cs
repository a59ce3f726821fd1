namespace Ucgs.Objectives;

/// <summary>f(x) = Σ wᵢ (xᵢ - tᵢ)² / 2. Its minimiser is the point of a set that is nearest to the target t.</summary>
public sealed class SquaredDistance : Objective
{
    private readonly Block _target, _weights, _scratch;

    /// <summary>Builds the objective.</summary>
    /// <param name="target">t. For a matrix variable, the matrix row after row.</param>
    /// <param name="weights">w, not negative; all 1 if empty.</param>
    public SquaredDistance(ReadOnlySpan<double> target, ReadOnlySpan<double> weights = default)
        : base(target.IsEmpty ? throw new ArgumentException("It has no entries.", nameof(target)) : target.Length)
    {
        Require.Finite(target, Dimension);
        if (!weights.IsEmpty)
        {
            Require.NonNegative(weights, Dimension);
        }

        (_target, _weights) = (Block.CopyOf(target), Block.CopyOf(weights));
        _scratch = Block.Allocate(weights.IsEmpty ? 0 : Dimension);
    }

    internal override bool IsSmooth => true;

    /// <summary>Replaces t.</summary>
    /// <param name="target">The new target.</param>
    public void UpdateTarget(ReadOnlySpan<double> target)
    {
        Require.Finite(target, Dimension);
        BeginCommit();
        target.CopyTo(_target);
    }

    internal override Action Snapshot()
    {
        double[] target = _target.Span.ToArray();
        return () => UpdateTarget(target);
    }

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image) =>
        _weights.Length == 0 ? Vec.DistanceSquared(x, _target) / 2 : GradientAt(x, image, _scratch, out _);

    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        magnitude = 0;
        if (_weights.Length == 0)
        {
            Vec.AddScaled(x, -1, _target, gradient);
            return ValueAt(x, image);
        }

        Vec.AddScaled(x, -1, _target, gradient);
        Vec.Multiply(gradient, _weights, gradient);
        return Vec.Measure(gradient, _target, x).Slope / 2;
    }
}
