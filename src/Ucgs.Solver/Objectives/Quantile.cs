namespace Ucgs.Objectives;

/// <summary>f(x) = Σ wᵢ max(τ rᵢ, (τ - 1) rᵢ) for rᵢ = bᵢ - aᵢ'x: the pinball loss, which fits the τ-quantile.</summary>
/// <param name="matrix">A, one sample a row.</param>
/// <param name="target">b.</param>
/// <param name="level">τ, from 0 to 1.</param>
/// <param name="weights">w; all 1 if empty.</param>
public sealed class Quantile(Matrix matrix, ReadOnlySpan<double> target, double level, ReadOnlySpan<double> weights = default)
    : LinearModel(matrix, target, weights, Kind.Regression)
{
    private readonly QuantileLoss _loss = new(Require.Between(level, 0, 1));

    private protected override (double Left, double Right)? KinkSlopes { get; } = (-level, 1 - level);

    private protected override double SumLosses(ReadOnlySpan<double> predictions, Span<double> slopes, out double magnitude) =>
        Sum(_loss, predictions, slopes, out magnitude);
}
