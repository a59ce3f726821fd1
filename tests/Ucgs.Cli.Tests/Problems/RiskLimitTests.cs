using Ucgs.IO;

namespace Ucgs.Cli.Tests.Problems;

/// <summary>
/// Two assets with variances 4 and 1. On the simplex the share t of the first has variance 4t² + (1 - t)².
/// </summary>
public sealed class RiskLimitTests : ToolTest
{
    private const string Gain = "solve --objective linear --vector ~loss.csv --set simplex";

    public RiskLimitTests()
    {
        Save("loss.csv", "name,value\nstock,-1\nbond,0\n");
        Save("keen.csv", "name,value\nstock,-10\nbond,0\n");
        Save("cov.csv", ",stock,bond\nstock,4,0\nbond,0,1\n");
        Save("turned.csv", ",bond,stock\nbond,1,0\nstock,0,4\n");
        Save("index.csv", "name,value\nbond,0.9\nstock,0.1\n");
        Save("returns.csv", "stock,bond\n2,0\n-2,0\n0,1\n0,-1\n");
        Save("loadings.csv", "name,market\nstock,1\nbond,0\n");
        Save("market.csv", "3\n");
    }

    // A risk of 1 allows t = 0.4, where the objective is 1 / 2 - 4.
    [Theory]
    [InlineData("quadratic --matrix ~cov.csv")]
    [InlineData("quadratic --returns ~returns.csv --periods 1.5")]
    [InlineData("factor-risk --matrix ~loadings.csv --factor-covariance ~market.csv --specific-variances 1")]
    public void The_limit_takes_the_covariance_of_the_objective(string objective) =>
        Converge($"solve --objective {objective} --vector ~keen.csv --set simplex --max-risk 1")
            .AssertBrackets(-3.5, 1e-5);

    [Fact]
    public void A_risk_matrix_comes_before_that_of_the_objective()
    {
        Save("eye2.csv", "1,0\n0,1\n");
        const string Line = "solve --objective quadratic --matrix ~eye2.csv --vector ~keen.csv --set simplex";
        Converge($"{Line} --max-risk 1 --risk-matrix ~cov.csv").AssertBrackets(0.26 - 4, 1e-5);
    }

    [Fact]
    public void A_singular_covariance_is_a_limit_too()
    {
        Save("one.csv", "4,2\n2,1\n");
        Converge($"{Gain} --risk-matrix ~one.csv --max-risk 1.25").AssertBrackets(-0.25, 1e-6);
        AssertRefused(
            "solve --objective linear --vector ~loss.csv --set ellipsoid --ball-matrix ~one.csv",
            "With rows or bounds");
    }

    // The tracking error is √5 |t - 0.1|. The risk grows by 5t - 1 for each unit of t.
    [Theory]
    [InlineData(0.5, 0.3236067977499790, 0, 0.4472135954999579)]
    [InlineData(2, 0.4, 1, 0)]
    public void Both_limits_hold_and_each_has_its_multiplier(double error, double share, double ofRisk, double ofError)
    {
        Converge(
            $"{Gain} --risk-matrix ~turned.csv --max-risk 1 --benchmark ~index.csv --multipliers ~m.csv",
            "--max-tracking-error", FormattableString.Invariant($"{error}")).AssertBrackets(-share, 1e-6);
        VectorData written = DataFile.ReadVector(PathOf("m.csv"));

        Assert.Equal(
            ["the sum", "the limit of --max-risk", "the limit of --max-tracking-error"], written.Labels.Take(3));
        Assert.Equal([ofRisk, ofError], written.Values[1..3], (a, b) => Math.Abs(a - b) < 1e-3);
    }

    // As a dense matrix this covariance would take 3.2 GB. Equal weights have half the risk allowed.
    [Theory]
    [InlineData("factor-risk --matrix ~zeros.csv --factor-covariance ~market.csv --specific-variances 2")]
    [InlineData("quadratic --matrix ~twice.mtx")]
    public void A_large_model_is_never_formed(string objective)
    {
        const int Assets = 20_000;
        Save("zeros.csv", string.Concat(Enumerable.Repeat("0\n", Assets)));
        Save("twice.mtx", $"%%MatrixMarket matrix coordinate real general\n{Assets} {Assets} {Assets}\n"
            + string.Concat(Enumerable.Range(1, Assets).Select(i => $"{i} {i} 2\n")));
        long before = GC.GetAllocatedBytesForCurrentThread();

        Converge($"solve --objective {objective} --set simplex --max-risk 0.02").AssertBrackets(1.0 / Assets, 2e-10);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 300e6);
    }

    [Theory]
    [InlineData("--risk-matrix ~cov.csv --max-risk 0.8", "no point satisfies the sum and the limit of --max-risk")]
    [InlineData("--risk-matrix ~cov.csv --max-risk 1 --benchmark 0.5 --max-tracking-error 0.01",
        "the limit of --max-risk and the limit of --max-tracking-error")]
    [InlineData("--max-risk 1", "--max-risk needs a covariance, and linear has none. Give --risk-matrix")]
    [InlineData("--risk-matrix ~cov.csv", "--risk-matrix has no effect")]
    [InlineData("--risk-matrix ~cov.csv --max-tracking-error 1", "go together")]
    [InlineData("--risk-matrix ~cov.csv --max-risk 1 --benchmark 0", "go together")]
    [InlineData("--risk-matrix ~cov.csv --max-risk -1", "--max-risk -1: it must be finite and not negative")]
    [InlineData("--risk-matrix ~cov.csv --max-tracking-error 1 --benchmark inf", "--benchmark inf: ")]
    [InlineData("--risk-matrix ~saddle.csv --max-risk 1", "--risk-matrix saddle.csv: the matrix must be positive")]
    [InlineData("--risk-matrix ~cov.csv --max-risk 1 --out ~cov.csv", "cov.csv")]
    public void A_conflict_or_a_mistake_is_named(string flags, string message)
    {
        Save("saddle.csv", "1,2\n2,1\n");
        AssertRefused($"{Gain} {flags}", message);
    }
}
