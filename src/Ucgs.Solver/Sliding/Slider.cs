using Ucgs.Methods;

namespace Ucgs.Sliding;

/// <summary>An inner solver. Its answer is always feasible; its accuracy affects the speed of a solve, never its bound.</summary>
internal abstract class Slider
{
    /// <summary>Drops what earlier subproblems left behind. The start is feasible.</summary>
    public virtual void Reset(ReadOnlySpan<double> start)
    {
    }

    /// <summary>False if the solve has ended.</summary>
    public abstract bool Slide(in Subproblem subproblem, Span<double> solution);
}

/// <summary>Solves the subproblem exactly, by projecting x - g / β.</summary>
internal sealed class ProjectionSlider(Workspace workspace, Problem problem) : Slider
{
    private readonly Block _target = workspace.Doubles(problem.Set.Dimension);

    public override bool Slide(in Subproblem subproblem, Span<double> solution)
    {
        Vec.AddScaled(subproblem.Center, -1 / subproblem.Proximity, subproblem.Gradient, _target);
        return problem.Project(_target, solution);
    }
}
