namespace Ucgs.Objectives;

/// <summary>f(x) = Σ wᵢ h(aᵢ'x - bᵢ), where h(r) is r² / 2 up to |r| = δ and δ (|r| - δ / 2) beyond.</summary>
/// <param name="matrix">A, one sample a row.</param>
/// <param name="target">b.</param>
/// <param name="threshold">δ, positive.</param>
/// <param name="weights">w; all 1 if empty.</param>
public sealed class Huber(Matrix matrix, ReadOnlySpan<double> target, double threshold, ReadOnlySpan<double> weights = default)
    : LinearModel(matrix, target, weights, Kind.Regression)
{
    private readonly double _threshold = Require.Positive(threshold);

    internal override bool IsSmooth => true;

    private protected override bool HasCurvature => true;

    private protected override double SumLosses(ReadOnlySpan<double> predictions, Span<double> slopes, out double magnitude) =>
        Sum(new HuberLoss(_threshold), predictions, slopes, out magnitude);

    private protected override void SlopesToCurvatures(ReadOnlySpan<double> predictions, Span<double> slopes)
    {
        ReadOnlySpan<double> targets = Targets, sampleWeights = Weights;
        for (int i = 0; i < slopes.Length; i++)
        {
            slopes[i] = Math.Abs(predictions[i] - targets[i]) <= _threshold ? sampleWeights[i] : 0;
        }
    }
}
