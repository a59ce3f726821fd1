using Ucgs.Certification;

namespace Ucgs.Refinement;

/// <summary>What a step is asked for.</summary>
/// <param name="Accuracy">When the model's minimum is good enough.</param>
/// <param name="Allowance">The multiply-adds that a step whose cost is open-ended may spend.</param>
internal readonly record struct StepGoal(Accuracy Accuracy, double Allowance);

/// <summary>One way to solve the subproblem in the Hessian's metric: to minimise the objective's quadratic model over the set.</summary>
internal abstract class NewtonStep(Problem problem, Hessian hessian)
{
    /// <summary>The method, in words.</summary>
    public virtual string Name => "a Newton step on a face";

    /// <summary>Whether it searches the whole set, and not only the face where the point lies.</summary>
    public virtual bool IsWhole => true;

    /// <summary>Whether it is itself a first-order iteration, and so cannot beat an outer loop that is gaining quickly.</summary>
    public virtual bool IsIterative => false;

    /// <summary>Whether it is the only step on its sets, so that nothing else can help a loop that has become slow.</summary>
    public virtual bool IsLastResort => false;

    /// <summary>Whether its answer is a mixture of feasible points, and so needs no check.</summary>
    public virtual bool StaysInside => false;

    /// <summary>The view in whose splitting it leaves multipliers, if it does.</summary>
    public virtual ProgramView? View => null;

    protected Problem Problem => problem;

    protected Hessian Hessian => hessian;

    /// <summary>Begins a solve. A cold one may use nothing that changes its bits.</summary>
    public virtual void Reset(bool warm)
    {
    }

    /// <summary>Prepares a step from a feasible point, and returns its cost in multiply-adds: infinity if there is no step.</summary>
    public abstract double Plan(ReadOnlySpan<double> x);

    /// <summary>Moves the planned point, given the model's slope there. The result may be slightly infeasible. False if it failed.</summary>
    public abstract bool TryMove(ReadOnlySpan<double> slope, Span<double> x, in StepGoal goal);

    /// <summary>
    /// Writes the step for another slope on the face of the last move, without taking it. Such a step may be far too small
    /// to add to a point. False if this kind cannot.
    /// </summary>
    public virtual bool TryStepOnFace(ReadOnlySpan<double> slope, ReadOnlySpan<double> x, Span<double> step) => false;

    protected static double FactorCost(int size) => (double)size * size * ((size / 3.0) + 100);

    /// <summary>Factors a block of the Hessian plus shift times the identity, in place, looking at the clock between panels.</summary>
    protected bool TryFactor(int size, double largest, double shift, Span<double> block)
    {
        // Keeps a singular Hessian's factor finite. A step along its null space then runs to the boundary.
        const double LeastPivot = 1e-13;
        for (int at = 0; at < block.Length; at += size + 1)
        {
            block[at] += shift + (LeastPivot * (block[at] > 0 ? block[at] : LeastPivot * largest));
        }

        bool factored = largest is > 0 and < double.PositiveInfinity;
        for (int first = 0; first < size && factored; first += Cholesky.Panel)
        {
            factored = Problem.Budget.Allows() && Cholesky.FactorPanel(size, first, 1e-40 * largest, block);
        }

        return factored;
    }
}
