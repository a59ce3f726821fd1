namespace Ucgs.Objectives;

/// <summary>f(x) = Σ wᵢ |aᵢ'x - bᵢ|ᵖ. Its gradient is Hölder continuous with exponent p - 1; for p = 1 it has kinks.</summary>
/// <param name="matrix">A, one sample a row.</param>
/// <param name="target">b.</param>
/// <param name="p">The power, from 1 to 2.</param>
/// <param name="weights">w; all 1 if empty.</param>
public sealed class ResidualPower(Matrix matrix, ReadOnlySpan<double> target, double p, ReadOnlySpan<double> weights = default)
    : LinearModel(matrix, target, weights, Kind.Regression)
{
    private readonly double _power = Require.Between(p, 1, 2);

    private protected override bool HasCurvature => _power > 1;

    private protected override (double Left, double Right)? KinkSlopes => _power == 1 ? (-1, 1) : null;

    private protected override double SumLosses(ReadOnlySpan<double> predictions, Span<double> slopes, out double magnitude) =>
        Sum(new PowerLoss(_power), predictions, slopes, out magnitude);

    private protected override void SlopesToCurvatures(ReadOnlySpan<double> predictions, Span<double> slopes) =>
        PowerSlopesToCurvatures(_power, predictions, slopes);
}
