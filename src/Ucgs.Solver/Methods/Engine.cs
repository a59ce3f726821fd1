using Ucgs.Objectives;
using Ucgs.Sets;
using Ucgs.Sliding;

namespace Ucgs.Methods;

/// <summary>The one outer loop. A <see cref="Policy"/> makes it a particular method.</summary>
internal sealed class Engine
{
    private const int LeastStall = 200;

    private readonly Problem _problem;
    private readonly Certificate _certificate;
    private readonly Iterates _iterates;
    private readonly Slider _slider;
    private readonly Policy _policy;
    private readonly Starter _starter;
    private int _iterations, _lastProgress;
    private double _gapAtLastProgress, _untestedValue;
    private bool _triedAfresh;

    public Engine(Workspace workspace, Objective objective, FeasibleSet set, SolverOptions options, InnerSolver inner)
    {
        _problem = new Problem(objective, set);
        _certificate = new Certificate(workspace, _problem);
        _iterates = new Iterates(workspace, _problem, _certificate);
        _slider = inner switch
        {
            InnerSolver.Projection => new ProjectionSlider(workspace, _problem),
            InnerSolver.Corrective => new CorrectiveSlider(workspace, _problem, options.CorrectiveCapacity),
            _ => new ConditionalGradientSlider(workspace, _problem),
        };
        _policy = options.Method switch
        {
            Method.Accelerated => new AcceleratedPolicy(workspace, _problem, _certificate, _iterates, options, inner),
            Method.Paper => new PaperPolicy(_problem, _certificate, _iterates, options),
            _ => new ScheduledPolicy(_problem, _certificate, _iterates, options.Schedule ?? Schedule.ConditionalGradient),
        };
        _starter = new Starter(_problem, _certificate, _iterates, _slider, _policy);
    }

    public Budget Budget => _problem.Budget;

    public void Forget() => _starter.Forget();

    public SolveResult Solve(StartKind kind, ReadOnlySpan<double> start, Span<double> solution, in SolveLimits limits, IterationObserver? observer, CancellationToken token)
    {
        Budget.Begin(limits, token);
        _problem.ResetCounts();
        (_iterations, _lastProgress, _gapAtLastProgress, _triedAfresh) = (0, 0, double.PositiveInfinity, false);

        bool stopRequested = false;
        bool running = _starter.Start(kind, start);
        _untestedValue = kind != StartKind.Previous && (_problem.Objective.IsCustom || _problem.Set.IsCustom) ? _certificate.Upper : double.NaN;
        while (running && GoesOn(stopRequested))
        {
            running = Iterate(out StepParameters step);
            stopRequested = running && observer is not null && observer(Describe(step)) == ObserverAction.Stop;
        }

        return Finish(solution);
    }

    /// <summary>One iteration of Algorithm 3. A rejected or interrupted trial changes no iterate.</summary>
    private bool Iterate(out StepParameters step)
    {
        Trial trial;
        do
        {
            step = _policy.Propose(_iterates.Count + 1);    // γₖ, βₖ and ηₖ from the trial Lₖ
            if (!_iterates.Linearize(step.Gamma)            // zₖ and ∇f(zₖ)
                || !Slide(step)                             // xₖ, from the subproblem
                || !_iterates.TryStep(step.Gamma, out trial))   // yₖ and f(yₖ)
            {
                return false;
            }
        }
        while (!_policy.Accepts(step, trial));              // the line search

        _iterations++;
        return _iterates.Accept(step.Gamma)                 // ℓₖ
            && _policy.Conclude(step, trial);               // min ℓₖ, for the stopping test
    }

    private bool Slide(in StepParameters step)
    {
        if (step.Beta > 0)
        {
            var subproblem = new Subproblem(_iterates.Tangent.Slope, _iterates.Center.X, step.Beta, step.Eta, _policy.SlidingRule(step));
            return _slider.Slide(subproblem, _iterates.NextCenter.X);
        }

        // The subproblem is linear: one oracle call solves it, and proves a bound as well.
        bool solved = _certificate.Prove(_iterates.Tangent, _certificate.Tolerance / 4, out _);
        _certificate.Vertex.CopyTo(_iterates.NextCenter.X);
        return solved;
    }

    /// <summary>The stopping test of every method. Convergence is looked at first, and only on a confirmed value.</summary>
    private bool GoesOn(bool stopRequested)
    {
        bool stuck = IsStalled() && !TryAfreshOnce();
        SolveStatus limit =
            stuck || _certificate.IsAtResolution ? SolveStatus.PrecisionLimit
            : stopRequested ? SolveStatus.Stopped
            : _iterations >= Budget.MaxIterations ? SolveStatus.IterationLimit
            : SolveStatus.NotSolved;
        if (Budget.IsRunning && _certificate.IsClosed && (_policy.MayStop || limit != SolveStatus.NotSolved))
        {
            if (!_certificate.Confirm(_iterates.NextAverage) || !CrossExamineIfUnmoved())
            {
                return false;
            }

            if (_certificate.IsClosed)
            {
                return Budget.Stop(SolveStatus.Converged);
            }
        }

        return limit == SolveStatus.NotSolved ? Budget.Allows() : Budget.Stop(limit);
    }

    // The gap has not shrunk by a hundredth in as many iterations as it took to get there, and rounding can explain that.
    private bool IsStalled()
    {
        if (_certificate.Gap < 0.99 * _gapAtLastProgress)
        {
            (_lastProgress, _gapAtLastProgress, _triedAfresh) = (_iterations, _certificate.Gap, false);
        }

        return _iterations - _lastProgress > Math.Max(LeastStall, _lastProgress) && (_certificate.IsNearResolution || _policy.IsAtRest);
    }

    private bool TryAfreshOnce()
    {
        if (_triedAfresh || !_policy.TryAfresh())
        {
            return false;
        }

        (_lastProgress, _triedAfresh) = (_iterations, true);
        return true;
    }

    // A cold solve of a user's own problem that never improved on its start has had no chance to meet a fault.
    private bool CrossExamineIfUnmoved() =>
        _certificate.Upper != _untestedValue || _iterations > 1 || _certificate.CrossExamine(_iterates.Tangent, _iterates.NextAverage, _iterates.NextCenter.X);

    private SolveResult Finish(Span<double> solution)
    {
        // Past a deadline there is no time for another product; the blended value is within a few ulps.
        if (Budget.Status is not (SolveStatus.TimeLimit or SolveStatus.Cancelled))
        {
            _certificate.Confirm(_iterates.NextAverage);
        }

        _starter.NoteEnd();
        _certificate.Best.CopyTo(solution);
        return new SolveResult
        {
            Status = Budget.Status,
            Value = _certificate.Upper,
            LowerBound = Budget.Status == SolveStatus.InconsistentOracle || !double.IsFinite(_certificate.Gap) ? double.NegativeInfinity : _certificate.Lower,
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
        GradientEvaluations = _problem.Gradients,
        LinearOptimizations = _problem.OracleCalls,
        Elapsed = Budget.Elapsed,
        Iterate = _iterates.Average.X,
        IterateValue = _iterates.Average.Value,
        Step = step,
    };
}
