using Ucgs.Certification;
using Ucgs.Sets;

namespace Ucgs.Refinement;

/// <summary>
/// The first Newton step of a quadratic objective, which is also its last, by a solver that needs no feasible start. The
/// answer is only a start: it is checked like any other, and its multipliers as a rule prove it at once.
/// </summary>
internal sealed class DirectSolve(Workspace workspace, Problem problem, Hessian hessian, ProgramView view, InteriorStep? interior, bool hasPrimal)
{
    private readonly DualActiveSet? _dual =
        view.IsLent && problem.Objective is not Objectives.Linear && Planner.SuitsDual(view.Splitting) ? new(workspace, view.Splitting) : null;

    private readonly Point _origin = problem.NewPoint(workspace);
    private readonly Block _slope = workspace.Doubles(problem.Dimension);

    public ProgramView View => view;

    /// <summary>Whether a method that follows edges could run far out along a flat direction, where the interior one would not.</summary>
    public bool MayDrift => hasPrimal && Choose(withDual: false).Route == Route.InteriorPoint;

    /// <summary>Null unless the objective is a quadratic with absolute costs, on a set that a solver of programs is there for.</summary>
    public static DirectSolve? IfApplicable(Workspace workspace, Problem problem, Hessian hessian, NewtonStep[] steps)
    {
        InteriorStep? interior = steps.OfType<InteriorStep>().SingleOrDefault();
        ProgramView? view = Array.Find(steps, step => step.View is not null)?.View;
        return hessian.Curvature.Version is not null && view is not null && (interior is not null || view.IsLent)
            ? new DirectSolve(workspace, problem, hessian, view, interior, hasPrimal: steps.Any(step => step.IsWhole && step != interior))
            : null;
    }

    /// <summary>The planner's choice for the problem as it now is.</summary>
    public Plan Choose(bool withDual = true)
    {
        view.Refresh();
        bool isDefinite = problem.StrongConvexity?.TryProve(thorough: false) == true;
        if (!isDefinite)
        {
            _ = problem.Set.Program?.IsOpen;
        }

        return Planner.ForQuadratic(view.Splitting.Constraints, new Prospects(withDual && _dual is not null, hasPrimal, interior is not null, isDefinite));
    }

    /// <summary>Writes a point of the set, and leaves its multipliers in the view's splitting. False if it found none.</summary>
    public bool TryGuess(Span<double> start, bool warm)
    {
        if (problem.Set.Program?.Heeded?.Allows() == false)
        {
            return false;
        }

        Route route = Choose().Route;
        if (route == Route.DualActiveSet)
        {
            TakeModel(start);
            if (!warm)
            {
                _dual!.Forget();
            }

            problem.StrongConvexity?.TryProve(thorough: Planner.ProvesDenselyAtOnce(problem.Dimension));
            bool isReady = _dual!.IsReadyFor(hessian) || hessian.TryForm();
            if (isReady && Settle(_dual.Solve(new ProgramGoal(hessian), _slope, start), start) is { } found)
            {
                problem.TypicalValue = found ? Vec.Dot(_slope, _slope) / Vec.Max(hessian.Diagonal) : 0;
                if (found && interior is not null && problem.ProvenConvexity is null && problem.Enclosure is { MayReach: true })
                {
                    interior.Solver.Equilibrate(hessian, _slope);
                    TakeUnits();
                }

                return found;
            }

            route = Choose(withDual: false).Route;
        }

        if (route != Route.InteriorPoint || problem.Budget.MaxIterations == 0)
        {
            return false;
        }

        TakeModel(start);
        problem.NoteScale(0);
        var accuracy = new Accuracy(problem.Budget.ToleranceAt(0) / 4, problem.Budget.RelativeTolerance / 2, _origin.Value)
        {
            OfScale = problem.Budget.FollowsScale && problem.Budget.ToleranceAt(0) == 0 ? Budget.DefaultTolerance / 2 : 0,
        };
        _ = problem.Set.Program?.IsOpen;
        Verdict verdict = interior!.Solve(_slope, start, accuracy, problem.Set.Program is { } program ? program.Heeded : problem.Budget, warm);
        if (verdict is not (Verdict.Undecided or Verdict.Infeasible))
        {
            TakeUnits();
        }

        return Settle(verdict, start) ?? false;
    }

    private void TakeUnits()
    {
        problem.Enclosure?.UseUnits(interior!.Solver.Units);
        problem.TypicalValue = interior!.Solver.Worth;
    }

    // Only our own quadratics get here, and those can be evaluated outside the set.
    private void TakeModel(Span<double> start)
    {
        start.Clear();
        _origin.X.Clear();
        problem.Objective.Lift(_origin.X, _origin.Image);
        problem.CountGradient();
        _origin.Value = problem.Objective.GradientAt(_origin.X, _origin.Image, _slope, out _);
        view.RemoveCosts(_slope, _origin.X, _slope);
        hessian.Fix(_origin);
    }

    // Null if another solver should try. A conflict is kept by the set, which reports it when it is asked for a start.
    private bool? Settle(Verdict verdict, Span<double> start)
    {
        SetProgram? program = problem.Set.Program;
        if (verdict is Verdict.Infeasible or Verdict.Undecided)
        {
            return verdict == Verdict.Infeasible && program?.TryKeepConflict(view.Splitting.Multipliers) == true ? false : null;
        }

        if (!Vec.IsFinite(start) || program?.Accepts(start, 2 * InteriorSolver.Feasibility) == false)
        {
            return null;
        }

        program?.NotePoint(start);
        return true;
    }
}
