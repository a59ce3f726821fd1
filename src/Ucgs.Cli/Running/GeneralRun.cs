using Ucgs.Cli.Problems;
using Ucgs.Sets;

namespace Ucgs.Cli.Running;

/// <summary>Any objective on any set.</summary>
internal sealed class GeneralRun(Call call, Problem problem, SolverOptions options, double[]? start) : ISolverRun
{
    private readonly double[]? _start = start is null ? null : problem.Change?.ForSolver(start) ?? start;
    private readonly UcgsSolver _solver = new(problem.WithCosts(), problem.Set, options);

    public string Method => Flags.Method.NameOf(_solver.Method);

    public string Inner =>
        _solver.Method == Ucgs.Method.ConditionalGradient ? Outcome.NoInner : Flags.Inner.NameOf(_solver.Inner);

    public Backend Backend => _solver.Backend;

    public (SolveResult Result, Answer Answer) Solve(CancellationToken token)
    {
        var point = new double[problem.Set.Dimension];
        SolveResult result = _start is null
            ? _solver.Solve(point, default, token)
            : _solver.SolveFrom(_start, point, default, token);
        bool readsMultipliers = call.Has(Flags.Multipliers) && result.Status != SolveStatus.NonFiniteValue
            && (double.IsFinite(result.LowerBound) || result.Status == SolveStatus.Infeasible);
        bool hasPoint = result.HasPoint || result.Status == SolveStatus.NonFiniteValue;
        return (result, new Answer(hasPoint ? problem.Change?.ForUser(point) ?? point : null)
        {
            Multipliers = readsMultipliers
                ? problem.Constraints!.ReadMultipliers(_solver, problem.Variables, result.HasPoint ? point : null)
                : null,
            Factors = call.Has(Flags.Factors) && hasPoint ? Factor(point) : null,
            Verdict = result.Status == SolveStatus.Unbounded ? DescribeRay()
                : result.Status == SolveStatus.Infeasible ? problem.Constraints?.DescribeConflict(problem.Variables)
                : null,
        });
    }

    public void Dispose() => _solver.Dispose();

    private string DescribeRay()
    {
        const int MostNamed = 6;
        var ray = new double[problem.Set.Dimension];
        _solver.ReadRay(ray);
        int[] moving = [.. Enumerable.Range(0, problem.Variables.Count).Where(j => ray[j] != 0)
            .OrderByDescending(j => Math.Abs(ray[j]))];
        IEnumerable<string> moves =
            moving.Take(MostNamed).Select(j => $"{problem.Variables.NameOf(j)} {(ray[j] > 0 ? "rises" : "falls")}");
        string rest = moving.Length > MostNamed ? $" and {moving.Length - MostNamed} more move" : "";
        return $"The problem is unbounded: the objective {(problem.Maximizes ? "rises" : "falls")} without end as "
            + $"{string.Join(", ", moves)}{rest}. A bound or a row is missing.";
    }

    // The solver's own set may have an intercept beside the ball.
    private IReadOnlyList<SpectralFactor> Factor(double[] point)
    {
        (int rows, int columns) = problem.Variables.Shape!.Value;
        NuclearBall ball = problem.Set as NuclearBall ?? new NuclearBall(rows, columns, 1);
        return ball.Factor(point.AsSpan(0, rows * columns));
    }
}
