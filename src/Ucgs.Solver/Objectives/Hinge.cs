namespace Ucgs.Objectives;

/// <summary>f(x) = the weighted mean of max(0, 1 - bᵢ aᵢ'x).</summary>
/// <param name="matrix">A, one sample a row.</param>
/// <param name="target">The labels: 0 and 1, or -1 and +1.</param>
/// <param name="weights">w; all 1 if empty.</param>
public sealed class Hinge(Matrix matrix, ReadOnlySpan<double> target, ReadOnlySpan<double> weights = default)
    : LinearModel(matrix, target, weights, Kind.Classification)
{
    private protected override (double Left, double Right)? KinkSlopes => (-1, 0);

    private protected override double SumLosses(ReadOnlySpan<double> predictions, Span<double> slopes, out double magnitude) =>
        Sum(default(HingeLoss), predictions, slopes, out magnitude);
}
