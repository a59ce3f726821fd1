using Ucgs.Certification;
using Ucgs.Objectives;
using Ucgs.Sets;
using Ucgs.Sliding;

namespace Ucgs.Refinement;

/// <summary>Lists the steps that a set allows. Where there are several, the cheaper come first.</summary>
internal static class NewtonSteps
{
    /// <summary>Whether a set's steps work on its constraints, which can then carry absolute costs.</summary>
    public static bool UseProgram(Problem problem) =>
        !problem.Set.IsCustom && problem.Set.Polyhedral is not null && problem.Laziness is null
        && problem.Set.Program is not { IsCurved: true, Ellipsoid: null };

    public static NewtonStep[] For(Workspace workspace, Problem problem, Hessian hessian, Slider slider, Term[] costs, bool onlyWhole)
    {
        List<NewtonStep> steps = [];
        if (!onlyWhole && costs is [] && slider is ProjectionSlider && problem.Set.Faces?.Equalities <= 1)
        {
            steps.Add(new FaceStep(workspace, problem, hessian));
        }

        if (UseProgram(problem))
        {
            AddPrograms(workspace, problem, hessian, new ProgramView(workspace, problem, problem.Set.Polyhedral!, costs), steps);
        }
        else if (slider is BlockSlider blocks && hessian.Curvature.IsDiagonal)
        {
            steps.Add(new BlockStep(workspace, problem, hessian, blocks));
        }
        else if (problem.Set is NormBall { IsRound: true } ball)
        {
            steps.Add(new BallStep(workspace, problem, hessian, ball));
        }
        else if (problem.Set.Program is null && HullStep.Fits(problem.Dimension))
        {
            steps.Add(new HullStep(workspace, problem, hessian));
        }

        return [.. steps];
    }

    private static void AddPrograms(Workspace workspace, Problem problem, Hessian hessian, ProgramView view, List<NewtonStep> steps)
    {
        (SetProgram? program, Outline outline) = (problem.Set.Program, problem.Set.Polyhedral!.Outline);
        bool fewRows = Planner.HasFewRows(outline, problem.Dimension);
        if (fewRows && hessian.HasRows)
        {
            steps.Add(new WalkStep(workspace, problem, hessian, view));
        }

        if (program is { IsCurved: true })
        {
            return;
        }

        // Only the interior-point method finds a ray.
        bool mayFall = hessian.Curvature.Version is not null && problem.Set.Openness is { IsOpen: true }
            && !double.IsFinite(problem.Objective.KnownLowerBound);
        InteriorStep? interior = program is null && !mayFall ? null
            : InteriorStep.IfAffordable(workspace, problem, hessian, view, asSpare: fewRows && !(mayFall && !IsDefinite(problem, hessian.Curvature)));
        if (interior is not null)
        {
            steps.Add(interior);
        }

        if (Planner.SuitsConjugateGradients(outline, problem.Dimension, interior is not null))
        {
            steps.Add(new ProjectedCgStep(workspace, problem, hessian, view));
        }
    }

    private static bool IsDefinite(Problem problem, ICurvature curvature)
    {
        var floor = new double[problem.Dimension];
        curvature.AddProvenShare(1, floor);
        curvature.AddDiagonalBelow(1, floor);
        return Vec.Min(floor) > 0;
    }
}
