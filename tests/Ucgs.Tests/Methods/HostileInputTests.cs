namespace Ucgs.Tests.Methods;

/// <summary>Every verdict on <see cref="HostileProblem"/>s is judged: the point, the bound and the status.</summary>
public class HostileInputTests
{
    private const int Solves = 5000;

    [Fact]
    public void Every_verdict_is_true()
    {
        var outcomes = Enumerable.Range(0, Solves).Select(Judge).ToList();
        var faults = outcomes.Where(outcome => outcome.Fault is not null).Select(outcome => $"{outcome.Problem?.Title}: {outcome.Fault}");
        Assert.True(!faults.Any(), string.Join('\n', faults));

        // A solver that proved nothing would pass the checks above.
        var curved = outcomes.FindAll(outcome => outcome.Problem.ObjectiveKind is "least squares" or "quadratic" && outcome.Problem.SetKind != "polytope");
        Assert.InRange(curved.Count(outcome => outcome.Result.Status == SolveStatus.Converged), 0.9 * curved.Count, curved.Count);
    }

    private static (HostileProblem Problem, SolveResult Result, string Fault) Judge(int seed)
    {
        HostileProblem problem = null;
        try
        {
            problem = new HostileProblem(seed);
            using var owned = problem.Set as IDisposable;
            var (result, x) = Solving.Solve(problem.Objective, problem.Set, problem.Options);
            return (problem, result, FindFault(problem, result, x));
        }
        catch (ArgumentException refusal)
        {
            return (problem, default, $"seed {seed} was refused: {refusal.Message}");
        }
    }

    private static string FindFault(HostileProblem problem, SolveResult result, double[] x)
    {
        ((double optimum, double terms), (double value, double termsAtX)) = (problem.Optimum, problem.Formula(x));
        double rounding = 1e-13 * (terms + termsAtX);
        return result.Status is SolveStatus.InconsistentOracle or SolveStatus.NonFiniteValue ? "a valid problem was rejected"
            : !(problem.Violation(x) <= 1e-9) ? "the point is infeasible"
            : problem.BrokeABound ? "the objective was called beyond a bound"
            : !(Math.Abs(result.Value - value) <= rounding) ? "the value is not that of the point"
            : result.LowerBound > optimum + (1e-13 * terms) ? "the bound is above the optimum"
            : result.Status == SolveStatus.Converged && value - optimum > Math.Max(1e-10, 1e-6 * Math.Abs(value)) + rounding ? "it has not converged"
            : result.Status == SolveStatus.PrecisionLimit && value - optimum > 1e-10 * terms ? "rounding does not explain its distance"
            : result.Status == SolveStatus.Stalled && result.StallCause is null ? "the stall has no cause"
            : null;
    }
}
