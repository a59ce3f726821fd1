using Ucgs.Certification;

namespace Ucgs.Sliding;

/// <summary>An inner solver. Its answer is always feasible; its accuracy affects the speed of a solve, never its bound.</summary>
internal abstract class Slider
{
    public static Slider Create(Workspace workspace, Problem problem, SolverOptions options, InnerSolver inner) => inner switch
    {
        InnerSolver.Projection when problem.Norm.Metric is { } metric => new DiagonalProjectionSlider(workspace, problem, metric),
        InnerSolver.Projection => new ProjectionSlider(workspace, problem),
        InnerSolver.ConditionalGradient => new ConditionalGradientSlider(workspace, problem),
        InnerSolver.Lazy when BlockSlider.Suits(problem) => new BlockSlider(workspace, problem, options),
        _ => new CorrectiveSlider(workspace, problem, options, inner),
    };

    /// <summary>Drops what earlier subproblems left behind. The start is feasible.</summary>
    public virtual void Reset(ReadOnlySpan<double> start)
    {
    }

    /// <summary>After an update of the set, writes the solver's own point if what it keeps is still feasible.</summary>
    public virtual bool TryCarryOver(Span<double> point) => false;

    /// <summary>Goes on from a feasible point that something else has found, if the solver keeps a point of its own.</summary>
    public virtual void Recenter(ReadOnlySpan<double> point)
    {
    }

    /// <summary>Writes the subproblem's solution, unless the solve ends first.</summary>
    public abstract void Slide(in Subproblem subproblem, Span<double> solution);
}

/// <summary>Solves the subproblem exactly, by projecting x - g / β.</summary>
internal sealed class ProjectionSlider(Workspace workspace, Problem problem) : Slider
{
    private readonly Block _target = workspace.Doubles(problem.Dimension);

    public override void Slide(in Subproblem subproblem, Span<double> solution)
    {
        Vec.AddScaled(subproblem.Center, -1 / subproblem.Proximity, subproblem.Gradient, _target);
        problem.Set.Program?.ExpectStep(subproblem.Proximity);
        problem.Project(_target, solution);
    }
}
