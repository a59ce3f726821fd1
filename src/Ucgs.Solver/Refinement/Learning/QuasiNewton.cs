using Ucgs.Certification;
using Ucgs.Objectives;

namespace Ucgs.Refinement;

/// <summary>
/// Steps in a metric that is learnt from their own gradients, for an objective whose Hessian is not at hand. While they
/// have the <see cref="Lead"/> each takes the place of an iteration, and leaves the loop restarted at its point.
/// </summary>
internal sealed class QuasiNewton(
    Problem problem, Certificate certificate, Iterates iterates, SecantStep step, Block smoothSlope,
    bool precedesNewton)
{
    private const int MostTrials = 24, MostShortenings = 60;

    // Armijo's share of the promised decrease, and the share of the first slope by which the last may point uphill.
    private const double Decrease = 1e-4, Overshoot = 0.8;

    // Where f has a domain, a step that promises this many tolerances is taken only to this share.
    private const double Long = 100, ShareInDomain = 0.95;

    private readonly Lead _lead = new(problem, certificate, step, precedesNewton);
    private readonly ICurvature? _offered = problem.Objective.Curvature is { IsDiagonal: true } known ? known : null;
    private bool _hasMetric;

    public bool Leads => _lead.IsHeld;

    /// <summary>Whether the objective has a Hessian, whose steps take over if these are slow.</summary>
    public bool PrecedesNewton => precedesNewton;

    private LearntMetric Metric => step.Metric;

    // The gradient at the start of a step. Between iterations the loop has no use for its two trial points.
    private Span<double> Slope => iterates.NextCenter.X;

    public string Explain() => $"quasi-Newton steps by {step.Name}";

    /// <summary>A warm solve keeps the metric and, if the steps had it, the lead.</summary>
    public void Reset(bool warm)
    {
        _hasMetric &= warm;
        step.Reset(warm);

        // Whoever offers curvature wants it used. And the loop is slow on absolute costs.
        _lead.Reset(warm, isEager: step.IsCheap || _offered is not null || step.Costs is not []);
    }

    /// <summary>Called after each iteration of the loop.</summary>
    public void NoteIteration() => _lead.NoteIteration();

    /// <summary>Takes a step if it has the lead. False if it took none, and the loop must.</summary>
    /// <param name="lipschitz">The loop's estimate of the curvature, for want of a better.</param>
    public bool TryStep(double lipschitz)
    {
        if (!_lead.IsHeld || !TryTakeTangent())
        {
            return false;
        }

        if (!_hasMetric)
        {
            BeginMetric(lipschitz);
        }

        bool stepped = TrySearch();
        if (!stepped && Metric.Pairs.Count > 0 && problem.Budget.IsRunning)
        {
            // Pairs from far away, or from before an update, can mislead.
            Metric.Pairs.Clear();
            stepped = TrySearch();
        }

        _lead.NoteStep(stepped);
        _hasMetric = _lead.IsHeld || !_lead.SawKinks;
        return stepped;
    }

    private bool TryTakeTangent()
    {
        if (!iterates.IsFresh)
        {
            iterates.Restart();
            iterates.Linearize(stepWeight: 1);
            iterates.RestartAtProbe();
        }

        SmoothSlope().CopyTo(Slope);
        return problem.Budget.IsRunning;
    }

    // The latest tangent's slope, without what the costs gave it.
    private ReadOnlySpan<double> SmoothSlope()
    {
        if (step.Costs is [])
        {
            return iterates.Tangent.Slope;
        }

        step.View!.RemoveCosts(iterates.Tangent.Slope, iterates.Probe.X, smoothSlope);
        return smoothSlope;
    }

    // How much a slope and the costs change from the step's origin to a point.
    private Move Change(ReadOnlySpan<double> slope, ReadOnlySpan<double> point)
    {
        Move move = Vec.Measure(slope, iterates.Average.X, point);
        foreach (Term term in step.Costs)
        {
            double change = term.Weight * ((TransactionCost)term.Objective).Change(iterates.Average.X, point);
            move = move with { Slope = move.Slope + change };
        }

        return move;
    }

    // The loop's first guess crosses the whole set. In a wide one, the point's own size is the likelier distance.
    private void BeginMetric(double lipschitz)
    {
        double size = Math.Max(Vec.Norm(iterates.Average.X), 1);
        Metric.Reset(Math.Max(lipschitz, Vec.Norm(Slope) / size));
        TakeOfferedDiagonal();
    }

    private void TakeOfferedDiagonal()
    {
        if (_offered is not null)
        {
            Metric.TakeDiagonal(_offered, iterates.Average);
        }
    }

    // Values differ by less than rounding long before the gap closes, so a step may also pass on its slope.
    private bool TrySearch()
    {
        (Point origin, Point trial) = (iterates.Average, iterates.NextAverage);
        double noise = (4 * problem.Gauge.ValueError) + certificate.Noise, share = 1;
        if (!step.TryPlan(origin, Slope))
        {
            return false;
        }

        for (int trials = 1; trials <= MostTrials && problem.Budget.IsRunning; trials++)
        {
            double before = ReachDownhill(ref share, trial.X);
            if (!(before < 0))
            {
                return false;
            }

            problem.Lift(trial);
            bool knewEdge = iterates.MetEdge || problem.HasDomain;
            if (!iterates.TryLinearizeAt(trial))
            {
                share *= knewEdge ? Math.ScaleB(1, -Math.Min(trials, 8)) : 1;
                continue;
            }

            ReadOnlySpan<double> slope = SmoothSlope();
            double after = Change(slope, trial.X).Slope;
            double rise = iterates.Probe.Value - origin.Value;
            _lead.NoteTrial(before, after, rise, noise);
            if (rise <= (Decrease * before) - noise || (after <= -Overshoot * before && rise <= Forgiven(noise)))
            {
                Accept(slope, after - before, before);
                return problem.Budget.IsRunning;
            }

            // The root of the slopes' secant, or the minimum of the values' parabola. Both fall short on a line that is
            // nearly straight at its ends, so repeated refusals shorten by more.
            double root = before / (before - after), vertex = rise > noise ? before / (2 * (before - rise)) : root;
            double most = Math.ScaleB(1, -Math.Min(trials, 6));
            share *= Math.Min(root, vertex) is var least and > 0 ? Math.Clamp(least, 1e-3, most) : most;
        }

        return false;
    }

    // A user's values may have lost more digits than the allowance for rounding knows of.
    private double Forgiven(double noise) => Math.Max(noise, certificate.Tolerance / 1024);

    // Writes the trial point, and returns the tangent's change on the way there. A projection can turn a long step
    // uphill.
    private double ReachDownhill(ref double share, Span<double> trial)
    {
        ReadOnlySpan<double> origin = iterates.Average.X;
        for (int shortenings = 0; shortenings < MostShortenings; shortenings++, share /= 2)
        {
            step.Reach(origin, share, trial);
            Move move = Change(Slope, trial);
            if (move.Slope < 0 && (problem.HasDomain || iterates.MetEdge) && -move.Slope > Long * certificate.Tolerance)
            {
                Vec.Blend(origin, trial, ShareInDomain, trial);
                return Change(Slope, trial).Slope;
            }

            if (move.Slope < 0 || move.LengthSquared == 0)
            {
                return move.Slope;
            }
        }

        return 0;
    }

    private void Accept(ReadOnlySpan<double> slope, double product, double before)
    {
        if (product > -1e-10 * before)
        {
            Metric.Pairs.Add(iterates.Average.X, iterates.Probe.X, Slope, slope, product);
            Metric.Learn();
            Metric.Pairs.Conjugate();
        }
        else
        {
            Metric.Soften(16);
        }

        iterates.RestartAtProbe();
        certificate.Offer(iterates.Probe);
        _hasMetric = true;
        TakeOfferedDiagonal();

        // Once the value has settled, what keeps the gap open may be the set's width.
        if (-before < certificate.Tolerance && problem.StrongConvexity is { CanStrengthen: true } convexity)
        {
            convexity.TryProve(thorough: true);
        }

        Prove(slope);
    }

    // A polyhedron's oracle is a linear program, but the step has left multipliers that prove nearly as much. They also
    // prove a bound at the kink of a cost.
    private void Prove(ReadOnlySpan<double> slope)
    {
        if (step.View is { } view && (certificate.Multipliers is not null || view.HasCosts))
        {
            certificate.ProveByMultipliers(view, iterates.Tangent, slope, iterates.Probe, withCosts: view.HasCosts);
            return;
        }

        certificate.ProveIfPromising(iterates.Tangent, iterates.Probe.X);
        certificate.ProveByCurvature(iterates.Tangent, iterates.Probe);
    }
}
