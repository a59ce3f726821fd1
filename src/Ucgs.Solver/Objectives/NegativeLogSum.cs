namespace Ucgs.Objectives;

/// <summary>
/// f(x) = -Σ wᵢ log(aᵢ'x - bᵢ), where b is zero until <see cref="LinearModel.UpdateTarget"/> sets it. It is infinite
/// unless every row of positive weight has aᵢ'x > bᵢ. On a simplex it gives the growth-optimal portfolio of gross
/// returns, or the likeliest weights of a mixture.
/// </summary>
/// <param name="matrix">A: one scenario's returns, or one sample's likelihoods, a row.</param>
/// <param name="weights">w; all 1 if empty.</param>
public sealed class NegativeLogSum(Matrix matrix, ReadOnlySpan<double> weights = default)
    : LinearModel(matrix, new double[Require.NotNull(matrix).Rows], weights, Kind.Regression), IDomain
{
    private bool _hasNegativeEntry = HasNegativeEntry(Require.NotNull(matrix));

    /// <inheritdoc/>
    public override double KnownLowerBound => double.NegativeInfinity;

    internal override bool IsSmooth => true;

    private protected override bool HasCurvature => true;

    internal override double NaturalScale() => Vec.Sum(Weights);

    // Its minimiser raises the rows that are not yet positive.
    void IDomain.PointInward(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> direction)
    {
        Span<double> slopes = Slopes;
        for (int i = 0; i < slopes.Length; i++)
        {
            slopes[i] = Weights[i] > 0 && image[i] <= Targets[i] ? -1 : 0;
        }

        Operator.MultiplyTransposed(Compute, slopes, direction);
    }

    private protected override void NoteMatrix(Matrix matrix) => _hasNegativeEntry = HasNegativeEntry(matrix);

    private protected override double SumLosses(
        ReadOnlySpan<double> predictions, Span<double> slopes, out double magnitude) =>
        Sum(default(NegativeLogLoss), predictions, slopes, out magnitude);

    // Rows of likelihoods differ by many orders, so no row is typical. But with no negative entry, the terms of all
    // rows add up to |g|'|x|. A small prediction blended from large ones may also have drifted from a'x by far more
    // than its own rounding, which moves the tangent by g'x - s't.
    private protected override double PredictionMagnitude(
        ReadOnlySpan<double> x, ReadOnlySpan<double> predictions, ReadOnlySpan<double> gradient)
    {
        double terms = _hasNegativeEntry ? base.PredictionMagnitude(x, predictions, gradient) : 0;
        double drift = Math.Abs(Vec.Dot(gradient, x) - Vec.Dot(Slopes, predictions));
        return terms + Vec.AbsoluteDot(gradient, x) + (drift / Cut.Rounding);
    }

    // The slope is -w / r, and the curvature is w / r².
    [MethodImpl(Hot)]
    private protected override void SlopesToCurvatures(ReadOnlySpan<double> predictions, Span<double> slopes)
    {
        ReadOnlySpan<double> targets = Targets;
        for (int i = 0; i < slopes.Length; i++)
        {
            double residual = predictions[i] - targets[i];
            slopes[i] = residual > 0 ? Math.Min(Math.Abs(slopes[i]) / residual, MostCurvature) : 0;
        }
    }

    private static bool HasNegativeEntry(Matrix matrix) => !matrix.Values.IsEmpty && Vec.Min(matrix.Values.Span) < 0;
}
