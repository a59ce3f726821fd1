namespace Ucgs.Methods;

/// <summary>The sequences of Algorithm 3 and its lower model, with the steps that move them. False means that the solve has ended.</summary>
internal sealed class Iterates(Workspace workspace, Problem problem, Certificate certificate)
{
    // An image is computed afresh after this many blends, which keeps its error within a few ulps.
    private const int MostDrift = 48;

    private bool _tangentIsAtCenter;

    /// <summary>k, counted from the last restart.</summary>
    public int Count { get; private set; }

    /// <summary>xₖ, the centre of the next subproblem.</summary>
    public Point Center { get; private set; } = new(workspace, problem.Objective);

    /// <summary>yₖ, the method's output.</summary>
    public Point Average { get; private set; } = new(workspace, problem.Objective);

    /// <summary>zₖ, where the gradient is taken.</summary>
    public Point Probe { get; } = new(workspace, problem.Objective);

    /// <summary>The trial's xₖ. Between iterations it is scratch.</summary>
    public Point NextCenter { get; private set; } = new(workspace, problem.Objective);

    /// <summary>The trial's yₖ. After <see cref="Accept"/> it holds the y before; later it is scratch.</summary>
    public Point NextAverage { get; private set; } = new(workspace, problem.Objective);

    /// <summary>The tangent at <see cref="Probe"/>. Before <see cref="Begin"/> it is scratch.</summary>
    public Cut Tangent { get; } = new(workspace, problem.Set.Dimension);

    /// <summary>ℓₖ, the running average of the tangents.</summary>
    public Cut LowerModel { get; } = new(workspace, problem.Set.Dimension);

    /// <summary>Starts at the certificate's only point, which is also in <see cref="Probe"/>. This first evaluation happens even past the deadline.</summary>
    public bool Begin()
    {
        bool finite = problem.Lift(Probe, evenIfStopped: true) && problem.Linearize(Probe, Tangent, evenIfStopped: true);
        RestartAtProbe();
        return certificate.Offer(Probe) && finite && certificate.Examine(Tangent);
    }

    /// <summary>zₖ = (1 - γ) y + γ x, and the tangent there.</summary>
    public bool Linearize(double stepWeight)
    {
        if (stepWeight == 1 && _tangentIsAtCenter)
        {
            return true;
        }

        Probe.Blend(Average, Center, stepWeight);
        bool done = LinearizeProbe();
        _tangentIsAtCenter = done && stepWeight == 1;
        return done;
    }

    /// <summary>Moves the probe to a feasible point whose image is known, and takes the tangent there.</summary>
    public bool LinearizeAt(Point point)
    {
        Probe.CopyFrom(point);
        return LinearizeProbe();
    }

    /// <summary>yₖ = (1 - γ) y + γ xₖ for the xₖ in <see cref="NextCenter"/>, and its value.</summary>
    public bool TryStep(double stepWeight, out Trial trial)
    {
        trial = default;
        if (!problem.Lift(NextCenter) || (Average.Drift >= MostDrift && !problem.Lift(Average)))
        {
            return false;
        }

        Move move = Vec.BlendAndMeasure(Average.X, NextCenter.X, stepWeight, Tangent.Slope, Probe.X, NextAverage.X);
        NextAverage.BlendImage(Average, NextCenter, stepWeight);
        if (!problem.Evaluate(NextAverage))
        {
            return false;
        }

        double noise = Tangent.OffsetError + (Cut.Rounding * Math.Abs(NextAverage.Value));
        trial = new Trial(NextAverage.Value - Probe.Value - move.Slope, move.LengthSquared, noise + certificate.Noise);
        return certificate.Judge(-trial.Excess - (4 * ((Cut.Rounding * move.Magnitude) + noise)));
    }

    /// <summary>Makes the trial the iterate, and averages its tangent into the lower model.</summary>
    public bool Accept(double stepWeight)
    {
        (Center, NextCenter) = (NextCenter, Center);
        (Average, NextAverage) = (NextAverage, Average);
        LowerModel.Absorb(Tangent, Count++ == 0 ? 1 : stepWeight);
        _tangentIsAtCenter = false;
        return certificate.Offer(Average);
    }

    /// <summary>Drops the momentum: k = 0 and x = y.</summary>
    public void Restart()
    {
        Center.CopyFrom(Average);
        (Count, _tangentIsAtCenter) = (0, false);
    }

    /// <summary>Starts again from a feasible point whose image is known, with its tangent.</summary>
    public bool RestartAt(Point point)
    {
        if (!LinearizeAt(point))
        {
            return false;
        }

        RestartAtProbe();
        return true;
    }

    private bool LinearizeProbe()
    {
        _tangentIsAtCenter = false;
        return problem.Linearize(Probe, Tangent) && certificate.Examine(Tangent);
    }

    private void RestartAtProbe()
    {
        Average.CopyFrom(Probe);
        Restart();
        _tangentIsAtCenter = true;
    }
}

/// <summary>What the line search needs to know about a trial step from zₖ to yₖ.</summary>
/// <param name="Excess">f(yₖ) - f(zₖ) - ⟨∇f(zₖ), yₖ - zₖ⟩.</param>
/// <param name="LengthSquared">|yₖ - zₖ|².</param>
/// <param name="Noise">The rounding in the excess.</param>
internal readonly record struct Trial(double Excess, double LengthSquared, double Noise);
