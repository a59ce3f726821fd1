using Ucgs.Certification;
using Ucgs.Objectives;
using Ucgs.Refinement;
using Ucgs.Sets;
using Ucgs.Sliding;

namespace Ucgs.Methods;

/// <summary>The default method: Algorithm 3 with a thriftier line search, more bounds, restarts and two refinements.</summary>
internal sealed class AcceleratedPolicy : LineSearchPolicy
{
    private const int RestsBeforeShrinking = 3;

    private readonly double? _initialLipschitz;
    private readonly SecondOrder? _newton;
    private readonly QuasiNewton? _learnt;
    private readonly CuttingPlanes? _cuttingPlanes;
    private readonly SlopeBalance? _balance;
    private readonly ProgramView? _projected;
    private readonly Point _spare;
    private double _gapAtRestart;
    private int _rests;
    private bool _lipschitzIsTested;

    public AcceleratedPolicy(Workspace workspace, Problem problem, Certificate certificate, Iterates iterates, SolverOptions options, Slider slider)
        : base(problem, certificate, iterates)
    {
        (_initialLipschitz, _spare) = (options.InitialLipschitz, problem.NewPoint(workspace));
        _projected = slider is ProjectionSlider or DiagonalProjectionSlider ? certificate.Multipliers?.Own : null;
        _learnt = SecantSteps.For(workspace, problem, certificate, iterates, options, slider);

        // The loop's projections find a nearest point sooner than steps by the oracle do.
        bool projects = problem.Objective is SquaredDistance && slider is ProjectionSlider && problem.Set.Polyhedral is null
            && problem.Set is not NormBall { IsRound: true };
        _newton = _learnt is null or { PrecedesNewton: true } && !projects
            ? SecondOrder.IfApplicable(workspace, problem, certificate, iterates, slider)
            : null;
        _cuttingPlanes = CuttingPlanes.IfApplicable(workspace, problem, certificate, iterates);
        _balance = SlopeBalance.IfApplicable(workspace, problem, certificate, iterates);
    }

    public override bool IsAtRest => _rests > 0;

    public override bool CanTryAfresh => true;

    /// <summary>An estimate. It only sets η, so no bound depends on it.</summary>
    protected override double DiameterSquared => Certificate.ReachSquared;

    protected override double MostGrowth => 4;

    public override bool TryGuessStart(Span<double> start, bool warm) =>
        (_projected is not null || Problem.Enclosure is { IsNeeded: true }) && _newton?.TryGuessStart(start, warm) == true;

    public override string? Explain() =>
        _learnt is not null && _newton is not null ? $"{_learnt.Explain()}, and then {_newton.Explain()}"
        : _learnt?.Explain() ?? _newton?.Explain();

    public override void Begin(bool warm)
    {
        (_gapAtRestart, _rests, _lipschitzIsTested) = (double.PositiveInfinity, 0, false);
        _newton?.Reset(warm);
        _cuttingPlanes?.Reset();
        if (_projected is not null)
        {
            ProveTangent();
        }
        else if (!Certificate.IsClosed)
        {
            Certificate.Prove(Iterates.Tangent, Certificate.Tolerance / 4);
        }

        BeginSearch(warm ? Lipschitz : _initialLipschitz ?? NaturalLipschitz());
        _learnt?.Reset(warm);
        _balance?.Reset();
        if ((warm || _projected is not null) && _learnt is not { Leads: true } && Problem.Budget.MaxIterations > 0)
        {
            _newton?.Refine();
        }
    }

    // An L that kinks or earlier data drove up can freeze the steps, and old tangents can blur the cutting planes.
    public override void TryAfresh()
    {
        Iterates.RestartAt(Certificate.EvaluateBest());
        Certificate.Prove(Iterates.Tangent, Certificate.Tolerance / 4);
        _cuttingPlanes?.Reset();
        BeginSearch(NaturalLipschitz());
    }

    // The step is as long as the point itself. Within that distance no value is lower by more than the tangent's fall.
    public override bool IsStationary()
    {
        ReadOnlySpan<double> x = Iterates.Probe.X, slope = Iterates.Tangent.Slope;
        double rounding = 3e4 * Problem.Gauge.ValueError, length = Vec.Norm(x), fall = length * Vec.Norm(slope);
        if (fall > rounding && Problem.Set.CanProject && double.IsFinite(fall))
        {
            Vec.AddScaled(x, -length / Vec.Norm(slope), slope, _spare.X);
            Problem.Project(_spare.X, Iterates.NextAverage.X);
            fall = -Vec.Measure(slope, x, Iterates.NextAverage.X).Slope;
            fall *= length / Math.Max(Math.Sqrt(Vec.DistanceSquared(x, Iterates.NextAverage.X)), 1e-9 * length);
        }

        return fall <= rounding && length > 0 && Iterates.Probe.Value <= Certificate.Upper + rounding;
    }

    public override bool TryShortcut()
    {
        bool wasOpen = !Certificate.IsClosed;
        _balance?.Refine();
        if (wasOpen && Certificate.IsClosed)
        {
            return true;
        }

        // The steps earn a factored Newton step as the loop's trials would. One by products waits until they are slow.
        bool stepped = _learnt?.TryStep(Lipschitz) ?? false;
        if (stepped && Problem.Dimension <= Hessian.MostVariables)
        {
            _newton?.NoteTrial();
            _newton?.Refine();
        }

        return stepped;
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

    public override void Conclude(in StepParameters step, in Trial trial)
    {
        RecordDecay(step);
        bool overshot = HasOvershot();
        Certificate.Offer(Iterates.Probe);
        AdaptLipschitz(trial);
        ProveBounds();
        TryVertexIfLinear(trial);

        // Unguarded restarts stall on nonsmooth problems, so the gap must halve between two.
        if (overshot && Certificate.Gap <= _gapAtRestart / 2)
        {
            _gapAtRestart = Certificate.Gap;
            Iterates.Restart();
        }

        _newton?.Refine();
        _cuttingPlanes?.Refine();
        _learnt?.NoteIteration();
    }

    // With no vertex to measure the set by, the point's own size stands in.
    private double NaturalLipschitz()
    {
        double size = DiameterSquared > 0 || _projected is null ? Math.Sqrt(DiameterSquared) : Vec.SumAbsolute(Certificate.Best);
        return Problem.Norm.SlopeOf(Iterates.Tangent.Slope) / size is var natural and > 0 and < double.PositiveInfinity ? natural : 1;
    }

    // Whether the gradient step, from z to y, opposes the way that y has just moved.
    private bool HasOvershot()
    {
        Span<double> moved = _spare.X;
        Vec.AddScaled(Iterates.Average.X, -1, Iterates.NextAverage.X, moved);
        return Vec.Measure(Problem.Norm.Apply(moved), Iterates.Average.X, Iterates.Probe.X).Slope > 0;
    }

    // L shrinks only when the last step showed room to spare. It grows a little when only the slack let the step pass:
    // otherwise x can swing for ever at the size that the slack hides, which keeps the gradient, and so the gap, from falling.
    private void AdaptLipschitz(in Trial trial)
    {
        double allowed = Lipschitz / 2 * trial.LengthSquared;
        if (allowed > 10 * trial.Noise)
        {
            _rests = 0;
            double used = trial.Excess / allowed;
            _lipschitzIsTested |= used >= 0.125;
            Lipschitz *= used switch { < 0.125 => 0.5, < 0.8 => 0.8, <= 1 => 1, _ => 1.25 };
            return;
        }

        // The step is lost in rounding. An L that no step has tested may be the cause.
        if (++_rests >= RestsBeforeShrinking && !_lipschitzIsTested)
        {
            Lipschitz /= 4;
        }

        // Or x has come to rest, and y would only creep after it.
        Problem.Evaluate(Iterates.Center);
        Certificate.Offer(Iterates.Center);
    }

    private void ProveBounds()
    {
        ProveTangent();
        if (Iterates.Count > 1 && !Problem.IsLazy && _projected is null)
        {
            Certificate.ProveIfPromising(Iterates.LowerModel, Iterates.Center.X);
        }
    }

    // A polyhedron's oracle is a linear program, but its projection has left multipliers that prove nearly as much.
    private void ProveTangent()
    {
        if (_projected is null)
        {
            Certificate.ProveIfPromising(Iterates.Tangent, Iterates.Center.X);
        }
        else if (!Certificate.IsClosed)
        {
            Certificate.ProveByMultipliers(_projected, Iterates.Tangent, Iterates.Tangent.Slope, Iterates.Probe, withCosts: false);
        }
    }

    // Where f looks linear, its minimum is the oracle's vertex.
    private void TryVertexIfLinear(in Trial trial)
    {
        if (IsAtRest || Math.Abs(trial.Excess) > trial.Noise || Iterates.Count > 1 || Certificate.IsClosed)
        {
            return;
        }

        Certificate.Vertex.CopyTo(_spare.X);
        Problem.Lift(_spare);
        Problem.Evaluate(_spare);
        Certificate.Offer(_spare);
    }
}
