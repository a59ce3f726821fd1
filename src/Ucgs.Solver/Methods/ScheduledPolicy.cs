using Ucgs.Certification;
using Ucgs.Sliding;

namespace Ucgs.Methods;

/// <summary>Algorithm 1 under a fixed schedule. Only a step that leaves the objective's domain is shortened.</summary>
internal sealed class ScheduledPolicy(Problem problem, Certificate certificate, Iterates iterates, Schedule schedule)
    : Policy(problem, certificate, iterates)
{
    // Ends a subproblem whose η is out of the inner solver's reach, such as 0.
    private const int MostInnerSteps = 100_000;

    private double _share = 1;

    public override void Begin(bool warm) => _share = 1;

    public override StepParameters Propose(int k)
    {
        StepParameters step = schedule.At(k);
        return step with { Gamma = _share * step.Gamma };
    }

    public override SlidingRule SlidingRule(in StepParameters step) => new() { MayJump = true, MostSteps = MostInnerSteps };

    public override bool Accepts(in StepParameters step, in Trial trial)
    {
        bool inside = double.IsFinite(trial.Excess);
        if (!inside && _share == 0)
        {
            Problem.Budget.Stop(SolveStatus.NonFiniteValue);
        }

        _share = inside ? 1 : _share / 2;
        return inside;
    }

    public override void Conclude(in StepParameters step, in Trial trial)
    {
        // With β = 0 the step's own oracle call has proven a bound, and those converge as fast as the averaged one.
        if (step.Beta > 0)
        {
            Certificate.Prove(Iterates.LowerModel, Certificate.Tolerance / 4);
        }
    }
}
