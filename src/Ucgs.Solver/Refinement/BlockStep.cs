using Ucgs.Certification;
using Ucgs.Sliding;

namespace Ucgs.Refinement;

/// <summary>
/// The Newton step over the hulls of a set's blocks, for a diagonal Hessian: the slider's sweeps, in that metric.
/// </summary>
internal sealed class BlockStep(Workspace workspace, Problem problem, Hessian hessian, BlockSlider slider)
    : NewtonStep(problem, hessian)
{
    private const int MostSweeps = 16;

    private readonly Block _origin = workspace.Doubles(problem.Dimension);

    public override bool StaysInside => true;

    // It does the outer loop's work in a better metric, so it waits for no credit.
    public override double Plan(ReadOnlySpan<double> x) => 0;

    public override bool TryMove(ReadOnlySpan<double> slope, Span<double> x, in StepGoal goal)
    {
        x.CopyTo(_origin);
        double wanted = Math.Max(goal.Accuracy.Absolute, goal.Accuracy.Relative * Math.Abs(goal.Accuracy.Value));
        slider.Minimize(slope, _origin, Hessian.Diagonal, wanted, MostSweeps, x);
        return true;
    }
}
