using Ucgs.Objectives;

namespace Ucgs.Modeling;

/// <summary>Σ wᵢ φ(aᵢ'x - bᵢ), for a function φ that has no objective of its own.</summary>
internal sealed class SampleLoss(ScalarFunction function, Matrix matrix)
    : LinearModel(matrix, new double[matrix.Rows], default, Kind.Regression)
{
    public override double KnownLowerBound => function.Traits.Has(Traits.Nonnegative) ? 0 : double.NegativeInfinity;

    internal override bool IsSmooth => function.IsSmooth;

    private protected override bool HasCurvature => function.IsSmooth;

    internal override double NaturalScale() => double.PositiveInfinity;

    // The two spans may be one.
    [MethodImpl(Hot)]
    private protected override double SumLosses(
        ReadOnlySpan<double> predictions, Span<double> slopes, out double magnitude)
    {
        ReadOnlySpan<double> targets = Targets, weights = Weights;
        var sum = new Basics.CompensatedSum(magnitude = 0);
        for (int i = 0; i < Operator.Matrix.Rows; i++)
        {
            (double prediction, double residual) = (predictions[i], predictions[i] - targets[i]);
            double value = weights[i] == 0 ? 0 : weights[i] * function.Value(residual);
            if (double.IsPositiveInfinity(value))
            {
                return value;
            }

            slopes[i] = weights[i] == 0 ? 0 : weights[i] * function.Slope(residual);
            sum.Add(value);
            magnitude += Math.Abs(value) + (Math.Abs(slopes[i]) * (Math.Abs(prediction) + Math.Abs(targets[i])));
        }

        return sum.Value;
    }

    [MethodImpl(Hot)]
    private protected override void SlopesToCurvatures(ReadOnlySpan<double> predictions, Span<double> slopes)
    {
        ReadOnlySpan<double> targets = Targets, weights = Weights;
        for (int i = 0; i < slopes.Length; i++)
        {
            slopes[i] = weights[i] * Math.Min(function.Curvature(predictions[i] - targets[i]), MostCurvature);
        }
    }
}
