using Ucgs.Certification;
using Ucgs.Objectives;
using Ucgs.Sliding;

namespace Ucgs.Refinement;

/// <summary>
/// A second-order search beside the outer loop. It offers points and cuts, so the certificate owes it nothing. It runs when
/// the loop has done as much work as it will cost. Counting work, and not time, keeps solves repeatable.
/// </summary>
internal abstract class SecondOrder(Workspace workspace, Problem problem, Hessian hessian)
{
    // What a step's answer may break a constraint by before it is projected, which would disturb its smallest entries.
    private const double Slack = 1e-13;

    private readonly Block _outside = workspace.Doubles(problem.Dimension);

    protected Problem Problem => problem;

    protected Hessian Hessian => hessian;

    protected double TrialCost => hessian.Curvature.ProductCost + (100.0 * problem.Dimension) + 2000;

    /// <summary>Null if some term has neither curvature nor kinks that can be smoothed, or if the set has no step.</summary>
    public static SecondOrder? IfApplicable(Workspace workspace, Problem problem, Certificate certificate, Iterates iterates, Slider slider)
    {
        Term[] kinked = Array.FindAll(problem.Terms, term => term.Objective.Curvature is null);
        if (!Array.TrueForAll(kinked, term => term.Objective.Kinks is not null))
        {
            return null;
        }

        // Constraints carry absolute costs exactly, so those are smoothed only where something else must be too.
        bool smooths = kinked.Length > 0 && !(NewtonSteps.UseProgram(problem) && Array.TrueForAll(kinked, term => term.Objective is TransactionCost));
        Term[] modelled = smooths ? problem.Terms : Array.FindAll(problem.Terms, term => term.Objective.Curvature is not null);
        ICurvature curvature = SumCurvature.Of(Array.ConvertAll(modelled, term => (term, term.Objective.Curvature ?? term.Objective.Kinks!.Smoothed)));
        if (kinked is [] && curvature is Objectives.GramCurvature && problem.Set.Program is null && Planner.IsHuge(problem.Dimension))
        {
            return null;
        }

        var hessian = new Hessian(workspace, problem, curvature);
        NewtonStep[] steps = NewtonSteps.For(workspace, problem, hessian, slider, smooths ? [] : kinked, onlyWhole: smooths);
        return steps is [] ? null
            : smooths ? new KinkSmoothing(workspace, problem, certificate, hessian, steps)
            : new NewtonRefinement(workspace, problem, certificate, iterates, hessian, steps);
    }

    /// <summary>The steps, and the planner's choice among them, in words.</summary>
    public virtual string Explain() => "Newton steps on a smoothed copy of the kinks";

    /// <summary>Writes a feasible start that may well be the solution, if it can find one.</summary>
    public virtual bool TryGuessStart(Span<double> start, bool warm) => false;

    public abstract void Reset(bool warm);

    /// <summary>Credits it with the work of one trial of the outer loop.</summary>
    public abstract void NoteTrial();

    public abstract void Refine();

    /// <summary>Takes a step and, since a face says nothing of the constraints that were slack on it, makes the result feasible.</summary>
    protected bool TryMove(NewtonStep step, ReadOnlySpan<double> slope, Span<double> x, in StepGoal goal)
    {
        if (problem.Budget.HasEnded || !step.TryMove(slope, x, goal))
        {
            return false;
        }

        bool inside = problem.Set.Program is { } program
            ? program.Accepts(x, 2 * InteriorSolver.Feasibility)
            : step.StaysInside || problem.Set.ContainsCore(x, step.IsWhole ? Slack : Cut.Rounding);
        if (!inside)
        {
            x.CopyTo(_outside);
            problem.Project(_outside, x);
        }

        return problem.Budget.IsRunning;
    }
}
