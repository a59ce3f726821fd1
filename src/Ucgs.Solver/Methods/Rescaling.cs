using Ucgs.Certification;
using Ucgs.Objectives;
using Ucgs.Sets;
using Ucgs.Sliding;

namespace Ucgs.Methods;

/// <summary>
/// The metric that the default method chooses for an objective that offers only its Hessian's diagonal. That may be too
/// little for Newton steps, but it is all that scaling the variables needs.
/// </summary>
internal static class Rescaling
{
    public static Metric? MetricFor(Workspace workspace, Objective objective, FeasibleSet set, SolverOptions options, InnerSolver inner) =>
        options.Method == Method.Accelerated && inner == InnerSolver.Projection
        && objective.Curvature is CustomCurvature { IsDiagonal: true } && DiagonalProjectionSlider.Suits(set)
            ? Metric.Over(workspace.Doubles(set.Dimension))
            : null;

    /// <summary>Takes the diagonal at a point as the metric, if the solver has chosen its own. The momentum must be 0.</summary>
    public static void Apply(Problem problem, Point at)
    {
        if (problem.Norm.Metric is { IsOwned: true } metric && problem.Objective.Curvature is { } curvature)
        {
            metric.Weights.Clear();
            curvature.Fix(at.X, at.Image);
            curvature.AddDiagonal(1, metric.Weights);
            Diagonals.FillGaps(metric.Weights);
        }
    }
}
