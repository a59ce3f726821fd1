namespace Ucgs.Tests.Objectives;

public class LikelihoodTests
{
    private static readonly SolverOptions Tight = new() { Tolerance = 1e-9 };

    [Fact]
    public void Horses_are_backed_in_proportion_to_their_chances_from_a_start_outside_the_domain()
    {
        double[] chances = [0.5, 0.3, 0.2, 0], odds = [2, 5, 3, 40];
        var (result, x) = Solving.Solve(new NegativeLogSum(Generate.Diagonal(odds), chances), new Simplex(4), Tight);
        result.AssertSolves(-Enumerable.Range(0, 3).Sum(i => chances[i] * Math.Log(chances[i] * odds[i])), 1e-9);
        Plain.AssertClose(chances, x, 1e-4);
    }

    [Fact]
    public void Rows_of_tiny_likelihoods_only_shift_the_value()
    {
        DenseMatrix a = Generate.Dense(60, 5, (i, j) => Math.Exp(-Math.Pow((i / 12.0) - j, 2)));
        DenseMatrix tiny = Generate.Dense(60, 5, (i, j) => a[i, j] * (i % 7 == 3 ? 1e-100 : 1));
        double plain = Solving.Solve(new NegativeLogSum(a), new Simplex(5), Tight).Result.Value;
        SolveResult result = Solving.Solve(new NegativeLogSum(tiny), new Simplex(5), Tight).Result;
        result.AssertSolves(plain + (9 * 100 * Math.Log(10)), 1e-9, digits: 1e-12);
    }

    [Fact]
    public void A_slope_that_overflows_at_the_edge_is_infinite_and_not_NaN()
    {
        var gradient = new double[2];
        Assert.Equal(-Math.Log(1e-320),
            new NegativeLogSum(Generate.Diagonal(1, 1)).ValueAndGradient([1e-320, 1], gradient), 1e-9);
        Assert.All(gradient, entry => Assert.True(double.IsInfinity(entry)));
    }

    [Fact]
    public void Poisson_overflows_to_infinity_unless_the_sample_has_no_weight()
    {
        var (a, gradient) = (new DenseMatrix(2, 2, new double[] { 1, 0, -1, 1e300 }), new double[2]);
        Assert.Equal(double.PositiveInfinity, new Poisson(a, [1, 2]).ValueAndGradient([800, 1e300], gradient));
        Assert.DoesNotContain(gradient, double.IsNaN);
        Assert.Equal(1, new Poisson(a, [3, 2], [1, 0]).ValueAndGradient([0, 1e300], gradient));
        Assert.Equal([-2, 0], gradient);
    }

    [Fact]
    public void Poisson_reaches_its_lower_bound_where_each_mean_is_its_count()
    {
        var fit = new Poisson(Generate.Diagonal(1, 1), [1, 1]);
        Assert.Equal(2, fit.KnownLowerBound, 1e-14);
        fit.UpdateTarget([2, 1000]);
        double optimum = 1002 - (2 * Math.Log(2)) - (1000 * Math.Log(1000));
        Assert.Equal(optimum, fit.KnownLowerBound, 1e-10);
        Solving.Solve(fit, new L1Ball(2, 2000), Tight).Result.AssertSolves(optimum, 1e-9);
    }

    [Fact]
    public void Negative_counts_are_refused()
    {
        Plain.AssertRefused("counts", "Entry 1 is -2", () => new Poisson(Generate.Diagonal(1, 1), [1, -2]));
        var fit = new Poisson(Generate.Diagonal(1, 1), [1, 2]);
        Assert.Equal("target", Assert.Throws<ArgumentException>(() => fit.UpdateTarget([1, -2])).ParamName);
    }
}
