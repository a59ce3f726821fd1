namespace Ucgs.Objectives;

/// <summary>f(x) = Σ wᵢ (aᵢ'x - bᵢ)² / 2.</summary>
/// <param name="matrix">A, one sample a row.</param>
/// <param name="target">b.</param>
/// <param name="weights">w; all 1 if empty.</param>
public sealed class LeastSquares(Matrix matrix, ReadOnlySpan<double> target, ReadOnlySpan<double> weights = default)
    : LinearModel(matrix, target, weights, Kind.Squares)
{
    internal override bool IsSmooth => true;

    private protected override bool HasCurvature => true;

    private protected override (double Value, double Factor) OfSquares(double squares) => (squares / 2, 1);
}
