namespace Ucgs.Objectives;

/// <summary>f(x) = the weighted mean of log(1 + exp(-bᵢ aᵢ'x)), free of overflow.</summary>
/// <param name="matrix">A, one sample a row.</param>
/// <param name="target">The labels: 0 and 1, or -1 and +1.</param>
/// <param name="weights">w; all 1 if empty.</param>
public sealed class Logistic(Matrix matrix, ReadOnlySpan<double> target, ReadOnlySpan<double> weights = default)
    : LinearModel(matrix, target, weights, Kind.Classification)
{
    internal override bool IsSmooth => true;

    private protected override bool HasCurvature => true;

    private protected override double SumLosses(ReadOnlySpan<double> predictions, Span<double> slopes, out double magnitude) =>
        Sum(default(LogisticLoss), predictions, slopes, out magnitude);

    // The slope's size is w p for the probability p of the wrong label, and the curvature is w p (1 - p).
    [MethodImpl(Hot)]
    private protected override void SlopesToCurvatures(ReadOnlySpan<double> predictions, Span<double> slopes)
    {
        ReadOnlySpan<double> sampleWeights = Weights;
        for (int i = 0; i < slopes.Length; i++)
        {
            double size = Math.Abs(slopes[i]);
            slopes[i] = size < sampleWeights[i] ? size * (1 - (size / sampleWeights[i])) : 0;
        }
    }
}
