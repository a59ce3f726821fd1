using Ucgs.Certification;
using Ucgs.Sliding;

namespace Ucgs.Methods;

/// <summary>Algorithm 3 to the letter.</summary>
internal sealed class PaperPolicy(Problem problem, Certificate certificate, Iterates iterates, SolverOptions options) : LineSearchPolicy(problem, certificate, iterates)
{
    private const int MostHalvings = 200;

    private double _diameterSquared, _gap;
    private int _halvingsLeft;

    /// <summary>The paper's test, f(yₖ) - ℓₖ(sₖ) + εₖ ≤ ε, which looks at this iteration alone.</summary>
    public override bool MayStop => _gap <= Certificate.Tolerance;

    protected override double DiameterSquared => _diameterSquared;

    public override void Begin(bool warm)
    {
        double diameter = options.Metric?.DiameterOf(Problem.Set) ?? Problem.Set.Diameter
            ?? throw new InvalidOperationException("Method.Paper needs the set's diameter, and this set no longer gives one.");
        (_diameterSquared, _gap, _halvingsLeft) = (diameter * diameter, double.PositiveInfinity, MostHalvings);
        BeginSearch(warm ? Lipschitz : options.InitialLipschitz ?? 1);
    }

    // The inner bound T = 1 + ⌈(7σ + 6) β D² / η⌉ also ends a loop whose oracle misses its tolerance.
    public override SlidingRule SlidingRule(in StepParameters step) => new()
    {
        OracleSlack = options.InnerSigma * step.Beta * _diameterSquared,
        MostSteps = (int)Math.Min(1 + Math.Ceiling(((7 * options.InnerSigma) + 6) * (Iterates.Count + 1)), int.MaxValue),
    };

    public override bool Accepts(in StepParameters step, in Trial trial)
    {
        if (!DescendsOrBacktracks(step, trial))
        {
            _halvingsLeft = 0;
            return false;
        }

        // L₁ is the least 2ⁱ L₀ that passes. On a linear f all do, but once (3 + σ) L D² ≤ ε the first test succeeds anyway.
        if (_halvingsLeft > 0 && (3 + options.BoundSigma) * Lipschitz * _diameterSquared > Certificate.Tolerance / 2)
        {
            _halvingsLeft--;
            Lipschitz /= 2;
            return false;
        }

        _halvingsLeft = 0;
        return true;
    }

    public override void Conclude(in StepParameters step, in Trial trial)
    {
        RecordDecay(step);
        Lipschitz /= 2;
        double bound = Certificate.Prove(Iterates.LowerModel, options.BoundSigma * step.Beta * step.Gamma * _diameterSquared / 2);
        _gap = Iterates.Average.Value - bound;
    }
}
