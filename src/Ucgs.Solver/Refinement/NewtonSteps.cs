using Ucgs.Certification;
using Ucgs.Objectives;
using Ucgs.Sets;
using Ucgs.Sliding;

namespace Ucgs.Refinement;

/// <summary>Chooses the steps that a set allows. Where there are several, the cheaper come first.</summary>
internal static class NewtonSteps
{
    /// <summary>Whether a set's steps work on its constraints, which can then carry absolute costs.</summary>
    public static bool UseProgram(Problem problem) => !problem.Set.IsCustom && problem.Set.Polyhedral is not null && problem.Laziness is null
        && (problem.Set is not Polyhedron { IsCurved: true } curved || curved.Routes.Ellipsoid is not null);

    public static NewtonStep[] For(Workspace workspace, Problem problem, Hessian hessian, Slider slider, Term[] costs, bool onlyWhole)
    {
        List<NewtonStep> steps = [];
        if (!onlyWhole && costs is [] && slider is ProjectionSlider && problem.Set.Faces?.Equalities <= 1)
        {
            steps.Add(new FaceStep(workspace, problem, hessian));
        }

        if (UseProgram(problem))
        {
            AddPolyhedral(workspace, problem, hessian, new ProgramView(workspace, problem, problem.Set.Polyhedral!, costs), steps);
        }
        else if (slider is BlockSlider blocks && hessian.Curvature.IsDiagonal)
        {
            steps.Add(new BlockStep(workspace, problem, hessian, blocks));
        }
        else if (problem.Set is NormBall { IsRound: true } ball)
        {
            steps.Add(new BallStep(workspace, problem, hessian, ball));
        }
        else if (problem.Set is not Polyhedron && HullStep.Fits(problem.Dimension))
        {
            steps.Add(new HullStep(workspace, problem, hessian));
        }

        return [.. steps];
    }

    private static void AddPolyhedral(Workspace workspace, Problem problem, Hessian hessian, ProgramView view, List<NewtonStep> steps)
    {
        var polyhedron = problem.Set as Polyhedron;
        bool fewRows = Math.Min(view.Splitting.Constraints.Rows, problem.Dimension) <= PolyhedronRoutes.FewRows;
        if (fewRows && hessian.HasRows)
        {
            steps.Add(new WalkStep(workspace, problem, hessian, view));
        }

        if (polyhedron is { IsCurved: true })
        {
            return;
        }

        InteriorStep? interior = polyhedron is null ? null : InteriorStep.IfAffordable(workspace, problem, hessian, view, asFallback: fewRows);
        if (interior is not null)
        {
            steps.Add(interior);
        }

        if (problem.Dimension > Hessian.MostVariables * 3 / 4 ? fewRows || interior is null : !fewRows && interior is null)
        {
            steps.Add(new ProjectedCgStep(workspace, problem, hessian, view));
        }
    }
}
