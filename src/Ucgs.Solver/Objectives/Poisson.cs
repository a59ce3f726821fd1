namespace Ucgs.Objectives;

/// <summary>
/// f(x) = Σ wᵢ (exp(aᵢ'x) - bᵢ aᵢ'x): the negative log-likelihood of counts with a log link, less its constant. It is
/// infinite where it would overflow.
/// </summary>
/// <param name="matrix">A, one sample a row.</param>
/// <param name="counts">b, none negative. Rates will do too, with the exposures as weights.</param>
/// <param name="weights">w; all 1 if empty.</param>
public sealed class Poisson(Matrix matrix, ReadOnlySpan<double> counts, ReadOnlySpan<double> weights = default)
    : LinearModel(matrix, Checked(matrix, counts), weights, Kind.Regression)
{
    private (long? Revision, double Value) _saturated;

    /// <inheritdoc/>
    public override double KnownLowerBound =>
        (_saturated = _saturated.Revision == Revision ? _saturated : (Revision, SaturatedValue())).Value;

    internal override bool IsSmooth => true;

    private protected override bool HasCurvature => true;

    private protected override void RequireTarget(ReadOnlySpan<double> target) =>
        Require.NonNegative(target, target.Length);

    private protected override double SumLosses(
        ReadOnlySpan<double> predictions, Span<double> slopes, out double magnitude) =>
        Sum(default(PoissonLoss), predictions, slopes, out magnitude);

    // Adding the count back to the slope would lose a small mean beside a large count.
    [MethodImpl(Hot)]
    private protected override void SlopesToCurvatures(ReadOnlySpan<double> predictions, Span<double> slopes)
    {
        ReadOnlySpan<double> sampleWeights = Weights;
        for (int i = 0; i < slopes.Length; i++)
        {
            slopes[i] = sampleWeights[i] > 0 ? Math.Min(sampleWeights[i] * Math.Exp(predictions[i]), MostCurvature) : 0;
        }
    }

    private static ReadOnlySpan<double> Checked(Matrix matrix, ReadOnlySpan<double> counts)
    {
        Require.NonNegative(counts, Require.NotNull(matrix).Rows);
        return counts;
    }

    // The value if every mean equalled its count, less the rounding of that sum.
    private double SaturatedValue()
    {
        var sum = new CompensatedSum(0);
        double magnitude = 0;
        for (int i = 0; i < Targets.Length; i++)
        {
            double weighted = Weights[i] * Targets[i], log = weighted > 0 ? Math.Log(Targets[i]) : 0;
            sum.AddProduct(weighted, 1 - log);
            magnitude += weighted * (1 + Math.Abs(log));
        }

        return double.IsFinite(magnitude) ? sum.Value - (Cut.Rounding * magnitude) : double.NegativeInfinity;
    }
}
