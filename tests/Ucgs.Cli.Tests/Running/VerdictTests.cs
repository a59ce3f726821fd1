using System.Text.Json;
using Ucgs.IO;

namespace Ucgs.Cli.Tests.Running;

/// <summary>Problems with no point or no optimum, and those that lean on a reach.</summary>
public sealed class VerdictTests : ToolTest
{
    private const string Outputs = "--out ~x.csv --named-out ~n.csv --trace ~t.csv";
    private const string Slope = "solve --objective linear --vector ~costs.csv";
    private const string Robust = "solve --objective huber --data ~d.csv --intercept";

    public VerdictTests()
    {
        Save("costs.csv", "name,value\nbread,1\nmilk,-2\n");
        Save("need.csv", "name,bread,milk\nenergy,-1,-1\n");
        Save("d.csv", "bread,milk,y\n0,0,3\n1,0,5\n0,1,4\n1,1,6\n");
    }

    [Theory]
    [InlineData("")]
    [InlineData("--repeat 2")]
    [InlineData("--method paper")]
    [InlineData("--method cg")]
    [InlineData("--inner corrective")]
    [InlineData("--l1-penalty 1")]
    public void A_conflict_is_named(string flags) => AssertVerdict(
        $"{Slope} --set box --lower 0 --upper 1 --a-ub ~need.csv --b-ub -3 {flags}",
        "Infeasible", "no point satisfies row energy of --a-ub within the bounds of bread and milk.");

    // The intercept's interval is sought in the set, before any solve.
    [Theory]
    [InlineData(Robust)]
    [InlineData("solve --objective multinomial --data ~d.csv --intercept")]
    public void So_is_one_that_set_up_meets(string problem)
    {
        int width = problem == Robust ? 2 : 8;
        Save("all.csv", string.Join(',', Enumerable.Repeat(-1, width)) + "\n");
        AssertVerdict($"{problem} --set box --lower 0 --upper 1 --a-ub ~all.csv --b-ub -30", "Infeasible",
            "row 1 of --a-ub within the bounds of");
    }

    [Fact]
    public void The_multipliers_of_a_conflict_are_its_proof()
    {
        Run($"{Slope} --set box --upper 1 --a-ub ~need.csv --b-ub -3 --multipliers ~m.csv");
        double[] proof = DataFile.ReadVector(PathOf("m.csv")).Values;

        Assert.True(proof[0] > 0);
        Assert.Equal([1, 1, 1], proof.Select(value => value / proof[0]), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void A_conflict_that_the_reach_causes_names_it()
    {
        const string Line = $"{Slope} --set polytope --lower 0 --l1-penalty 3 --a-ub ~need.csv --b-ub -30";
        AssertVerdict($"{Line} --reach 10", "Infeasible", "--reach stands in for missing bounds");
        Converge(Line).AssertBrackets(30, 1e-4);
    }

    [Theory]
    [InlineData("box --lower 0")]
    [InlineData("polytope --lower 0 --a-ub ~need.csv --b-ub -3")]
    [InlineData("polytope --lower 0 --a-ub ~need.csv --b-ub -3 --l1-penalty 1")]
    public void What_runs_away_is_named(string set) =>
        AssertVerdict($"{Slope} --set {set}", "Unbounded", "the objective falls without end as milk rises");

    [Theory]
    [InlineData("box --lower 0")]
    [InlineData("polytope --lower 0 --a-ub ~need.csv --b-ub -3")]
    public void A_point_at_the_given_reach_is_flagged(string set)
    {
        Reply reply = Converge($"{Slope} --set {set} --reach 10");

        reply.AssertBrackets(-20, 1e-4);
        Assert.True(
            reply.Json.GetProperty("restsOnReach").GetBoolean() && reply.Json.GetProperty("atReach").GetBoolean());
        Assert.Equal(10, reply.Number("reach"));
        Assert.Contains("Warning: the point lies at the reach", reply.Errors, StringComparison.Ordinal);
        Assert.Contains("within the reach", Run($"{Slope} --set {set} --reach 10").Output, StringComparison.Ordinal);
    }

    [Fact]
    public void A_point_within_the_reach_is_not()
    {
        Reply reply = Converge($"{Robust} --set box --reach 100 --tol 1e-9");

        Assert.False(reply.Json.TryGetProperty("atReach", out _));
        Assert.DoesNotContain("Warning", reply.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("box")]
    [InlineData("box --lower 0")]
    [InlineData("polytope --a-ub ~need.csv --b-ub 0")]
    public void With_no_reach_given_the_result_gives_the_one_that_it_rests_on(string set)
    {
        Reply reply = Converge($"{Robust} --set {set} --tol 1e-9");

        reply.AssertBrackets(0, 1e-9);
        Assert.Equal(3, reply.Number("intercept"), 1e-4);
        Assert.Equal(reply.Json.TryGetProperty("restsOnReach", out _),
            reply.Json.TryGetProperty("reach", out JsonElement reach));
        Assert.True(reach.ValueKind == JsonValueKind.Undefined || reach.GetDouble() > 3);
        Assert.False(reply.Json.TryGetProperty("atReach", out _));
    }

    [Fact]
    public void A_limit_that_ends_before_there_is_a_point_writes_none()
    {
        // Rows x(i + 1) - x(i) ≥ 1, which no simple start meets.
        const int Count = 2000;
        Save("rises.mtx", $"%%MatrixMarket matrix coordinate real general\n{Count - 1} {Count} {2 * (Count - 1)}\n"
            + string.Concat(Enumerable.Range(1, Count - 1).Select(i => $"{i} {i} 1\n{i} {i + 1} -1\n")));
        Save("ones.csv", string.Concat(Enumerable.Repeat("1\n", Count)));
        const string Line =
            "solve --objective linear --vector ~ones.csv --set polytope --lower 0 --a-ub ~rises.mtx --b-ub -1 "
            + "--time-limit 0 --out ~x.csv --multipliers ~m.csv";
        Reply reply = Run($"{Line} --json");

        Assert.Equal((1, "TimeLimit", null), (reply.Code, reply.Text("status"), reply.Text("value")));
        Assert.Contains("x.csv is not written", reply.Errors, StringComparison.Ordinal);
        Assert.False(File.Exists(PathOf("x.csv")));
        Assert.Contains("no feasible point had been found yet", Run(Line).Output, StringComparison.Ordinal);
    }

    private void AssertVerdict(string line, string status, string message)
    {
        AssertRefused($"{line} {Outputs}", message);
        Reply reply = Run($"{line} {Outputs} --json");

        Assert.Equal((2, status), (reply.Code, reply.Text("status")));
        Assert.Contains(message, reply.Text("message"), StringComparison.Ordinal);
        Assert.Contains(message, reply.Errors, StringComparison.Ordinal);
        Assert.DoesNotContain(["x.csv", "n.csv", "t.csv"], name => File.Exists(PathOf(name)));
    }
}
