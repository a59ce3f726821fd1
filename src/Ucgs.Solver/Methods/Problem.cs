using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Methods;

/// <summary>
/// A solve's evaluations, oracle calls and projections. Each one asks the budget first, is counted, and has its
/// answer checked. False means that the solve has ended.
/// </summary>
internal sealed class Problem(Objective objective, FeasibleSet set)
{
    public Objective Objective => objective;

    public FeasibleSet Set => set;

    public Budget Budget { get; } = new();

    public NoiseGauge Gauge { get; } = new();

    public long Gradients { get; private set; }

    public long Values { get; private set; }

    public long OracleCalls { get; private set; }

    public long Projections { get; private set; }

    public void ResetCounts() => (Gradients, Values, OracleCalls, Projections) = (0, 0, 0, 0);

    /// <summary>Computes a point's image.</summary>
    public bool Lift(Point point, bool evenIfStopped = false)
    {
        if (objective.ImageLength > 0)
        {
            if (!evenIfStopped && !Budget.Allows())
            {
                return false;
            }

            objective.Lift(point.X, point.Image);
        }

        point.Drift = 0;
        return true;
    }

    public bool Evaluate(Point point, bool evenIfStopped = false)
    {
        if (!evenIfStopped && !Budget.Allows())
        {
            return false;
        }

        Values++;
        point.Value = objective.ValueAt(point.X, point.Image);
        Gauge.NoteValue(point.Value);
        return Finite(point.Value);
    }

    /// <summary>Sets the point's value, and the tangent there.</summary>
    public bool Linearize(Point point, Cut tangent, bool evenIfStopped = false)
    {
        if (!evenIfStopped && !Budget.Allows())
        {
            return false;
        }

        Gradients++;
        point.Value = objective.GradientAt(point.X, point.Image, tangent.Slope, out double magnitude);
        tangent.Offset = point.Value - Vec.Dot(tangent.Slope, point.X);
        tangent.OffsetError = Cut.Rounding * (Math.Abs(point.Value) + Vec.AbsoluteDot(tangent.Slope, point.X) + magnitude);
        tangent.SlopeError = 0;
        Gauge.NoteValue(point.Value);
        return Finite(tangent.OffsetError);
    }

    /// <summary>Calls the proven oracle. A zero direction, which every point minimises, is answered with <paramref name="anyPoint"/>.</summary>
    public bool Minimize(ReadOnlySpan<double> direction, double tolerance, ReadOnlySpan<double> anyPoint, Span<double> vertex, out double error)
    {
        error = 0;
        if (!Admits(direction))
        {
            return false;
        }

        if (Vec.IsZero(direction))
        {
            anyPoint.CopyTo(vertex);
            return true;
        }

        return MinimizeRegardless(direction, tolerance, vertex, out error);
    }

    /// <summary>Calls the proven oracle whatever the budget says: a solve must have one feasible point to return.</summary>
    public bool MinimizeRegardless(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex, out double error)
    {
        OracleCalls++;
        error = set.MinimizeCore(direction, tolerance, vertex);
        return Finite(vertex) && (error >= 0 || Budget.Stop(double.IsNaN(error) ? SolveStatus.NonFiniteValue : SolveStatus.InconsistentOracle));
    }

    /// <summary>Calls the unproven oracle. False if the set has none, or if the solve has ended.</summary>
    public bool TryEstimate(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        if (!set.MayEstimate || !Admits(direction) || Vec.IsZero(direction) || !set.EstimateCore(direction, tolerance, vertex))
        {
            return false;
        }

        OracleCalls++;
        return Finite(vertex);
    }

    public bool Project(ReadOnlySpan<double> x, Span<double> nearest, bool evenIfStopped = false)
    {
        if (!evenIfStopped && !Admits(x))
        {
            return false;
        }

        Projections++;
        set.ProjectCore(x, nearest);
        return Finite(nearest);
    }

    // The inputs were finite, so a request that is not has overflowed in our own arithmetic.
    private bool Admits(ReadOnlySpan<double> request) => Budget.Allows() && (Vec.IsFinite(request) || Budget.Stop(SolveStatus.PrecisionLimit));

    private bool Finite(double value) => double.IsFinite(value) || Budget.Stop(SolveStatus.NonFiniteValue);

    private bool Finite(ReadOnlySpan<double> values) => Vec.IsFinite(values) || Budget.Stop(SolveStatus.NonFiniteValue);
}
