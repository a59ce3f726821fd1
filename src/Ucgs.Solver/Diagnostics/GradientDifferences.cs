namespace Ucgs.Diagnostics;

/// <summary>
/// Central differences of a gradient along one direction, over ever shorter steps. Long steps are spoilt by truncation
/// and short ones by rounding, so an entry is trusted only where three steps in a row agree.
/// </summary>
internal sealed class GradientDifferences
{
    /// <summary>The longest step, as a share of the direction.</summary>
    public const double LongestStep = 0.25;

    private const double Agreement = 1e-3, Match = 1e-2, CoarsestGradient = 1e-5;
    private const int Steps = 12;

    private readonly List<double[]> _estimates = [];
    private readonly double[] _gradient;

    /// <summary>The longest step either way from the centre must stay in the set.</summary>
    public GradientDifferences(Evaluator evaluator, Sample centre, double[] direction)
    {
        _gradient = centre.Gradient;
        for (int count = 0; count < Steps; count++)
        {
            double step = Math.ScaleB(LongestStep, -2 * count);
            Sample? Moved(double by) => evaluator.At([.. centre.X.Zip(direction, (x, d) => x + (by * d))]);
            if (Moved(step) is { } ahead && Moved(-step) is { } behind)
            {
                _estimates.Add([.. ahead.Gradient.Zip(behind.Gradient, (a, b) => (a - b) / (2 * step))]);
            }
        }
    }

    public static bool Agree(double left, double right) => Math.Abs(left - right) <= Agreement * Math.Abs(left);

    /// <summary>
    /// An entry of H direction, or null if the differences do not settle. Steps lost in rounding give 0.
    /// </summary>
    public double? Settled(int entry)
    {
        double[] values = [.. _estimates.Select(estimate => estimate[entry])];
        for (int i = values.Length - 2; i > 0; i--)
        {
            if (values[i] != 0 && Agree(values[i], values[i - 1]) && Agree(values[i], values[i + 1]))
            {
                return values[i];
            }
        }

        return values.Length == Steps && Vec.IsZero(values) ? 0 : null;
    }

    /// <summary>The settled value of an entry, if no step at all supports the claimed one. Otherwise null.</summary>
    public double? Refute(int entry, double claimed, double negligible = 0)
    {
        double? settled = Settled(entry);
        negligible += settled == 0 ? CoarsestGradient * Math.Abs(_gradient[entry]) : 0;
        double allowance = (Match * Math.Abs(claimed)) + negligible;
        return _estimates.Exists(estimate => Math.Abs(estimate[entry] - claimed) <= allowance) ? null : settled;
    }
}
