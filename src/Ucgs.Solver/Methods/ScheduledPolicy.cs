using Ucgs.Sliding;

namespace Ucgs.Methods;

/// <summary>Algorithm 1 under a fixed schedule.</summary>
internal sealed class ScheduledPolicy(Problem problem, Certificate certificate, Iterates iterates, Schedule schedule) : Policy(problem, certificate, iterates)
{
    // Ends a subproblem whose η is out of the inner solver's reach, such as 0.
    private const int MostInnerSteps = 100_000;

    public override bool Begin(bool warm) => true;

    public override StepParameters Propose(int k) => schedule.At(k);

    public override SlidingRule SlidingRule(in StepParameters step) => new() { MayJump = true, MostSteps = MostInnerSteps };

    public override bool Accepts(in StepParameters step, in Trial trial) => true;

    // With β = 0 the step's own oracle call has proven a bound, and those converge as fast as the averaged one.
    public override bool Conclude(in StepParameters step, in Trial trial) =>
        step.Beta == 0 || Certificate.Prove(Iterates.LowerModel, Certificate.Tolerance / 4, out _);
}
