using System.Globalization;
using Ucgs.IO;
using Ucgs.Tests;

namespace Ucgs.Cli.Tests.Problems;

public sealed class ProgramTests : ToolTest
{
    // The least of (x - 3)² + (y - 1)² with x + y ≤ 2 is 2, at (2, 0).
    private const string Distance = """
        NAME distance
        ROWS
         N cost
         L budget
        COLUMNS
         x cost -6 budget 1
         y cost -2 budget 1
        RHS
         rhs cost -10 budget 2
        BOUNDS
         FR b y
        QUADOBJ
         x x 2
         y y 2
        ENDATA
        """;

    // The most of 3x + y + 5 with x + y ≤ 2 is 11.
    private const string Profit = """
        NAME profit
        OBJSENSE
         MAX
        ROWS
         N gain
         L budget
        COLUMNS
         x gain 3 budget 1
         y gain 1 budget 1
        RHS
         rhs gain -5 budget 2
        ENDATA
        """;

    [Fact]
    public void The_constant_is_in_every_figure_and_the_names_are_in_every_file()
    {
        Save("p.qps", Distance);
        Reply reply = Converge("solve --problem ~p.qps --named-out ~x.csv --multipliers ~m.csv --trace ~t.csv");
        (VectorData x, VectorData prices) =
            (DataFile.ReadVector(PathOf("x.csv")), DataFile.ReadVector(PathOf("m.csv")));

        reply.AssertBrackets(2, 2e-6);
        Assert.Contains("(tolerance 2.0e-6)", Run("solve --problem ~p.qps").Output, StringComparison.Ordinal);
        Assert.Equal(["x", "y"], x.Labels);
        Assert.Equal([2, 0], x.Values, (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(["row budget", "bounds of x", "bounds of y"], prices.Labels);
        Assert.Equal(2, prices.Values[0], 1e-5);
        Assert.Equal(reply.Number("value"), Parse(File.ReadLines(PathOf("t.csv")).Last().Split(',')[1]));
        Converge("solve --problem ~p.qps --start ~x.csv").AssertBrackets(2, 2e-6);
    }

    [Fact]
    public void A_maximum_is_reported_in_its_own_sense()
    {
        Save("p.mps", Profit);
        Reply reply = Converge("solve --problem ~p.mps --trace ~t.csv");

        Assert.Equal(11, reply.Number("value"), 2e-5);
        Assert.Equal(reply.Number("value"), reply.Number("lowerBound"));
        Assert.InRange(reply.Number("upperBound"), 11, 11 + 2e-5);
        Assert.StartsWith("iteration,value,upperBound,", File.ReadAllText(PathOf("t.csv")), StringComparison.Ordinal);
        Assert.Contains("Upper bound  11", Run("solve --problem ~p.mps").Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("budget 2", "budget -2", "", "no point satisfies row budget within the bounds of x and y")]
    [InlineData(" L budget", " G budget", "", "the objective rises without end as ")]
    [InlineData("ENDATA", "QUADOBJ\n x x 2\nENDATA", "", "not convex: its least eigenvalue is -2 once it is negated")]
    [InlineData("profit", "other", "--set simplex", "--set does not go with --problem")]
    [InlineData("profit", "other", "--lower 0", "--lower does not go with --problem")]
    public void What_cannot_be_solved_is_explained(string text, string replacement, string flags, string message)
    {
        Save("p.mps", Profit.Replace(text, replacement, StringComparison.Ordinal));
        AssertRefused($"solve --problem ~p.mps {flags}", message);
    }

    [Fact]
    public void Every_Maros_and_Meszaros_problem_is_certified_at_its_published_optimum()
    {
        string[][] optima =
            [.. File.ReadLines(PublicData.PathOf("qp/optima.csv")).Skip(1).Select(line => line.Split(','))];
        Assert.NotEmpty(optima);
        Assert.All(optima, row => Certify(PublicData.PathOf($"qp/{row[0]}.QPS"), Parse(row[1])));
    }

    // The optima of the conic programs are known to about 1e-5.
    [Theory]
    [InlineData("lp", "mps", 1.1e-6)]
    [InlineData("conic", "cbf", 1e-5)]
    public void Public_programs_need_no_flag(string folder, string extension, double accuracy)
    {
        string[][] optima =
            [.. File.ReadLines(PublicData.PathOf($"{folder}/optima.csv")).Skip(1).Select(line => line.Split(','))];
        Assert.NotEmpty(optima);
        Assert.All(optima.Where(row => row[1] != "infeasible"), row => Assert.Equal(
            Parse(row[1]),
            Converge("solve", "--problem", PublicData.PathOf($"{folder}/{row[0]}.{extension}.gz")).Number("value"),
            accuracy * Math.Max(1, Math.Abs(Parse(row[1])))));
    }

    [Fact]
    public void Public_programs_with_no_point_are_infeasible()
    {
        string folder = Path.GetDirectoryName(PublicData.PathOf("lp/infeasible/klein1.mps.gz"));
        Assert.All([.. Directory.GetFiles(folder), PublicData.PathOf("conic/isil01.cbf.gz")], path =>
            Assert.Equal("Infeasible", Run("solve --json", "--problem", path).Text("status")));
    }

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private void Certify(string path, double optimum)
    {
        Reply reply = Converge("solve --out ~x.csv", "--problem", path);

        // The published optima come from a solver too: that of HS268, whose minimum is 0, is 5.7e-7.
        double scale = Math.Max(1, Math.Abs(optimum));
        Assert.InRange(reply.Number("value") - optimum, -1e-6 * scale, 1.1e-6 * scale);
        Assert.InRange(reply.Number("lowerBound") - optimum, -2e-6 * scale, 1e-7 * scale);

        (ProgramData data, double[] x) = (DataFile.ReadProgram(path), Load("x.csv"));
        Assert.All(x, (value, j) => Assert.InRange(value, data.Lower[j], data.Upper[j]));
        var entries = new double[x.Length];
        for (int row = 0; row < data.Low.Length; row++)
        {
            data.Rows.CopyRow(row, entries);
            double[] terms = [.. entries.Zip(x, (entry, value) => entry * value)];
            double slack = 1e-9 * terms.Sum(Math.Abs);
            Assert.InRange(terms.Sum(), data.Low[row] - slack, data.High[row] + slack);
        }
    }
}
