using Ucgs.Tests;

namespace Ucgs.Cli.Tests.Problems;

public sealed class RealDataTests : ToolTest
{
    private const string Diabetes = "tables/diabetes-standardised.csv";

    [Theory]
    [InlineData("port1", "auto", 3.21128606308e-4)]
    [InlineData("port2", "auto", 6.84276384239e-5)]
    [InlineData("port5", "auto", 1.52320349836e-4)]
    [InlineData("port5", "corrective", 1.52320349836e-4)]
    public void A_portfolio_reaches_its_least_variance_in_few_gradients(string name, string inner, double optimum)
    {
        Reply reply = Converge($"solve --objective quadratic --set simplex --tol 1e-11 --inner {inner}", "--matrix", PublicData.PathOf($"portfolio/{name}-covariance.mtx"));

        reply.AssertBrackets(optimum, 1e-11);
        Assert.InRange(reply.Number("gradientEvaluations"), 1, 80);
    }

    [Theory]
    [InlineData(Diabetes, "least-squares --radius 1000", 1e-3, 731641.497193)]
    [InlineData(Diabetes, "power --p 1.5 --radius 1000", 1e-3, 171533.383228)]
    [InlineData(Diabetes, "power --p 1 --radius 1000", 1e-1, 21297.2720181)]
    [InlineData("libsvm/heart_scale", "logistic --radius 3", 1e-6, 0.408289943144)]
    [InlineData("libsvm/a9a", "logistic --radius 10", 1e-6, 0.347124132238)]
    public void A_model_in_an_l1_ball_reaches_its_known_optimum(string file, string flags, double tolerance, double optimum) =>
        Converge($"solve --objective {flags} --set l1-ball --tol {tolerance}", "--data", PublicData.PathOf(file)).AssertBrackets(optimum, tolerance);

    [Theory]
    [InlineData("well1850", 99727.3874654)]
    [InlineData("illc1033", 10126.7979580)]
    public void Bounded_least_squares_reaches_its_known_optimum(string name, double optimum) => Converge(
        "solve --objective least-squares --set box --lower -1000 --upper 1000 --tol 1e-2",
        "--matrix", PublicData.PathOf($"least-squares/{name}.mtx"), "--vector", PublicData.PathOf($"least-squares/{name}_rhs1.mtx")).AssertBrackets(optimum, 1e-2);

    [Fact]
    public void The_lasso_names_the_four_diabetes_features()
    {
        Reply reply = Run("solve --objective least-squares --set l1-ball --radius 1000 --tol 1e-3", "--data", PublicData.PathOf(Diabetes));

        string[] listed = [.. reply.Output.Split('\n').Where(line => line.StartsWith("  ", StringComparison.Ordinal)).Select(line => line.Trim().Split(' ')[0])];
        Assert.Equal(["bmi", "s5", "bp", "s3"], listed);
    }

    [Fact]
    public void Both_spellings_of_the_wine_table_give_the_same_solution()
    {
        const string Line = "solve --objective least-squares --set l1-ball --target QUALITY";
        Converge($"{Line} --out ~point-mark.csv", "--data", PublicData.PathOf("tables/winequality-red.csv"));
        Converge($"{Line} --out ~comma-mark.csv --ignore id", "--data", PublicData.PathOf("tables/winequality-red_decimal-comma.csv"));

        Assert.Equal(Load("point-mark.csv"), Load("comma-mark.csv"));
    }

    [Fact]
    public void Every_format_sample_is_solved_or_refused_with_a_message() =>
        Assert.All(Directory.GetFiles(PublicData.PathOf("formats"), "*", SearchOption.AllDirectories), file =>
        {
            Reply reply = Run("solve --objective distances --set l2-ball --radius 0 --json", "--matrix", file);
            Assert.True(reply.Code == 0 || (reply.Code == 2 && reply.Errors.Contains($"error: {file}", StringComparison.Ordinal)), reply.Errors);
        });
}
