using Ucgs.Refinement;
using Ucgs.Sliding;

namespace Ucgs.Methods;

/// <summary>The default method: Algorithm 3 with a thriftier line search, more bounds, restarts and two refinements.</summary>
internal sealed class AcceleratedPolicy : LineSearchPolicy
{
    private const int RestsBeforeShrinking = 3;

    private readonly double? _initialLipschitz;
    private readonly NewtonRefinement? _newton;
    private readonly CuttingPlanes? _cuttingPlanes;
    private double _gapAtRestart;
    private int _rests;
    private bool _lipschitzIsTested;

    public AcceleratedPolicy(Workspace workspace, Problem problem, Certificate certificate, Iterates iterates, SolverOptions options, InnerSolver inner)
        : base(problem, certificate, iterates)
    {
        _initialLipschitz = options.InitialLipschitz;
        _newton = inner == InnerSolver.Projection ? NewtonRefinement.IfApplicable(workspace, problem, certificate, iterates) : null;
        _cuttingPlanes = CuttingPlanes.IfApplicable(workspace, problem, certificate, iterates);
    }

    public override bool IsAtRest => _rests > 0;

    /// <summary>An estimate. It only sets η, so no bound depends on it.</summary>
    protected override double DiameterSquared => Certificate.ReachSquared;

    protected override double MostGrowth => 4;

    public override bool Begin(bool warm)
    {
        (_gapAtRestart, _rests, _lipschitzIsTested) = (double.PositiveInfinity, 0, false);
        _newton?.Reset(warm);
        _cuttingPlanes?.Reset();
        if (!Certificate.IsClosed && !Certificate.Prove(Iterates.Tangent, Certificate.Tolerance / 4, out _))
        {
            return false;
        }

        BeginSearch(warm ? Lipschitz : _initialLipschitz ?? NaturalLipschitz());
        return !warm || RefineByNewton();
    }

    // An L that kinks or earlier data drove up can freeze the steps, and old tangents can blur the cutting planes.
    public override bool TryAfresh()
    {
        if (!Problem.Budget.Allows() || !Certificate.EvaluateBest(Iterates.NextAverage) || !Iterates.RestartAt(Iterates.NextAverage))
        {
            return false;
        }

        _cuttingPlanes?.Reset();
        BeginSearch(NaturalLipschitz());
        return true;
    }

    public override SlidingRule SlidingRule(in StepParameters step) =>
        new() { TightGap = Certificate.Tolerance / 4, MostSteps = (int)Math.Min(2000 + (24L * Iterates.Count), int.MaxValue) };

    public override bool Accepts(in StepParameters step, in Trial trial)
    {
        _newton?.NoteTrial();
        bool descends = DescendsOrBacktracks(step, trial);
        _lipschitzIsTested |= !descends;
        return descends;
    }

    public override bool Conclude(in StepParameters step, in Trial trial)
    {
        RecordDecay(step);
        bool overshot = HasOvershot();
        if (!(Certificate.Offer(Iterates.Probe) && AdaptLipschitz(trial) && ProveBounds() && TryVertexIfLinear(trial)))
        {
            return false;
        }

        // Unguarded restarts stall on nonsmooth problems, so the gap must halve between two.
        if (overshot && Certificate.Gap <= _gapAtRestart / 2)
        {
            _gapAtRestart = Certificate.Gap;
            Iterates.Restart();
        }

        return RefineByNewton() && (_cuttingPlanes?.Refine() ?? true);
    }

    private double NaturalLipschitz() =>
        Vec.Norm(Iterates.Tangent.Slope) / Math.Sqrt(DiameterSquared) is var natural and > 0 and < double.PositiveInfinity ? natural : 1;

    private bool RefineByNewton() => _newton?.Refine() ?? true;

    // Whether the gradient step, from z to y, opposes the way that y has just moved.
    private bool HasOvershot()
    {
        Span<double> moved = Iterates.NextAverage.X;
        Vec.AddScaled(Iterates.Average.X, -1, moved, moved);
        return Vec.Measure(moved, Iterates.Average.X, Iterates.Probe.X).Slope > 0;
    }

    // L shrinks only when the last step showed room to spare. It grows a little when only the slack let the step pass:
    // otherwise x can swing for ever at the size that the slack hides, which keeps the gradient, and so the gap, from falling.
    private bool AdaptLipschitz(in Trial trial)
    {
        double allowed = Lipschitz / 2 * trial.LengthSquared;
        if (allowed > 10 * trial.Noise)
        {
            _rests = 0;
            double used = trial.Excess / allowed;
            _lipschitzIsTested |= used >= 0.125;
            Lipschitz *= used switch { < 0.125 => 0.5, < 0.8 => 0.8, <= 1 => 1, _ => 1.25 };
            return true;
        }

        // The step is lost in rounding. An L that no step has tested may be the cause.
        if (++_rests >= RestsBeforeShrinking && !_lipschitzIsTested)
        {
            Lipschitz /= 4;
        }

        // Or x has come to rest, and y would only creep after it.
        return Problem.Evaluate(Iterates.Center) && Certificate.Offer(Iterates.Center);
    }

    private bool ProveBounds() =>
        Certificate.ProveIfPromising(Iterates.Tangent, Iterates.Center.X)
        && (Iterates.Count == 1 || Certificate.ProveIfPromising(Iterates.LowerModel, Iterates.Center.X));

    // Where f looks linear, its minimum is the oracle's vertex.
    private bool TryVertexIfLinear(in Trial trial)
    {
        if (IsAtRest || Math.Abs(trial.Excess) > trial.Noise || Iterates.Count > 1 || Certificate.IsClosed)
        {
            return true;
        }

        Point vertex = Iterates.NextAverage;
        Certificate.Vertex.CopyTo(vertex.X);
        return Problem.Lift(vertex) && Problem.Evaluate(vertex) && Certificate.Offer(vertex);
    }
}
