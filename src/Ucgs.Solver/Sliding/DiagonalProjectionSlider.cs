using Ucgs.Certification;
using Ucgs.Sets;

namespace Ucgs.Sliding;

/// <summary>Solves the subproblem exactly in a diagonal metric, on a set of bounds and a few rows.</summary>
internal sealed class DiagonalProjectionSlider : Slider
{
    private const int MostRows = 512;

    private readonly Problem _problem;
    private readonly Metric _metric;
    private readonly ProgramView _view;
    private readonly Projector _projector;
    private readonly Block _compliance, _target;

    public DiagonalProjectionSlider(Workspace workspace, Problem problem, Metric metric)
    {
        (_problem, _metric, _view) = (problem, metric, new ProgramView(workspace, problem, problem.Set.Polyhedral!, []));
        _projector = new Projector(workspace, _view.Splitting, MostRows);
        (_compliance, _target) = (workspace.Doubles(problem.Dimension), workspace.Doubles(problem.Dimension));
    }

    public static bool Suits(FeasibleSet set) =>
        set.Program is not { IsCurved: true } && set.Polyhedral?.Outline is { Rows: <= MostRows, Cones: null or [] };

    public override void Reset(ReadOnlySpan<double> start) => _view.Splitting.ForgetMultipliers();

    public override void Slide(in Subproblem subproblem, Span<double> solution)
    {
        _view.Refresh();
        _compliance.Span.Fill(1 / subproblem.Proximity);
        Vec.Divide(_compliance, _metric.Weights, _compliance);
        Vec.Multiply(subproblem.Gradient, _compliance, _target);
        Vec.AddScaled(subproblem.Center, -1, _target, _target);
        _problem.CountProjection();
        if (!_projector.TryProject(_target, _compliance, solution, _problem.Budget))
        {
            subproblem.Center.CopyTo(solution);
        }
    }
}
