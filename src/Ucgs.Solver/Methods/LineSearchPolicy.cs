using Ucgs.Certification;

namespace Ucgs.Methods;

/// <summary>The backtracking of Algorithm 3, with the parameters of its main theorem: β = L γ and η = β D² / k.</summary>
internal abstract class LineSearchPolicy(Problem problem, Certificate certificate, Iterates iterates) : Policy(problem, certificate, iterates)
{
    private const double LeastLipschitz = 1e-290, GreatestLipschitz = 1e290;
    private const int ClimbsBeforeDoubt = 7;

    private double _decay, _upperAtClimb, _shortestClimb;
    private int _climbs;

    /// <summary>The trial Lₖ.</summary>
    protected double Lipschitz { get; set => field = Math.Clamp(value, LeastLipschitz, GreatestLipschitz); }

    protected abstract double DiameterSquared { get; }

    /// <summary>After a refusal L at least doubles. Up to this factor it goes straight to the curvature that the trial met.</summary>
    protected virtual double MostGrowth => 2;

    public sealed override StepParameters Propose(int k)
    {
        // The positive root of Γ (1 - γ) = L γ² / k, in a form that does not cancel.
        double root = Math.Sqrt(k * _decay);
        double stepWeight = k == 1 ? 1 : 2 * root / (Math.Sqrt((4 * Lipschitz) + (k * _decay)) + root);
        double proximity = Lipschitz * stepWeight;
        return new StepParameters(stepWeight, proximity, proximity * DiameterSquared / k);
    }

    /// <summary>Starts the search at a given L.</summary>
    protected void BeginSearch(double lipschitz) => (Lipschitz, _upperAtClimb) = (lipschitz, double.NaN);

    /// <summary>Tests the descent condition, with its slack ε γ / 2 and an allowance for rounding. If it fails, L grows.</summary>
    protected bool DescendsOrBacktracks(in StepParameters step, in Trial trial)
    {
        if (trial.Excess <= (Lipschitz / 2 * trial.LengthSquared) + (Certificate.Tolerance * step.Gamma / 2) + trial.Noise)
        {
            return true;
        }

        DoubtGradient(trial);
        if (Lipschitz == GreatestLipschitz)
        {
            Problem.Budget.Stop(SolveStatus.Stalled);
        }

        double met = 2 * trial.Excess / (Lipschitz * trial.LengthSquared);
        Lipschitz *= met > 2 ? Math.Min(met, MostGrowth) : 2;
        return false;
    }

    /// <summary>Records Γₖ = Lₖ γₖ² / k for the accepted step.</summary>
    protected void RecordDecay(in StepParameters step) => _decay = step.Beta * step.Gamma / Iterates.Count;

    // Under a wrong gradient ever shorter steps keep going uphill, until rounding or the slack hides it. After a run of
    // them with no progress, the tangent at the refused point is examined while it can still show the fault. The next
    // trial takes its own tangent, and asks the budget first, so neither the probe nor the verdict is needed here.
    private void DoubtGradient(in Trial trial)
    {
        if (Certificate.Upper != _upperAtClimb)
        {
            (_upperAtClimb, _shortestClimb, _climbs) = (Certificate.Upper, double.PositiveInfinity, 0);
        }

        bool climbed = double.IsFinite(trial.Excess) && Iterates.NextAverage.Value > Iterates.Probe.Value;
        if (climbed && trial.LengthSquared < _shortestClimb / 3)
        {
            _shortestClimb = trial.LengthSquared;
            if (++_climbs == ClimbsBeforeDoubt)
            {
                Certificate.Offer(Iterates.Probe);
                Iterates.TryLinearizeAt(Iterates.NextAverage);
            }
        }
    }
}
