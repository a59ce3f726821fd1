namespace Ucgs.Objectives;

/// <summary>f(x) = (Σ wᵢ |aᵢ'x - bᵢ|ᵖ)^(1/p). For p = ∞ it is the largest |aᵢ'x - bᵢ| among the samples of positive weight.</summary>
/// <param name="matrix">A, one sample a row.</param>
/// <param name="target">b.</param>
/// <param name="p">The order of the norm, from 1 to infinity.</param>
/// <param name="weights">w; all 1 if empty.</param>
public sealed class ResidualNorm(Matrix matrix, ReadOnlySpan<double> target, double p = 2, ReadOnlySpan<double> weights = default)
    : LinearModel(matrix, target, weights, p == 2 ? Kind.Squares : Kind.Regression)
{
    private readonly double _order = Require.Between(p, 1, double.PositiveInfinity);

    // A norm has the minimisers of its power, whose Hessian therefore stands in for its own.
    private protected override bool HasCurvature => _order is > 1 and < double.PositiveInfinity;

    private protected override (double Left, double Right)? KinkSlopes => _order == 1 ? (-1, 1) : null;

    internal override double NaturalScale() => Vec.MaxAbsolute(Targets);

    // Below this the squares have underflowed, and 0 is a subgradient to within the value itself.
    private protected override (double Value, double Factor) OfSquares(double squares) => (Math.Sqrt(squares), squares > 1e-280 ? 1 / Math.Sqrt(squares) : 0);

    private protected override double SumLosses(ReadOnlySpan<double> predictions, Span<double> slopes, out double magnitude)
    {
        if (_order == 1)
        {
            return Sum(new PowerLoss(1), predictions, slopes, out magnitude);
        }

        int worst = FindLargestResidual(predictions, slopes);
        double residual = slopes[worst], largest = Math.Abs(residual);
        if (double.IsInfinity(_order) || largest == 0 || !double.IsFinite(largest))
        {
            slopes.Clear();
            slopes[worst] = largest > 0 ? Math.CopySign(1, residual) : 0;
            magnitude = Math.Abs(predictions[worst]) + Math.Abs(Targets[worst]);
            return largest;
        }

        // In units of the largest residual no power overflows. The cap is for samples of zero weight.
        double sum = Sum(new PowerLoss(_order, unit: largest, cap: 1), predictions, slopes, out magnitude);
        double root = Math.Pow(sum, 1 / _order), factor = root / (sum * _order);
        Vec.Scale(slopes, factor, slopes);
        magnitude *= factor;
        return largest * root;
    }

    private protected override void SlopesToCurvatures(ReadOnlySpan<double> predictions, Span<double> slopes) =>
        PowerSlopesToCurvatures(_order, predictions, slopes);

    // Writes the residuals, with 0 for the samples of zero weight.
    [MethodImpl(Hot)]
    private int FindLargestResidual(ReadOnlySpan<double> predictions, Span<double> residuals)
    {
        ReadOnlySpan<double> targets = Targets, sampleWeights = Weights;
        for (int i = 0; i < residuals.Length; i++)
        {
            residuals[i] = sampleWeights[i] > 0 ? predictions[i] - targets[i] : 0;
        }

        return Vec.IndexOfNonFinite(residuals) is var broken and >= 0 ? broken : Vec.IndexOfMaxAbsolute(residuals);
    }
}
