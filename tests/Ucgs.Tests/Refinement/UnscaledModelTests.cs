using static Ucgs.Tests.GradientOnly;
using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Refinement;

/// <summary>The counts of built-in objectives on data that is badly scaled, or has a strong common factor.</summary>
public class UnscaledModelTests
{
    [Theory]
    [InlineData(150, 3)]
    [InlineData(150, 300)]
    [InlineData(400, 30)]
    [InlineData(2000, 10)]
    public void Logistic_regression_on_a_curved_ball_takes_at_most_60_gradients(int rows, double radius)
    {
        var (features, labels) = Samples(rows, 30, 2, decades: 3, seed: rows);
        int[] groups = [.. Enumerable.Range(0, 30).Select(j => j / 3)];
        foreach (IFeasibleSet ball in new IFeasibleSet[] { new GroupL1Ball(groups, radius),
            new LpBall(30, 1.5, radius) })
        {
            SolveResult result = Solve(new Logistic(features, labels), ball).Result;
            Assert.Equal(SolveStatus.Converged, result.Status);
            Assert.InRange(result.GradientEvaluations, 1, 60);
        }
    }

    [Theory]
    [InlineData(5, 0)]
    [InlineData(50, 0.001)]
    [InlineData(20, 0.01)]
    public void A_market_factor_does_not_slow_a_large_portfolio(int factors, double alpha)
    {
        var (loadings, specific, linear) = Market(6000, factors, alpha);
        DenseMatrix covariance = Table(factors, factors, (i, j) => i == j ? 1 : 0.2);
        var risk = new FactorRisk(loadings, covariance, specific, linear);
        var set = new CappedSimplex(6000, -0.01, 0.01);
        var (result, x) = Solve(new WeightedSum((3, risk)), set);
        Assert.Equal(SolveStatus.Converged, result.Status);
        Assert.InRange(result.GradientEvaluations, 1, 8);
        Assert.InRange(result.Projections, 1, 80);

        (double[] gradient, double[] vertex) = (new double[6000], new double[6000]);
        double value = risk.ValueAndGradient(x, gradient);
        set.MinimizeLinear(gradient, 0, vertex);
        Assert.InRange(Plain.Dot(gradient, Plain.Minus(x, vertex)), -1e-12, 1e-6 * Math.Abs(value));
    }

    [Theory]
    [InlineData(true, 0.9163200107)]
    [InlineData(false, 0.9337621198)]
    public void Multinomial_solves_the_wine_table_in_a_few_Newton_steps(bool standardise, double optimum)
    {
        var (features, labels) = Wine(PublicData.PathOf("tables/winequality-red.csv"), standardise);
        SolveResult result = Solve(RidgeMultinomial(features, labels, 6), new Box(72, -100, 100)).Result;
        result.AssertSolves(optimum, 1e-6, digits: 1e-10);
        Assert.InRange(result.GradientEvaluations, 1, 50);
    }

    [Theory]
    [InlineData(1e6)]
    [InlineData(double.PositiveInfinity)]
    public void With_no_penalty_the_classes_do_not_drift_together(double width)
    {
        var (features, labels) = Samples(700, 8, 4, decades: 0);
        var (result, x) = Solve(new Multinomial(features, labels, 4, hasIntercepts: true), new Box(36, -width, width));
        Assert.Equal(SolveStatus.Converged, result.Status);
        Assert.InRange(x.Max(Math.Abs), 0.1, 10);
    }

    // Rockafellar and Uryasev's linear program, over the weights, the quantile and each scenario's excess.
    [Theory]
    [InlineData(0.95, 0)]
    [InlineData(0.7, 1)]
    [InlineData(0.999, 2)]
    [InlineData(0, 3)]
    public void The_least_shortfall_is_that_of_its_linear_program(double level, int seed)
    {
        const int Scenarios = 203, Assets = 12, All = Assets + 1 + Scenarios;
        var random = new Random(seed);
        double[] market = random.Normals(Scenarios, 0.01), shares = Each(Scenarios, i => 1 + (seed * i % 3));
        DenseMatrix returns =
            Table(Scenarios, Assets, (i, j) => 0.001 + (market[i] * (0.5 + (j % 3))) + (0.02 * random.Normal()));
        DenseMatrix rows = Table(Scenarios + 1, All, (i, j) =>
            i == Scenarios ? (j < Assets ? 1 : 0) : j < Assets ? returns[i, j] : j == Assets || j == Assets + 1 + i
                ? 1
                : 0);
        double[] costs =
            Each(All, j => j < Assets ? 0 : j == Assets ? 1 : shares[j - Assets - 1] / shares.Sum() / (1 - level));
        var program = new Polyhedron(
            All, rows.AsSparse(), Each(Scenarios + 1, i => i / Scenarios),
            Each(Scenarios + 1, i => i == Scenarios ? 1 : 9),
            Each(All, j => j == Assets ? -1 : 0), Each(All, _ => 1));
        double optimum = Solve(new Linear(costs), program, new() { Tolerance = 1e-10 }).Result.Value;

        SolveResult result = Solve(new ConditionalValueAtRisk(returns, level, shares), new Simplex(Assets)).Result;
        result.AssertSolves(optimum, 1e-7, digits: 1e-6);
        Assert.InRange(result.GradientEvaluations, 1, 50);
    }

    [Fact]
    public void Bad_data_is_refused_by_its_cause()
    {
        DenseMatrix a = Table(3, 2, (i, j) => i + j);
        Plain.AssertRefused("labels", "from 0 to 2", () => new Multinomial(a, [0, 1, 3], 3));
        Plain.AssertRefused("labels", "whole number", () => new Multinomial(a, [0, 1, 0.5], 3));
        Plain.AssertRefused("level", "below 1", () => new ConditionalValueAtRisk(a, 1));
        Plain.AssertRefused("probabilities", "add up to 0", () => new ConditionalValueAtRisk(a, 0.5, [0, 0, 0]));
        Plain.AssertRefused("prior", "positive", () => new Entropy(2, [1, 0]));
    }
}
