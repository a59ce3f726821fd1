using Ucgs.Certification;
using Ucgs.Sets;

namespace Ucgs.Refinement;

/// <summary>The Newton step over cones, many rows or degenerate ones, by the interior-point method.</summary>
internal sealed class InteriorStep(Problem problem, Hessian hessian, ProgramView view, InteriorSolver solver, bool isFormed)
    : NewtonStep(problem, hessian)
{
    private bool _isWarm;

    public override ProgramView View => view;

    public override string Name => "the interior-point method";

    public InteriorSolver Solver => solver;

    /// <summary>Null if the Hessian has no form that a sparse factor can take, or the planner finds it too large.</summary>
    public static InteriorStep? IfAffordable(Workspace workspace, Problem problem, Hessian hessian, ProgramView view, bool asSpare)
    {
        SetProgram? program = problem.Set.Program;
        if (hessian.Couplings() is not { } couplings
            || !Planner.Affords(problem.Dimension + couplings.Sum(term => term.Entries(problem.Dimension)), view.Splitting.Constraints, asSpare))
        {
            return null;
        }

        InteriorSolver? solver = couplings is [] && view.IsLent ? program!.Interior.Own : null;
        if (solver is null && Analysis(problem, view, couplings) is { } pattern)
        {
            solver = new InteriorSolver(workspace, view.Splitting, pattern, hessian, couplings);
            problem.Lent = view.IsLent ? solver : null;
        }

        return solver is null ? null : new InteriorStep(problem, hessian, view, solver, isFormed: couplings is [{ Matrix: null }]);
    }

    public override void Reset(bool warm) => _isWarm = warm && Hessian.Curvature.Version is null;

    public override double Plan(ReadOnlySpan<double> x) => (isFormed ? Hessian.RowsCost : 0) + solver.Cost;

    public override bool TryMove(ReadOnlySpan<double> slope, Span<double> x, in StepGoal goal) =>
        Solve(slope, x, goal.Accuracy, Problem.Budget, _isWarm) is Verdict.Feasible or Verdict.Optimal;

    /// <summary>A ray of the model is one of the objective only if the model is exact. It then ends the solve.</summary>
    public Verdict Solve(ReadOnlySpan<double> slope, Span<double> x, Accuracy accuracy, Budget? budget, bool warm)
    {
        view.Refresh();
        if (!(isFormed ? Hessian.TryForm() : Vec.IsFinite(Hessian.Diagonal)))
        {
            return Verdict.Undecided;
        }

        var goal = new ProgramGoal(Hessian, accuracy, budget)
        {
            Convexity = Problem.ProvenConvexity,
            MayReach = Problem.Enclosure is { MayReach: true },
            IsWarm = warm,
        };

        // The next Newton step of a smooth objective goes on from this one's face. An exact model gets a fresh try.
        _isWarm = Hessian.Curvature.Version is null;
        Verdict verdict = solver.Solve(goal, slope, x);
        if (verdict == Verdict.Unbounded && Hessian.Curvature.Version is not null)
        {
            Problem.RayFinder = solver;
            Problem.Budget.Stop(SolveStatus.Unbounded);
        }

        return verdict;
    }

    // A solver is built twice, to measure and then in earnest, and a pool builds many. So a set keeps the analyses.
    private static KktPattern? Analysis(Problem problem, ProgramView view, Coupling[] couplings)
    {
        StrongBox<KktPattern?> Analyze(object objective) => new(KktPattern.Analyze(view.IsLent ? view.Splitting : view.Twin(), couplings));
        return (problem.Set.Program?.Patterns.GetValue(problem.Objective, Analyze) ?? Analyze(problem.Objective)).Value;
    }
}
