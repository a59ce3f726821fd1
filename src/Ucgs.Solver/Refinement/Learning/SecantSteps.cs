using Ucgs.Certification;
using Ucgs.Objectives;
using Ucgs.Sets;
using Ucgs.Sliding;

namespace Ucgs.Refinement;

/// <summary>Chooses whether a problem gets quasi-Newton steps, and of which kind.</summary>
internal static class SecantSteps
{
    // Below the first, Newton steps are too cheap to wait for. Beyond the second there is no room for both.
    private const int LeastBesideNewton = 96, MostBesideNewton = 250_000, FewRows = 256;

    /// <summary>Null, with nothing rented, if the user has chosen the means or the steps cannot help.</summary>
    public static QuasiNewton? For(
        Workspace workspace,
        Problem problem,
        Certificate certificate,
        Iterates iterates,
        SolverOptions options,
        Slider slider)
    {
        if (options is not { Metric: null, Inner: InnerSolver.Auto } || problem.Set.Hints.Inner == InnerSolver.Lazy
            || Array.Exists(problem.Terms, HasOtherKinks))
        {
            return null;
        }

        Term[] costs = Array.FindAll(problem.Terms, term => term.Objective is TransactionCost);
        bool precedesNewton = IsCheaperStart(problem);
        SecantStep? step = !precedesNewton && !LacksHessian(problem, costs) ? null
            : problem.Set is Box box && costs is [] ? new TwoLoopStep(workspace, problem, box)
            : ModelStep.IfApplicable(workspace, problem, certificate, slider, costs);
        Block slope = workspace.Doubles(step is null || costs is [] ? 0 : problem.Dimension);
        return step is null ? null : new QuasiNewton(problem, certificate, iterates, step, slope, precedesNewton);
    }

    // A step can carry absolute costs exactly, but no other kinks.
    private static bool HasOtherKinks(Term term) =>
        term.Objective is not ({ IsSmooth: true } or { IsCustom: true } or TransactionCost);

    // A user's diagonal may be all of the Hessian, or a small part of it.
    private static bool LacksHessian(Problem problem, Term[] costs) =>
        costs is not [] ? Array.Exists(problem.Terms, term => term.Objective is { IsCustom: true, Curvature: null })
        : problem.Objective.IsCustom ? problem.Objective.Curvature is null or { IsDiagonal: true }
        : problem.Objective.Curvature is null && problem.Set is Box;

    // For a loss in a box, and for an entropy under a few rows. The loop is slow on a softmax of any size.
    private static bool IsCheaperStart(Problem problem) =>
        problem.Objective is { IsCustom: false, Curvature: { Version: null } known }
        && problem.Dimension <= MostBesideNewton
        && (problem.Dimension >= LeastBesideNewton
            || Array.Exists(problem.Terms, term => term.Objective is Multinomial))
        && (known.IsDiagonal
            ? problem.HasDomain && problem.Set.Polyhedral?.Outline.Rows <= FewRows
            : problem.Set is Box);
}
