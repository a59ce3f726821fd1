using Ucgs.Certification;
using Ucgs.Objectives;

namespace Ucgs.Refinement;

/// <summary>Minimises the objective's quadratic model over a part of the set whose shape is simple.</summary>
internal abstract class NewtonStep
{
    /// <summary>The most variables that a step can move.</summary>
    public const int MostVariables = 1024;

    // Keeps a singular Hessian's factor finite. A step along its null space then runs to the boundary.
    private const double LeastPivot = 1e-13;

    private readonly Selection _curvature;
    private readonly ICurvature _h;

    protected NewtonStep(Workspace workspace, Problem problem)
    {
        _h = problem.Objective.Curvature!;
        (Problem, Capacity) = (problem, Math.Min(problem.Set.Dimension, MostVariables));
        (_curvature, Factor) = (new Selection(workspace, problem.Set.Dimension, Capacity, problem.Budget), new UpdatableCholesky(workspace, Capacity));
    }

    protected Problem Problem { get; }

    protected int Capacity { get; }

    protected UpdatableCholesky Factor { get; }

    /// <summary>Prepares a step from a feasible point, and returns its cost in multiply-adds: infinity if there is no step.</summary>
    public abstract double Plan(ReadOnlySpan<double> x);

    /// <summary>Moves the planned point, given its image and gradient. The result may be slightly infeasible. False if it failed.</summary>
    public abstract bool TryMove(ReadOnlySpan<double> image, ReadOnlySpan<double> slope, Span<double> x);

    protected double Cost(int size, int factorisations) => _h.BlockCost(size) + ((double)factorisations * size * size * ((size / 3.0) + 100));

    /// <summary>Writes the Hessian's lower triangle over some variables, and returns its largest magnitude.</summary>
    protected double FormHessian(ReadOnlySpan<double> image, ReadOnlySpan<int> variables, Span<double> hessian)
    {
        hessian.Clear();
        _curvature.Select(variables);
        _h.AddBlock(1, _curvature, hessian);
        return Vec.MaxAbsolute(hessian);
    }

    /// <summary>Factors the Hessian plus shift times the identity, in place, looking at the clock between panels.</summary>
    protected bool TryFactor(int size, double largest, double shift, Span<double> hessian)
    {
        for (int at = 0; at < hessian.Length; at += size + 1)
        {
            hessian[at] += shift + (LeastPivot * (hessian[at] + (LeastPivot * largest)));
        }

        bool factored = largest is > 0 and < double.PositiveInfinity;
        for (int first = 0; first < size && factored; first += Cholesky.Panel)
        {
            factored = Problem.Budget.Allows() && Cholesky.FactorPanel(size, first, LeastPivot * LeastPivot * largest, hessian);
        }

        return factored;
    }
}
