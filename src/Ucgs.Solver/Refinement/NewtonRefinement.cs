using Ucgs.Certification;

namespace Ucgs.Refinement;

/// <summary>Damped Newton steps for a smooth objective. Each kind of step is taken less often after one that did not pay.</summary>
internal sealed class NewtonRefinement(Workspace workspace, Problem problem, Certificate certificate, Iterates iterates, Hessian hessian, NewtonStep[] steps)
    : SecondOrder(workspace, problem, hessian)
{
    private const int MostInARow = 8, MostDampings = 24, MostFaceDampings = 4, Slow = 12, HalvingsAhead = 12;

    // A thorough step waits this many times its cost, so that a cheaper one gets its chance.
    private const double Deference = 2;

    // Where f has a domain, a step that promises this many tolerances is taken only to this share.
    private const double Long = 100, ShareInDomain = 0.95;

    private readonly Point _candidate = problem.NewPoint(workspace), _damped = problem.NewPoint(workspace);
    private readonly Block _slope = workspace.Doubles(problem.Dimension);
    private readonly (double Work, double Patience)[] _credit = new (double, double)[steps.Length];
    private readonly DirectSolve? _direct = DirectSolve.IfApplicable(workspace, problem, hessian, steps);
    private double _lastUpper, _gapAtHalving;
    private long _slowTrials;
    private bool _isEager, _triedOrigin, _isGuessed;

    public override string Explain() =>
        (_direct?.Choose() is { } plan ? $"{plan.Name}, since {plan.Reason}. If that falls short, " : "")
        + $"Newton's method, by {string.Join(" or ", steps.Select(step => step.Name))}";

    public override bool TryGuessStart(Span<double> start, bool warm) => _isGuessed = _direct?.TryGuess(start, warm) ?? false;

    /// <summary>A warm solve is likely on the right face already, so it inherits the work that paid for the last step.</summary>
    public override void Reset(bool warm)
    {
        for (int i = 0; i < steps.Length; i++)
        {
            _credit[i] = (warm ? _credit[i].Work : 0, i == 0 ? 1 : Deference);
            steps[i].Reset(warm);
        }

        if (_isGuessed)
        {
            _isGuessed = false;
            Prove(_direct!.View, isWhole: true, hasSettled: true);
        }

        // On a set of constraints a projection costs about as much as a Newton step, so the steps come first.
        (_lastUpper, _isEager, _triedOrigin) = (certificate.Upper, Problem.Set.Program is not null, warm);
        (_gapAtHalving, _slowTrials) = (certificate.Gap, 0);
    }

    public override void NoteTrial()
    {
        foreach (ref (double Work, double Patience) credit in _credit.AsSpan())
        {
            credit.Work += TrialCost;
        }

        // A loop that takes this long to halve the gap has many such halvings ahead.
        if (++_slowTrials >= Slow && steps[0].IsLastResort)
        {
            _credit[0].Work = Math.Max(_credit[0].Work, HalvingsAhead * _slowTrials * TrialCost);
        }
    }

    public override void Refine()
    {
        double outerGain = _lastUpper - certificate.Upper;
        NotePace();
        int first = _isEager && steps.Length > 1 && !certificate.IsClosed ? Cheapest() : 0;
        for (int turn = 0; turn < steps.Length && !certificate.IsClosed && Problem.Budget.IsRunning; turn++)
        {
            int i = (first + turn) % steps.Length;
            double cost = steps[i] is WalkStep && _direct is { MayDrift: true }
                ? double.PositiveInfinity
                : steps[i].Plan(steps[i].IsWhole ? certificate.Best : iterates.Center.X);
            if (_credit[i].Patience * cost <= _credit[i].Work || (_isEager && double.IsFinite(cost)))
            {
                bool paid = TakeWhileTheyPay(steps[i], cost, Math.Max(cost, _credit[i].Work), outerGain);
                _credit[i] = paid ? (Math.Max(_credit[i].Work, _isEager ? cost : 0), 1) : (0, 2 * _credit[i].Patience);
                (_gapAtHalving, _slowTrials) = (certificate.Gap, 0);
            }
        }

        (_lastUpper, _isEager) = (certificate.Upper, false);
    }

    // An iterative step is credited only with the trials since the loop last halved the gap.
    private void NotePace()
    {
        if (certificate.Gap < _gapAtHalving / 2)
        {
            (_gapAtHalving, _slowTrials) = (certificate.Gap, 0);
            for (int i = 0; i < steps.Length; i++)
            {
                _credit[i].Work = steps[i].IsIterative ? 0 : _credit[i].Work;
            }
        }
    }

    // The first kind keeps its face from solve to solve, and lands on bounds exactly, so another must be far cheaper.
    private int Cheapest()
    {
        (int cheapest, double least) = (0, steps[0].Plan(certificate.Best) / Planner.WalkAdvantage);
        for (int i = 1; i < steps.Length; i++)
        {
            double cost = i == 1 || !steps[i].IsIterative ? steps[i].Plan(certificate.Best) : double.PositiveInfinity;
            (cheapest, least) = cost < least ? (i, cost) : (cheapest, least);
        }

        return cheapest;
    }

    private bool TakeWhileTheyPay(NewtonStep step, double cost, double allowance, double outerGain)
    {
        (bool paid, bool hasSpare) = (true, step.IsLastResort);
        for (int taken = 0; paid && taken < (step.IsWhole ? MostInARow : 1) && !certificate.IsClosed; taken++)
        {
            (double upper, double gap) = (certificate.Upper, certificate.Gap);
            bool flattened = Take(step, allowance);
            double gain = upper - certificate.Upper;
            paid = certificate.Gap < gap / 2 || (gain > Problem.Gauge.ValueError && gain * TrialCost > outerGain * (cost + TrialCost));

            // In a wide set the gap may not move until the slope is tiny. And a step over a hull is inexact, so one may miss.
            paid |= flattened;
            (paid, hasSpare) = (paid || (hasSpare && gain > 0), hasSpare && paid);
            paid &= Problem.Budget.IsRunning;
        }

        return paid;
    }

    // If the candidate is the best point, up to rounding, the outer loop starts again from it. True if the slope there
    // is far less than it was.
    private bool Take(NewtonStep step, double allowance)
    {
        if (!TryTakeTangent(step.IsWhole))
        {
            return false;
        }

        Point origin = iterates.Probe;
        origin.X.CopyTo(_candidate.X);
        Hessian.Fix(origin);
        var accuracy = new Accuracy(Problem.Budget.ToleranceAt(0) / 4, Problem.Budget.RelativeTolerance / 4, origin.Value);
        bool moved = TryMove(step, SmoothSlope(step.View), _candidate.X, new StepGoal(accuracy, allowance));
        double noise = 4 * iterates.Tangent.OffsetError, before = origin.Value, slope = Vec.Norm(iterates.Tangent.Slope);

        // An interior point falls short of a face by its gap, and its multipliers prove a bound only where it lies.
        noise = Math.Max(noise, step is InteriorStep ? certificate.Tolerance / 2 : 0);
        Point? found = moved ? Damp(origin, noise, step.IsWhole) : null;

        if (found?.Value <= certificate.Upper + noise)
        {
            certificate.Offer(found);
            iterates.RestartAt(found);
        }

        Prove(step.View, step.IsWhole, hasSettled: !(before - certificate.Upper > certificate.Tolerance) || Hessian.Curvature.Version is not null);
        if (found != _candidate && step.IsWhole)
        {
            TryOrigin();
        }

        return !certificate.IsClosed && Vec.Norm(iterates.Tangent.Slope) < slope / 8;
    }

    private bool TryTakeTangent(bool atBest)
    {
        if (!atBest)
        {
            iterates.Linearize(stepWeight: 1);
        }
        else if (!iterates.IsFresh || iterates.Probe.Value > certificate.Upper + (4 * iterates.Tangent.OffsetError))
        {
            return iterates.TryLinearizeAt(certificate.EvaluateBest());
        }

        certificate.Offer(iterates.Probe);
        return Problem.Budget.IsRunning;
    }

    private ReadOnlySpan<double> SmoothSlope(ProgramView? view)
    {
        if (view is not { HasCosts: true })
        {
            return iterates.Tangent.Slope;
        }

        view.RemoveCosts(iterates.Tangent.Slope, iterates.Probe.X, _slope);
        return _slope;
    }

    // Away from a quadratic the full step can be too long, or leave the domain.
    private Point Damp(Point origin, double noise, bool isWhole)
    {
        int mostDampings = isWhole ? MostDampings : MostFaceDampings;

        // A long step tends to end so near the domain's edge that dozens more are needed to get away from it.
        if ((Problem.HasDomain || iterates.MetEdge) && -Vec.Measure(iterates.Tangent.Slope, origin.X, _candidate.X).Slope > Long * certificate.Tolerance)
        {
            Vec.Blend(origin.X, _candidate.X, ShareInDomain, _candidate.X);
        }

        Problem.Lift(_candidate);
        Problem.Evaluate(_candidate);
        Point point = _candidate;
        for (int dampings = 1; dampings <= mostDampings && point.Value > origin.Value + noise; dampings++)
        {
            point = _damped;
            point.Blend(origin, _candidate, Math.ScaleB(isWhole ? 2 : 1, -2 * dampings));
            Problem.Evaluate(point);
        }

        return point;
    }

    private void Prove(ProgramView? view, bool isWhole, bool hasSettled)
    {
        for (bool again = true; again && !certificate.IsClosed;)
        {
            if (view is not null && (view.HasCosts || Problem.Set.Program is not null || Problem.Enclosure is { IsNeeded: true }
                || Problem.StrongConvexity is { Holds: true } || Problem.Defect is { Exists: true }))
            {
                certificate.ProveByMultipliers(view, iterates.Tangent, SmoothSlope(view), iterates.Probe, withCosts: true);
            }

            if (Problem.Set.Program is null)
            {
                certificate.ProveIfPromising(iterates.Tangent, iterates.Probe.X);
                certificate.ProveByCurvature(iterates.Tangent, iterates.Probe);
            }

            // The point is as good as it gets, so what keeps the gap open may be the set's width.
            again = hasSettled && isWhole && !certificate.IsClosed && Problem.StrongConvexity is { CanStrengthen: true } convexity
                && convexity.TryProve(thorough: true);
        }
    }

    // Far out, losses are nearly straight and their Hessians useless. Near 0 they are at their most telling.
    private void TryOrigin()
    {
        if (!_triedOrigin && Problem.Set.CanProject && !certificate.IsClosed)
        {
            _triedOrigin = true;
            _slope.Span.Clear();
            Problem.Project(_slope, _candidate.X);
            Problem.Lift(_candidate);
            Problem.Evaluate(_candidate);
            if (_candidate.Value < certificate.Upper)
            {
                iterates.RestartAt(_candidate);
            }
        }
    }
}
