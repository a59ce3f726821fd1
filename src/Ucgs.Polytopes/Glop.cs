using System.Globalization;
using Google.OrTools.LinearSolver;

namespace Ucgs.Polytopes;

/// <summary>
/// The linear program Ax - t = 0 in GLOP, with a cost and a range for each column: first the variables x, and then the
/// rows' values t. Those change from solve to solve. Nothing that it returns is taken on trust.
/// </summary>
internal sealed class Glop : IDisposable
{
    // GLOP refuses a program with much larger numbers.
    private const double Largest = 1e60;

    private readonly Solver _solver = new("polytope", Solver.OptimizationProblemType.GLOP_LINEAR_PROGRAMMING);
    private readonly Objective _objective;
    private readonly Variable[] _columns;
    private readonly Constraint[] _rows;
    private readonly (double Cost, double Lower, double Upper)[] _posed;
    private Settings _settings;

    public Glop(Row[] rows, int dimension)
    {
        _objective = _solver.Objective();
        _columns = [.. Enumerable.Range(0, dimension + rows.Length).Select(_ => _solver.MakeNumVar(0, 0, ""))];
        _rows = [.. rows.Select((row, i) => AddRow(row, _columns[dimension + i]))];
        _posed = new (double, double, double)[_columns.Length];
    }

    /// <summary>Simplex iterations, over all solves.</summary>
    public long Iterations { get; private set; }

    public void Pose(int column, double cost, double lower, double upper)
    {
        (double Cost, double Lower, double Upper) next = (Limit(cost), Limit(lower), Limit(upper));
        if (next.Cost != _posed[column].Cost)
        {
            _objective.SetCoefficient(_columns[column], next.Cost);
        }

        if (next.Lower != _posed[column].Lower || next.Upper != _posed[column].Upper)
        {
            _columns[column].SetBounds(next.Lower, next.Upper);
        }

        _posed[column] = next;
    }

    /// <summary>
    /// Minimises from the last basis. The point and the duals hold an answer only if it returns true.
    /// </summary>
    public bool TryMinimize(Settings settings, Budget? budget, double[] point, double[] duals)
    {
        Configure(settings);
        if (Solve(budget) != Solver.ResultStatus.OPTIMAL)
        {
            return false;
        }

        for (int j = 0; j < point.Length; j++)
        {
            point[j] = _columns[j].SolutionValue();
        }

        for (int i = 0; i < duals.Length; i++)
        {
            duals[i] = _rows[i].DualValue();
        }

        return point.All(double.IsFinite) && duals.All(double.IsFinite);
    }

    public void ForgetBasis() => _solver.Reset();

    public void Dispose() => _solver.Dispose();

    private static double Limit(double value) => double.IsFinite(value) ? Math.Clamp(value, -Largest, Largest) : value;

    private Solver.ResultStatus Solve(Budget? budget)
    {
        using Interrupter? interrupter = budget?.Token.CanBeCanceled == true ? new(_solver, budget.Token) : null;
        while (budget?.Allows() != false)
        {
            // A limit of 0 means none.
            TimeSpan? allowed = budget?.Remaining;
            _solver.SetTimeLimit(allowed is { } time ? 1 + Math.Max(0, (long)time.TotalMilliseconds) : 0);
            Solver.ResultStatus status = _solver.Solve();
            Iterations += _solver.Iterations();

            // GLOP stops a little ahead of its limit, which must not pass for a failure.
            bool stopped = status is Solver.ResultStatus.NOT_SOLVED or Solver.ResultStatus.FEASIBLE;
            if (!(stopped && budget?.Remaining < allowed * 0.75))
            {
                return status;
            }
        }

        return Solver.ResultStatus.NOT_SOLVED;
    }

    private Constraint AddRow(Row row, Variable value)
    {
        Constraint constraint = _solver.MakeConstraint(0, 0);
        constraint.SetCoefficient(value, -1);
        for (int i = 0; i < row.Columns.Length; i++)
        {
            constraint.SetCoefficient(_columns[row.Columns[i]], row.Values[i]);
        }

        return constraint;
    }

    private void Configure(Settings settings)
    {
        if (_settings == settings)
        {
            return;
        }

        // GLOP keeps its basis only while it sees the same matrix, and its presolve reduces the matrix differently for
        // each cost vector. Nearly parallel rows meet in small pivots. The iteration limit ends any cycling.
        string parameters = string.Create(CultureInfo.InvariantCulture, $"""
            use_preprocessing: false
            use_scaling: {(settings.Rescale ? "true" : "false")}
            use_dual_simplex: {(settings.Dual ? "true" : "false")}
            primal_feasibility_tolerance: {settings.Tolerance:e1}
            dual_feasibility_tolerance: {settings.Tolerance:e1}
            ratio_test_zero_threshold: 1e-12
            minimum_acceptable_pivot: 1e-12
            small_pivot_threshold: 1e-12
            dual_small_pivot_threshold: 1e-12
            drop_tolerance: 1e-18
            change_status_to_imprecise: false
            max_valid_magnitude: 1e100
            max_number_of_iterations: {1000 + (10L * _columns.Length)}
            """);
        if (!_solver.SetSolverSpecificParametersAsString(parameters))
        {
            throw new InvalidOperationException("This version of Google.OrTools does not accept the parameters that Ucgs.Polytopes needs.");
        }

        _settings = settings;
    }

    /// <summary>
    /// The absolute tolerance, whether GLOP scales the program again, and whether it pivots on the dual.
    /// </summary>
    public readonly record struct Settings(double Tolerance, bool Rescale, bool Dual);
}
