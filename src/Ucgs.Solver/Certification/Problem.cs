using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Certification;

/// <summary>
/// A solve's evaluations, oracle calls and projections. Each one asks the budget first, is counted, and has its answer
/// checked. Once the solve has ended they do nothing, and a point that was not evaluated has the value NaN.
/// </summary>
internal sealed class Problem
{
    /// <summary>The violation that a point of the set may show, relative to the constraint's terms at that point.</summary>
    public const double Feasibility = 1e-10;

    // A blend of images that cancels by more than this has too few digits left, and is computed afresh.
    private const double MostCancellation = 64;

    private readonly IEstimator? _estimator;

    public Problem(Workspace workspace, Objective objective, FeasibleSet set, Metric? metric)
    {
        (Objective, Set, Terms, _estimator) = (objective, set, Term.Of(objective), set.Estimator);
        (Norm, IsProven) = (new MetricNorm(workspace, set.Dimension, metric), objective.IsProven && !set.IsCustom);
        HasDomain = Array.Exists(Terms, term => term.Objective.Domain is not null);
        StrongConvexity = StrongConvexity.IfApplicable(workspace, this, isOpen: set.Openness is { IsOpen: true });
        Defect = ConvexityDefect.IfApplicable(workspace, this);
        Enclosure = set.Openness is { } open ? new Enclosure(workspace, this, open) : null;
    }

    public Objective Objective { get; }

    /// <summary>The objective as a flat sum.</summary>
    public Term[] Terms { get; }

    public FeasibleSet Set { get; }

    public int Dimension => Set.Dimension;

    public Budget Budget { get; } = new();

    public NoiseGauge Gauge { get; } = new();

    public MetricNorm Norm { get; }

    public StrongConvexity? StrongConvexity { get; }

    /// <summary>The convexity, if it is proven for the objective as it now is.</summary>
    public StrongConvexity? ProvenConvexity => StrongConvexity is { Holds: true } convexity ? convexity : null;

    public ConvexityDefect? Defect { get; }

    public Enclosure? Enclosure { get; }

    /// <summary>An interior-point method over the set's own splitting, which the set may use during a solve.</summary>
    public InteriorSolver? Lent { get; set; }

    /// <summary>The solver that holds the ray, under <see cref="SolveStatus.Unbounded"/>.</summary>
    public IProgramSolver? RayFinder { get; set; }

    /// <summary>Whether and when earlier answers stand in for the oracle. Null for a solver that is never lazy.</summary>
    public Laziness? Laziness { get; set; }

    public bool IsLazy => Laziness is { IsOn: true };

    /// <summary>Whether all of it is our own code and proven convex, so that a contradiction can only be rounding.</summary>
    public bool IsProven { get; }

    /// <summary>Whether some term is known to be infinite on part of space.</summary>
    public bool HasDomain { get; }

    /// <summary>The size of the objective's terms, where the start is a solution and so its value says little of that.</summary>
    public double TypicalValue { get; set; }

    public long Gradients { get; private set; }

    public long Values { get; private set; }

    public long OracleCalls { get; private set; }

    public long Projections { get; private set; }

    public Point NewPoint(Workspace owner) => new(owner, Dimension, Objective.ImageLength);

    /// <summary>Sets the default tolerance from the size of the objective's data, or else from that of some value.</summary>
    public void NoteScale(double value)
    {
        if (Budget.FollowsScale)
        {
            Budget.NoteScale(Objective.NaturalScale() is var natural and > 0 and < double.PositiveInfinity ? natural : value);
        }
    }

    public void ResetCounts() => (Gradients, Values, OracleCalls, Projections) = (0, 0, 0, 0);

    /// <summary>Counts a gradient that a refinement has put together from the terms.</summary>
    public void CountGradient() => Gradients++;

    /// <summary>Counts a projection in another metric.</summary>
    public void CountProjection() => Projections++;

    /// <summary>Computes a point's image.</summary>
    public void Lift(Point point, bool evenIfStopped = false)
    {
        if (Objective.ImageLength > 0 && (evenIfStopped || Budget.Allows()))
        {
            Objective.Lift(point.X, point.Image);
            (point.Drift, point.BlendedSize) = (0, Objective.SizeOf(point.Image));
        }
    }

    /// <summary>Computes a blended image afresh if it has lost its digits, as one does on the way back from far away.</summary>
    public void LiftIfCancelled(Point point)
    {
        if (point.Drift > 0 && point.BlendedSize > MostCancellation * Objective.SizeOf(point.Image))
        {
            Lift(point);
        }
    }

    /// <summary>Sets a point's value, which is infinite outside the objective's domain.</summary>
    public void Evaluate(Point point, bool evenIfStopped = false)
    {
        point.Value = double.NaN;
        if (evenIfStopped || Budget.Allows())
        {
            Values++;
            point.Value = Checked(Objective.ValueAt(point.X, point.Image));
        }
    }

    /// <summary>Sets the point's value, and the tangent there. False if there is no finite tangent.</summary>
    public bool Linearize(Point point, Cut tangent, bool evenIfStopped = false)
    {
        point.Value = double.NaN;
        if (!evenIfStopped && !Budget.Allows())
        {
            return false;
        }

        Gradients++;
        point.Value = Checked(Objective.GradientAt(point.X, point.Image, tangent.Slope, out double magnitude));
        tangent.Offset = point.Value - Vec.Dot(tangent.Slope, point.X);
        tangent.OffsetError = Cut.Rounding * (Math.Abs(point.Value) + Vec.AbsoluteDot(tangent.Slope, point.X) + magnitude);
        tangent.SlopeError = 0;
        if (double.IsFinite(tangent.OffsetError))
        {
            return true;
        }

        // An infinite slope marks the domain's edge, and outside the domain the slope means nothing.
        if (double.IsFinite(point.Value) && tangent.Slope.Contains(double.NaN))
        {
            Budget.Stop(SolveStatus.NonFiniteValue);
        }

        tangent.Clear();
        return false;
    }

    /// <summary>
    /// Calls the proven oracle, and returns the error that it admits. A zero direction, which every point minimises, is
    /// answered with <paramref name="anyPoint"/>.
    /// </summary>
    public double Minimize(ReadOnlySpan<double> direction, double tolerance, ReadOnlySpan<double> anyPoint, Span<double> vertex)
    {
        if (Admits(direction) && !Vec.IsZero(direction))
        {
            return MinimizeRegardless(direction, tolerance, vertex);
        }

        anyPoint.CopyTo(vertex);
        return 0;
    }

    /// <summary>Calls the proven oracle whatever the budget says: a solve must have one feasible point to return.</summary>
    public double MinimizeRegardless(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        OracleCalls++;
        Enclosure?.Give(vertex);
        double error = Set.MinimizeCore(direction, tolerance, vertex);
        if (!Vec.IsFinite(vertex) || !(error >= 0))
        {
            Budget.Stop(error < 0 && Vec.IsFinite(vertex) ? SolveStatus.InconsistentOracle : SolveStatus.NonFiniteValue);
        }
        else if (Budget.IsRunning)
        {
            Laziness?.Memory.Remember(vertex);
        }

        return error;
    }

    /// <summary>Finds a good vertex with no proof: an earlier answer, or the set's estimate. False if there is none.</summary>
    public bool TryEstimate(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        if ((_estimator is null && !IsLazy) || !Admits(direction))
        {
            return false;
        }

        if (IsLazy)
        {
            Laziness!.Memory.Recall(direction, vertex);
            return true;
        }

        if (Vec.IsZero(direction) || !_estimator!.Estimate(direction, tolerance, vertex))
        {
            return false;
        }

        OracleCalls++;
        RequireFinite(vertex);
        return Budget.IsRunning;
    }

    public void Project(ReadOnlySpan<double> x, Span<double> nearest, bool evenIfStopped = false)
    {
        if (evenIfStopped || Admits(x))
        {
            Projections++;
            Set.ProjectCore(x, nearest);
            RequireFinite(nearest);
        }
    }

    public void RequireFinite(ReadOnlySpan<double> point)
    {
        if (!Vec.IsFinite(point))
        {
            Budget.Stop(SolveStatus.NonFiniteValue);
        }
    }

    // The inputs were finite, so a request that is not has overflowed in our own arithmetic.
    private bool Admits(ReadOnlySpan<double> request)
    {
        if (Budget.Allows() && !Vec.IsFinite(request))
        {
            Budget.Stop(SolveStatus.Stalled);
        }

        return Budget.IsRunning;
    }

    private double Checked(double value)
    {
        Gauge.NoteValue(value);
        if (value > double.NegativeInfinity)
        {
            return value;
        }

        Budget.Stop(SolveStatus.NonFiniteValue);
        return double.NaN;
    }
}
