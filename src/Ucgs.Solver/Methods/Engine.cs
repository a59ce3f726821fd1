using Ucgs.Certification;
using Ucgs.Objectives;
using Ucgs.Sets;
using Ucgs.Sliding;

namespace Ucgs.Methods;

/// <summary>The one outer loop. A <see cref="Policy"/> makes it a particular method.</summary>
internal sealed class Engine
{
    private readonly Problem _problem;
    private readonly Certificate _certificate;
    private readonly Iterates _iterates;
    private readonly Slider _slider;
    private readonly Policy _policy;
    private readonly Starter _starter;
    private readonly Termination _termination;
    private int _iterations;

    public Engine(Workspace workspace, Objective objective, FeasibleSet set, SolverOptions options, InnerSolver inner)
    {
        _problem = new Problem(workspace, objective, set, options.Metric);
        _certificate = new Certificate(workspace, _problem);
        _iterates = new Iterates(workspace, _problem, _certificate);
        _slider = Slider.Create(workspace, _problem, options, inner);
        _policy = options.Method switch
        {
            Method.Accelerated => new AcceleratedPolicy(workspace, _problem, _certificate, _iterates, options, _slider),
            Method.Paper => new PaperPolicy(_problem, _certificate, _iterates, options),
            _ => new ScheduledPolicy(_problem, _certificate, _iterates, options.Schedule ?? Schedule.ConditionalGradient),
        };
        _starter = new Starter(workspace, _problem, _certificate, _iterates, _slider, _policy);
        _termination = new Termination(_problem, _certificate, _iterates, _policy);
    }

    public Budget Budget => _problem.Budget;

    public void Forget() => _starter.Forget();

    /// <summary>Does what a first solve would otherwise have to.</summary>
    public void Prepare()
    {
        Budget.Begin(new SolveLimits { TimeLimit = Timeout.InfiniteTimeSpan }, default);
        if (_problem.Lent is null || _problem.Set is not ConstraintSet)
        {
            _problem.Set.Reserve();
        }

        _problem.Enclosure?.Prepare();
    }

    public string? Explain() => _policy.Explain();

    public void ReadMultipliers(Span<double> rows, Span<double> bounds, Span<double> limits, Span<double> cones)
    {
        if (_problem.Set is not ConstraintSet)
        {
            throw new InvalidOperationException("Only a Polyhedron or a ConicSet has multipliers to read.");
        }

        RequireCurrent("are no multipliers");
        _certificate.Multipliers!.Write(_certificate.Best, Math.Max(_certificate.Gap, _certificate.Tolerance), rows, bounds, limits, cones);
    }

    public void ReadRay(Span<double> ray)
    {
        RequireCurrent("is no ray");
        (_problem.RayFinder ?? throw new InvalidOperationException("There is no ray: the last solve did not end Unbounded.")).Ray.CopyTo(ray);
    }

    public void ReadReach(Span<double> reach)
    {
        RequireCurrent("is no reach");
        reach.Fill(double.PositiveInfinity);
        (_certificate.RestsOnReach ? _problem.Enclosure!.Radii : default).CopyTo(reach);
    }

    public SolveResult Solve(StartKind kind, ReadOnlySpan<double> start, Span<double> solution, in SolveLimits limits, IterationObserver? observer, CancellationToken token)
    {
        Budget.Begin(limits, token);
        _problem.ResetCounts();
        _iterations = 0;
        _starter.Start(kind, start);
        _termination.Begin(isCold: kind != StartKind.Previous);
        _termination.Rule(_iterations, stopRequested: false);
        while (Budget.IsRunning)
        {
            StepParameters step = _policy.TryShortcut() ? CountShortcut() : Iterate();
            _starter.RepairStray();
            _problem.Laziness?.Review(new Tally(_certificate.Gap, _problem.OracleCalls, _problem.Gradients), _iterates.Tangent.Slope);
            bool stopRequested = Budget.IsRunning && observer?.Invoke(Describe(step)) == ObserverAction.Stop;
            _termination.Rule(_iterations, stopRequested);
        }

        return Finish(solution);
    }

    /// <summary>One iteration of Algorithm 3. A rejected or interrupted trial changes no iterate.</summary>
    private StepParameters Iterate()
    {
        StepParameters step;
        Trial trial;
        do
        {
            step = _policy.Propose(_iterates.Count + 1);    // γₖ, βₖ and ηₖ from the trial Lₖ
            _iterates.Linearize(step.Gamma);                // zₖ and ∇f(zₖ)
            Slide(step);                                    // xₖ, from the subproblem
            trial = TryStep(step);                          // yₖ and f(yₖ)
            if (Budget.HasEnded)
            {
                return step;
            }
        }
        while (!_policy.Accepts(step, trial));              // the line search

        _iterations++;
        _iterates.Accept(step.Gamma);                       // ℓₖ
        _policy.Conclude(step, trial);                      // min ℓₖ, for the stopping test
        return step;
    }

    private StepParameters CountShortcut()
    {
        _iterations++;
        return _policy.Propose(1);
    }

    private void Slide(in StepParameters step)
    {
        if (step.Beta == 0)
        {
            // The subproblem is linear: one oracle call solves it, and proves a bound as well.
            _certificate.Prove(_iterates.Tangent, _certificate.Tolerance / 4);
            _certificate.Vertex.CopyTo(_iterates.NextCenter.X);
        }
        else if (Budget.IsRunning)
        {
            SlidingRule rule = _policy.SlidingRule(step);
            var subproblem = new Subproblem(_iterates.Tangent.Slope, _iterates.Center.X, _problem.Norm, step, rule);
            _slider.Slide(subproblem, _iterates.NextCenter.X);
        }
    }

    // An inner solver that kept an answer outside the domain would find it good enough for the next trial too.
    private Trial TryStep(in StepParameters step)
    {
        Trial trial = _iterates.TryStep(step.Gamma);
        if (double.IsInfinity(trial.Excess) && Budget.IsRunning)
        {
            _slider.Recenter(_iterates.Center.X);
        }

        return trial;
    }

    private void RequireCurrent(string lack)
    {
        if (!_starter.IsCurrent)
        {
            throw new InvalidOperationException($"There {lack}: no solve has ended well since the problem last changed.");
        }
    }

    private SolveResult Finish(Span<double> solution)
    {
        // Past a deadline there is no time for another product; the blended value is within a few ulps.
        if (Budget.Status is not (SolveStatus.TimeLimit or SolveStatus.Cancelled))
        {
            _certificate.Confirm();
        }

        _certificate.PreferAbsolute();
        _starter.NoteEnd();
        double? given = _problem.Set.Openness?.GivenReach;
        _certificate.Best.CopyTo(solution);
        bool hasBound = Budget.Status is not (SolveStatus.InconsistentOracle or SolveStatus.Unbounded) && double.IsFinite(_certificate.Gap);
        return new SolveResult
        {
            Status = Budget.Status,
            Value = _certificate.Upper,
            LowerBound = hasBound ? _certificate.Lower : double.NegativeInfinity,
            Tolerance = _certificate.Tolerance,
            Reach = given ?? (hasBound && _certificate.RestsOnReach ? Vec.Min(_problem.Enclosure!.Radii) : null),
            AtReach = given is not null && _problem.Set.Openness!.LiesAtReach(_certificate.Best),
            StallCause = Budget.Status == SolveStatus.Stalled ? _termination.StallCause() : null,
            Iterations = _iterations,
            GradientEvaluations = _problem.Gradients,
            ValueEvaluations = _problem.Values,
            LinearOptimizations = _problem.OracleCalls,
            Projections = _problem.Projections,
            Elapsed = Budget.Elapsed,
        };
    }

    private Iteration Describe(in StepParameters step) => new()
    {
        Number = _iterations,
        Value = _certificate.Upper,
        LowerBound = _certificate.Lower,
        Tolerance = _certificate.Tolerance,
        GradientEvaluations = _problem.Gradients,
        LinearOptimizations = _problem.OracleCalls,
        Elapsed = Budget.Elapsed,
        Iterate = _iterates.Average.X,
        IterateValue = _iterates.Average.Value,
        Step = step,
    };
}
