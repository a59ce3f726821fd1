using System.Globalization;
using Google.OrTools.LinearSolver;

namespace Ucgs.Polytopes;

/// <summary>One linear program in GLOP, whose costs change from solve to solve. Nothing that it returns is taken on trust.</summary>
internal sealed class Glop : IDisposable
{
    private readonly Solver _solver = new("polytope", Solver.OptimizationProblemType.GLOP_LINEAR_PROGRAMMING);
    private readonly Objective _objective;
    private readonly Variable[] _variables;
    private readonly Constraint[] _rows;
    private (double Tolerance, bool Rescale) _settings;

    public Glop(Constraints constraints)
    {
        _objective = _solver.Objective();
        _variables = [.. constraints.Lower.Select((lower, j) => _solver.MakeNumVar(lower, constraints.Upper[j], ""))];
        _rows = [.. constraints.Rows.Select(AddRow)];
    }

    /// <summary>Simplex iterations, over all solves.</summary>
    public long Iterations { get; private set; }

    /// <summary>Minimises from the last basis. The point and the duals are written only if the status is optimal.</summary>
    public Solver.ResultStatus Minimize(ReadOnlySpan<double> costs, double tolerance, bool rescale, Span<double> point, Span<double> duals)
    {
        Configure(tolerance, rescale);
        for (int j = 0; j < costs.Length; j++)
        {
            _objective.SetCoefficient(_variables[j], costs[j]);
        }

        Solver.ResultStatus status = _solver.Solve();
        Iterations += _solver.Iterations();
        if (status == Solver.ResultStatus.OPTIMAL)
        {
            for (int j = 0; j < point.Length; j++)
            {
                point[j] = _variables[j].SolutionValue();
            }

            for (int i = 0; i < duals.Length; i++)
            {
                duals[i] = _rows[i].DualValue();
            }
        }

        return status;
    }

    public void ForgetBasis() => _solver.Reset();

    public void Dispose() => _solver.Dispose();

    private Constraint AddRow(Row row)
    {
        Constraint constraint = _solver.MakeConstraint(row.IsEquality ? row.Limit : double.NegativeInfinity, row.Limit);
        for (int i = 0; i < row.Columns.Length; i++)
        {
            constraint.SetCoefficient(_variables[row.Columns[i]], row.Values[i]);
        }

        return constraint;
    }

    private void Configure(double tolerance, bool rescale)
    {
        if (_settings == (tolerance, rescale))
        {
            return;
        }

        // GLOP keeps its basis only while it sees the same matrix, and its presolve reduces the matrix differently for
        // each cost vector. The iteration limit ends any cycling under a tolerance near rounding.
        string parameters = string.Create(CultureInfo.InvariantCulture, $"""
            use_preprocessing: false
            use_scaling: {(rescale ? "true" : "false")}
            primal_feasibility_tolerance: {tolerance:e1}
            dual_feasibility_tolerance: {tolerance:e1}
            drop_tolerance: 1e-18
            change_status_to_imprecise: false
            max_valid_magnitude: 1e100
            max_number_of_iterations: {1000 + (50L * (_variables.Length + _rows.Length))}
            """);
        if (!_solver.SetSolverSpecificParametersAsString(parameters))
        {
            throw new InvalidOperationException("This version of Google.OrTools does not accept the parameters that Ucgs.Polytopes needs.");
        }

        _settings = (tolerance, rescale);
    }
}
