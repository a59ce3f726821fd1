using Ucgs.IO;

namespace Ucgs.Cli.Tests.Problems;

/// <summary>Each optimum is the least |x - p|² / 2 for p = (3, 1, -2, 0), plus any costs.</summary>
public sealed class ConstraintTests : ToolTest
{
    private const string Slope = "solve --objective linear --vector ~point.csv";

    public ConstraintTests()
    {
        Save("sum.csv", "1,1,1,1\n");
        Save("first.csv", "name,a,b,c,d\ntech,1,0,0,0\n");
        Save("twos.csv", "2\n2\n2\n2\n");
    }

    [Theory]
    [InlineData("box", 0)]
    [InlineData("box --lower 0", 2)]
    [InlineData("box --lower -inf --upper 1", 2)]
    [InlineData("box --lower 0 --upper 1e20", 2)]
    [InlineData("box --a-eq ~sum.csv --b-eq 6", 2)]
    [InlineData("polytope --a-ub ~eye.csv --b-ub 1", 2)]
    [InlineData("polytope --max-leverage 3", 1.5)]
    [InlineData("simplex --a-ub ~first.csv --b-ub 0.25", 5.8125)]
    [InlineData("simplex --at-most --radius 10 --a-ub ~first.csv --b-ub 2", 2.5)]
    [InlineData("simplex --holdings 0.25 --max-turnover 0.5", 5.4375)]
    [InlineData("capped-simplex --upper inf", 4.5)]
    [InlineData("capped-simplex --lower -9 --upper 9 --holdings 0.25 --max-turnover 9 --max-leverage 1", 4.5)]
    [InlineData("l1-ball --lower 0", 4.5)]
    [InlineData("l1-ball --radius 3 --upper 1", 2.25)]
    [InlineData("ellipsoid --ball-matrix ~eye.csv --radius 9 --lower 0", 2)]
    [InlineData("box --l1-penalty 1", 4.5)]
    [InlineData("box --trading-cost 1 --holdings 1", 4.5)]
    [InlineData("box --l1-penalty 0.5 --trading-cost 0.5 --holdings 0", 4.5)]
    public void Rows_bounds_limits_and_costs_combine(string flags, double optimum) =>
        Converge($"{Nearest} --set {flags} --tol 1e-7").AssertBrackets(optimum, 1e-7);

    // Only the first variable is free, and each ball lets it reach 1.
    [Theory]
    [InlineData("l1-ball")]
    [InlineData("l2-ball")]
    [InlineData("lp-ball --ball-p 3")]
    [InlineData("weighted-l1-ball --ball-weights ~twos.csv --radius 2")]
    [InlineData("group-l1-ball --groups ~twos.csv")]
    [InlineData("ordered-weight-ball --ball-weights ~twos.csv --radius 2")]
    [InlineData("k-norm-ball --k 2")]
    [InlineData("k-sparse --k 2")]
    [InlineData("ellipsoid --ball-matrix ~eye.csv")]
    public void Every_ball_takes_rows_and_bounds(string ball)
    {
        Save("rest.csv", "0,1,1,1\n");
        Converge($"{Nearest} --set {ball} --lower 0 --a-ub ~rest.csv --b-ub 0 --tol 1e-6").AssertBrackets(4.5, 1e-6);
    }

    [Theory]
    [InlineData("box --lower 0")]
    [InlineData("polytope --lower 0 --a-ub ~first.csv --b-ub 1")]
    public void Proven_curvature_needs_no_reach(string set) =>
        Assert.False(Converge($"{Nearest} --set {set}").Json.TryGetProperty("restsOnReach", out _));

    [Theory]
    [InlineData("box")]
    [InlineData("box --method paper")]
    [InlineData("polytope --a-ub ~first.csv --b-ub 1")]
    public void Far_bounds_still_serve_where_nothing_else_bounds_the_set(string set) =>
        Converge($"{Slope} --set {set} --lower 0 --upper 1e20").AssertBrackets(-2e20, 2e14);

    [Theory]
    [InlineData("polytope --a-ub ~first.csv --b-ub 1 --lower 2", "row tech of --a-ub within the bounds of a.")]
    [InlineData("simplex --a-eq ~sum.csv --b-eq 2", "the sum and row 1 of --a-eq")]
    [InlineData("simplex --holdings 0 --max-turnover 0.5", "the sum and the limit of --max-turnover")]
    [InlineData("l2-ball --center -3 --lower 0", "no point satisfies the ball")]
    [InlineData("simplex --max-turnover 1", "--holdings, which is missing")]
    [InlineData("simplex --holdings 1", "--holdings has no effect")]
    [InlineData("box --l1-penalty -1", "--l1-penalty -1: entry 1")]
    [InlineData("box --reach 0", "--reach 0: ")]
    [InlineData("box --a-eq ~sum.csv --b-eq inf", "--b-eq inf: entry 1")]
    [InlineData("birkhoff --multipliers ~m.csv", "--multipliers does not apply")]
    public void A_conflict_or_a_mistake_is_named(string flags, string message) =>
        AssertRefused($"{Nearest} --set {flags}", message);

    [Fact]
    public void Multipliers_are_written_with_their_names()
    {
        // At x = (1, 0.5, 0, 0) the slope is (-2, -0.5, 2, 0).
        Converge($"{Nearest} --set l1-ball --radius 1.5 --a-ub ~first.csv --b-ub 1 --multipliers ~m.csv --lower 0");
        VectorData written = DataFile.ReadVector(PathOf("m.csv"));

        Assert.Equal(["row tech of --a-ub", "the ball", "bounds of a", "bounds of b"], written.Labels.Take(4));
        Assert.Equal([1.5, 0.5, 0, 0], written.Values[..4], (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.InRange(written.Values[4], -2.5 - 1e-5, -1.5 + 1e-5);
    }

    [Theory]
    [InlineData("least-squares --set box --lower 0", 0, 3)]
    [InlineData("least-squares --set box --l1-penalty 1", 1.75, 3.5)]
    [InlineData("huber --delta 9 --set box --l1-penalty 1", 1.75, 3.5)]
    public void An_intercept_is_free_of_penalties_and_needs_no_bounded_set(
        string flags, double optimum, double constant)
    {
        Save("d.csv", "x,y\n0,3\n1,5\n2,7\n");
        Reply reply = Converge($"solve --data ~d.csv --intercept --objective {flags} --tol 1e-9");
        reply.AssertBrackets(optimum, 1e-9);
        Assert.Equal(constant, reply.Number("intercept"), 1e-4);
    }

    [Fact]
    public void The_default_tolerance_follows_the_scale_and_is_shown()
    {
        Save("small.csv", "3e-7\n1e-7\n-2e-7\n0\n");
        const string Line = "solve --objective least-squares --matrix ~eye.csv --vector ~small.csv --set box --lower 0";

        Converge(Line).AssertBrackets(2e-14, 1e-19);
        Assert.Contains("(tolerance 2.0e-20)", Run(Line).Output, StringComparison.Ordinal);
    }
}
