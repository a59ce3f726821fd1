using Ucgs.Cli.Problems;
using Ucgs.LowRank;

namespace Ucgs.Cli.Running;

/// <summary>A semidefinite program in factors.</summary>
internal sealed class SemidefiniteRun(Call call, SemidefiniteProblem problem, SolverOptions options) : ISolverRun
{
    private readonly SemidefiniteSolver _solver = new(problem.Cost, problem.Rows, options);

    public string Method => "factored";

    public string Inner => Outcome.NoInner;

    public Backend Backend => _solver.Backend;

    public (SolveResult Result, Answer Answer) Solve(CancellationToken token)
    {
        SolveResult result = _solver.Solve(default, token);
        return (result, new Answer(null)
        {
            Factors = result.HasPoint ? _solver.Factor() : null,
            Verdict = result.Status == SolveStatus.Infeasible ? DescribeConflict() : null,
            Multipliers = call.Has(Flags.Multipliers) ? ReadMultipliers() : null,
        });
    }

    public void Dispose() => _solver.Dispose();

    private string DescribeConflict()
    {
        (string[] names, double[] proof) = ReadMultipliers();
        return EmptySetException.Describe([.. names.Where((_, k) => proof[k] != 0), "X being semidefinite"], []);
    }

    private (string[], double[]) ReadMultipliers()
    {
        var values = new double[problem.Rows.Count];
        _solver.ReadMultipliers(values);
        return ([.. Enumerable.Range(1, values.Length).Select(number => $"row {number}")], values);
    }
}
