using Ucgs.IO;

namespace Ucgs.Cli.Tests.Problems;

/// <summary>Cones in CBF, and quadratic rows in MPS.</summary>
public sealed class ConeTests : ToolTest
{
    // The least of -3x - 4y with x² + y² ≤ 4 is -10. It falls by 5 / (2 √4) for each unit of the side.
    private const string Disc = """
        NAME disc
        ROWS
         N cost
         L round
        COLUMNS
         x cost -3
         y cost -4
        RHS
         rhs round 4
        BOUNDS
         FR b x
         FR b y
        QCMATRIX round
         x x 1
         y y 1
        ENDATA
        """;

    // The least t with t² ≥ 3² + 4² - b is 5, and falls by 1 / 10 for each unit of b.
    private const string Length = """
        NAME length
        ROWS
         N cost
         L cone
        COLUMNS
         t cost 1
         u cost 0
         x cost 0
         y cost 0
        BOUNDS
         FX b u 2
         FX b x 3
         FX b y 4
        QCMATRIX cone
         x x 1
         y y 1
         t t -1
        ENDATA
        """;

    // One free variable t, which is the first entry of the cone. The others are the given numbers.
    [Theory]
    [InlineData("Q", "", 3, 4, 5)]
    [InlineData("QR", "", 2, 4, 4)]
    [InlineData("EXP", "", 1, 1, Math.E)]
    [InlineData("@0:POW", "POWCONES\n1 2\n2\n1\n3\n\n", 1, 2, 16)]
    public void Each_kind_of_cone_is_solved(string kind, string header, int second, int third, double optimum)
    {
        Save("p.cbf", Cbf(kind, second, third, header));
        Converge("solve --problem ~p.cbf").AssertBrackets(optimum, 2e-6 * optimum);
    }

    [Fact]
    public void A_cone_has_a_multiplier_for_each_entry()
    {
        Save("p.cbf", Cbf("Q", 3, 4));
        VectorData written = Multipliers("p.cbf", 5);

        Assert.All(written.Labels.Take(3),
            (name, i) => Assert.StartsWith($"entry {i + 1} of ", name, StringComparison.Ordinal));
        Assert.Equal([1, -0.6, -0.8], written.Values[..3], (a, b) => Math.Abs(a - b) < 1e-3);
        Assert.Contains("conic program", Run("solve --problem ~p.cbf").Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(Disc, "disc", "disc", -10, 1.25)]
    [InlineData(Disc, " y y 1", " y y 2\n x y 1\n y x 1", -6.324555320336759, 0.7905694150420949)]
    [InlineData(Disc, "cost -4", "cost -4 round 3", -6.5, 1)]
    [InlineData(Length, "length", "length", 5, 0.1)]
    [InlineData(Length, " t t -1", " t u -1\n u t -1", 6.25, 0.25)]
    public void A_quadratic_row_has_the_rate_of_its_side(
        string file, string text, string replacement, double optimum, double rate)
    {
        Save("p.mps", file.Replace(text, replacement, StringComparison.Ordinal));
        VectorData written = Multipliers("p.mps", optimum);

        Assert.StartsWith("row ", written.Labels[0], StringComparison.Ordinal);
        Assert.Equal(rate, written.Values[0], 2e-3 * rate);
    }

    [Fact]
    public void A_concave_row_may_have_a_lower_side()
    {
        Save("p.mps", Disc.Replace(" L ", " G ", StringComparison.Ordinal)
            .Replace(" 1", " -1", StringComparison.Ordinal)
            .Replace("round 4", "round -4", StringComparison.Ordinal));
        Assert.Equal(-1.25, Multipliers("p.mps", -10).Values[0], 2e-3);
    }

    [Theory]
    [InlineData(" y y 1", " y y -1", "line 13: row round is not convex")]
    [InlineData(" y y 1", " y y 1\n x y 2\n y x 2", "line 13: row round is not convex")]
    [InlineData(" L round", " G round", "line 13: row round is not convex")]
    [InlineData(" L round", " E round", "line 13: row round is not convex: a quadratic row may have only one side")]
    [InlineData("round 4", "round -4", "no point satisfies row round")]
    [InlineData(" FR b x", " LO b x 3", "no point satisfies row round within the bounds of x")]
    [InlineData(" FR b x", " BV b x", "line 11")]
    public void A_row_that_cannot_be_taken_or_met_is_named(string text, string replacement, string message)
    {
        Save("p.mps", Disc.Replace(text, replacement, StringComparison.Ordinal));
        AssertRefused("solve --problem ~p.mps", message);
    }

    [Theory]
    [InlineData("CON\n", "INT\n1\n0\n\nCON\n", "line 11")]
    [InlineData("CON\n", "PSDVAR\n1\n2\n\nCON\n", "line 11")]
    [InlineData("F 1", "L- 1", "no point satisfies")]
    [InlineData("MIN", "MAX", "the objective rises without end")]
    public void So_is_what_a_conic_file_cannot_have(string text, string replacement, string message)
    {
        Save("p.cbf", Cbf("Q", 3, 4).Replace(text, replacement, StringComparison.Ordinal));
        AssertRefused("solve --problem ~p.cbf", message);
    }

    private static string Cbf(string kind, int second, int third, string header = "") =>
        $"VER\n3\n\n{header}OBJSENSE\nMIN\n\nVAR\n1 1\nF 1\n\nCON\n3 1\n{kind} 3\n\nOBJACOORD\n1\n0 1\n\n"
        + $"ACOORD\n1\n0 0 1\n\nBCOORD\n2\n1 {second}\n2 {third}\n";

    private VectorData Multipliers(string file, double optimum)
    {
        // A point may miss a cone by a billionth, and so lie below the optimum by as little.
        Assert.Equal(optimum, Converge($"solve --problem ~{file} --multipliers ~m.csv").Number("value"),
            2e-6 * Math.Abs(optimum));
        return DataFile.ReadVector(PathOf("m.csv"));
    }
}
