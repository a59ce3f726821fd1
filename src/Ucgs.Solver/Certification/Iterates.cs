namespace Ucgs.Certification;

/// <summary>The sequences of Algorithm 3 and its lower model, with the steps that move them.</summary>
internal sealed class Iterates(Workspace workspace, Problem problem, Certificate certificate)
{
    // An image is computed afresh after this many blends, which keeps its error within a few ulps.
    private const int MostDrift = 48;

    // After so many halvings a probe is back at a point that had a finite tangent, so the objective has changed its answer.
    private const int MostRetreats = 64;

    private readonly Block _inside = workspace.Doubles(problem.Dimension);
    private bool _tangentIsAtCenter;

    /// <summary>k, counted from the last restart.</summary>
    public int Count { get; private set; }

    /// <summary>Whether some point has lain outside the objective's domain, or on its edge.</summary>
    public bool MetEdge { get; private set; }

    /// <summary>Whether it has just restarted, so that the probe, with its tangent, is all three points.</summary>
    public bool IsFresh => _tangentIsAtCenter && Count == 0;

    /// <summary>xₖ, the centre of the next subproblem.</summary>
    public Point Center { get; private set; } = problem.NewPoint(workspace);

    /// <summary>yₖ, the method's output.</summary>
    public Point Average { get; private set; } = problem.NewPoint(workspace);

    /// <summary>zₖ, where the gradient is taken.</summary>
    public Point Probe { get; } = problem.NewPoint(workspace);

    /// <summary>The trial's xₖ.</summary>
    public Point NextCenter { get; private set; } = problem.NewPoint(workspace);

    /// <summary>The trial's yₖ. After <see cref="Accept"/> it holds the y before.</summary>
    public Point NextAverage { get; private set; } = problem.NewPoint(workspace);

    /// <summary>The tangent at <see cref="Probe"/>.</summary>
    public Cut Tangent { get; } = new(workspace, problem.Dimension);

    /// <summary>ℓₖ, the running average of the tangents.</summary>
    public Cut LowerModel { get; } = new(workspace, problem.Dimension);

    /// <summary>Starts at a feasible point, which is evaluated even past the deadline. False if it has no finite tangent.</summary>
    public bool TryBegin(ReadOnlySpan<double> start)
    {
        start.CopyTo(Probe.X);
        start.CopyTo(_inside);
        problem.Lift(Probe, evenIfStopped: true);
        bool finite = problem.Linearize(Probe, Tangent, evenIfStopped: true);
        MetEdge = false;
        RestartAtProbe();
        certificate.Offer(Probe);
        certificate.Examine(Tangent);
        return finite;
    }

    /// <summary>zₖ = (1 - γ) y + γ x, and the tangent there.</summary>
    public void Linearize(double stepWeight)
    {
        if (stepWeight == 1 && _tangentIsAtCenter)
        {
            return;
        }

        Probe.Blend(Average, Center, stepWeight);
        problem.LiftIfCancelled(Probe);
        if (!TryLinearizeProbe())
        {
            Retreat();
        }

        _tangentIsAtCenter = stepWeight == 1 && problem.Budget.IsRunning;
    }

    /// <summary>Moves the probe to a feasible point whose image is known. False if there is no finite tangent there.</summary>
    public bool TryLinearizeAt(Point point)
    {
        Probe.CopyFrom(point);
        return TryLinearizeProbe();
    }

    /// <summary>yₖ = (1 - γ) y + γ xₖ for the xₖ in <see cref="NextCenter"/>, and its value.</summary>
    public Trial TryStep(double stepWeight)
    {
        problem.Lift(NextCenter);
        if (Average.Drift >= MostDrift)
        {
            problem.Lift(Average);
        }

        Move move = Vec.BlendAndMeasure(Average.X, NextCenter.X, stepWeight, Tangent.Slope, Probe.X, NextAverage.X);
        NextAverage.BlendImage(Average, NextCenter, stepWeight);
        problem.LiftIfCancelled(NextAverage);
        problem.Evaluate(NextAverage);
        double length = problem.Norm.LengthSquared(move, Probe.X, NextAverage.X);
        if (!double.IsFinite(NextAverage.Value))
        {
            MetEdge |= problem.Budget.IsRunning;
            return new Trial(double.PositiveInfinity, length, 0);
        }

        double noise = Tangent.OffsetError + (Cut.Rounding * Math.Abs(NextAverage.Value));
        var trial = new Trial(NextAverage.Value - Probe.Value - move.Slope, length, noise + certificate.Noise);
        certificate.Judge(-trial.Excess - (4 * ((Cut.Rounding * move.Magnitude) + noise)));
        return trial;
    }

    /// <summary>Makes the trial the iterate, and averages its tangent into the lower model.</summary>
    public void Accept(double stepWeight)
    {
        (Center, NextCenter) = (NextCenter, Center);
        (Average, NextAverage) = (NextAverage, Average);
        LowerModel.Absorb(Tangent, Count++ == 0 ? 1 : stepWeight);
        _tangentIsAtCenter = false;
        certificate.Offer(Average);
    }

    /// <summary>Drops the momentum: k = 0 and x = y.</summary>
    public void Restart()
    {
        Center.CopyFrom(Average);
        (Count, _tangentIsAtCenter) = (0, false);
    }

    /// <summary>Starts again from a feasible point whose image is known, or from nearer the domain's middle if need be.</summary>
    public void RestartAt(Point point)
    {
        if (!TryLinearizeAt(point))
        {
            Retreat();
        }

        if (problem.Budget.IsRunning)
        {
            RestartAtProbe();
            certificate.Offer(Probe);
        }
    }

    /// <summary>Starts again from the probe, whose tangent is known.</summary>
    public void RestartAtProbe()
    {
        Average.CopyFrom(Probe);
        Restart();
        _tangentIsAtCenter = true;
    }

    private bool TryLinearizeProbe()
    {
        _tangentIsAtCenter = false;
        if (!problem.Linearize(Probe, Tangent))
        {
            MetEdge |= problem.Budget.IsRunning;
            return false;
        }

        // Most objectives have no edge, so they are spared this copy. The first retreat heads for the start.
        if (MetEdge)
        {
            Probe.X.CopyTo(_inside);
        }

        certificate.Examine(Tangent);
        return true;
    }

    // Halves the way back to a point that had a finite tangent. All three sequences go on from there.
    private void Retreat()
    {
        for (int retreats = 0; retreats < MostRetreats && problem.Budget.IsRunning; retreats++)
        {
            Vec.Blend(_inside, Probe.X, 0.5, Probe.X);
            problem.Lift(Probe);
            if (TryLinearizeProbe())
            {
                Average.CopyFrom(Probe);
                Center.CopyFrom(Probe);
                return;
            }
        }

        problem.Budget.Stop(SolveStatus.NonFiniteValue);
    }
}

/// <summary>What the line search needs to know about a trial step from zₖ to yₖ.</summary>
/// <param name="Excess">f(yₖ) - f(zₖ) - ⟨∇f(zₖ), yₖ - zₖ⟩: infinite if yₖ is outside the domain.</param>
/// <param name="LengthSquared">|yₖ - zₖ|², in the solver's metric.</param>
/// <param name="Noise">The rounding in the excess.</param>
internal readonly record struct Trial(double Excess, double LengthSquared, double Noise);
