using Ucgs.Cli.Problems;
using Ucgs.LowRank;

namespace Ucgs.Cli.Running;

/// <summary>Matrix completion in factors.</summary>
internal sealed class FactoredRun(FactoredProblem problem, SolverOptions options) : ISolverRun
{
    private readonly CompletionSolver _solver = new(problem.Observed, problem.Radius, options);

    public string Method => "factored";

    public string Inner => Outcome.NoInner;

    public Backend Backend => _solver.Backend;

    public (SolveResult Result, Answer Answer) Solve(CancellationToken token) =>
        (_solver.Solve(default, token), new Answer(null) { Factors = _solver.Factor() });

    public void Dispose() => _solver.Dispose();
}
