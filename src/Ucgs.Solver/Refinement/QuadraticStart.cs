using Ucgs.Certification;
using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Refinement;

/// <summary>
/// Guesses the solution of a small quadratic over a polyhedron with unbounded variables, as a controller has at each step.
/// The guess is only a start: it is checked like any other, and its multipliers as a rule prove it at once.
/// </summary>
internal sealed class QuadraticStart(Workspace workspace, Problem problem, Polyhedron set, ICurvature curvature)
{
    private const int MostVariables = 128, MostConstraints = 384;

    private readonly DualActiveSet _method = new(workspace, set.Routes.Splitting.Constraints);
    private readonly Selection _selection = new(workspace, problem.Dimension, problem.Dimension, problem.Budget);
    private readonly Point _origin = problem.NewPoint(workspace);
    private readonly Block _slope = workspace.Doubles(problem.Dimension);
    private (long? Hessian, long Rows) _preparedAt;
    private bool _isDefinite;

    public static QuadraticStart? IfApplicable(Workspace workspace, Problem problem) =>
        problem.Set is Polyhedron { IsCurved: false, Routes.Splitting.Pieces: 1, Dimension: <= MostVariables } set
        && set.Dimension + set.Rows <= MostConstraints
        && problem.Objective.Curvature is { Version: not null } curvature
            ? new QuadraticStart(workspace, problem, set, curvature)
            : null;

    /// <summary>Writes a point of the set, and leaves its multipliers in the set's splitting. False if it found none.</summary>
    public bool TryGuess(Span<double> start, bool warm)
    {
        // Where most variables have bounds many are tight, and the walk, which then has few to move, is quicker.
        if (set.Routes.Data.Lower.Count(double.NegativeInfinity) <= set.Dimension / 2)
        {
            return false;
        }

        VariableSplitting splitting = set.Prepare().Splitting;
        _origin.X.Clear();
        problem.Objective.Lift(_origin.X, _origin.Image);
        if (_preparedAt != (curvature.Version, splitting.Constraints.Version))
        {
            Prepare(splitting);
        }

        if (!warm)
        {
            _method.Forget();
        }

        // Only our own quadratics get here, and those can be evaluated outside the set.
        problem.CountGradient();
        problem.Objective.GradientAt(_origin.X, _origin.Image, _slope, out _);
        return _isDefinite && _method.TrySolve(_slope, start, splitting.Multipliers) && Vec.IsFinite(start)
            && set.Routes.Accepts(start, InteriorSearch.Feasibility);
    }

    private void Prepare(VariableSplitting splitting)
    {
        Span<double> hessian = _method.NewHessian();
        hessian.Clear();
        curvature.Fix(_origin.X, _origin.Image);
        _selection.SelectAll();
        curvature.AddBlock(1, _selection, hessian);
        _isDefinite = problem.Budget.Allows() && _method.TryPrepare(hessian);
        _preparedAt = problem.Budget.IsRunning ? (curvature.Version, splitting.Constraints.Version) : default;
    }
}
