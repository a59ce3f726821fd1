using System.Globalization;

namespace Ucgs.IO.Tests.Programs;

public sealed class LpTests : FileTests
{
    public const string Text = """
        \ A remark
        Maximize
         gain: 1.5 x - y + [ 2 x ^ 2 - 2 x * y ] / 2 - 7
        Subject To
         cap: 1 <= 2 x <= 4
         sum: x + y = 1
        Bounds
         x <= 5
         y free
        End
        """;

    private const double Infinity = double.PositiveInfinity;

    public static TheoryData<string> Spellings => new()
    {
        Text,
        Text.ReplaceLineEndings("\r\n"),
        Text.ToUpperInvariant().Replace("\n ", "\n"),
        Text.Replace("Maximize\n gain:", "max").Replace("Subject To", "s.t.").Replace("Bounds", "bound"),
        Text.Replace("1.5 x", "15e-1x").Replace(" ^ 2", "^2").Replace(" * ", "*").Replace(" ] / 2", "]/2"),
        Text.Replace("1.5 x", "x + .5 x").Replace("2 x * y", "x * y - y * x"),
        Text.Replace("+ [ 2 x ^ 2 - 2", "- [ - 2 x ^ 2 + 2"),
        Text.Replace(" - y", "\n - y").Replace(" = 1", "\n =\n 1"),
        Text.Replace("1 <= 2 x <= 4", "4 => 2 x > 1").Replace("y = 1", "y + 2 = 3"),
        Text.Replace("x <= 5", "x <= 9\n 5 >= x").Replace("y free", "-inf <= y <= +Infinity"),
        Text.Replace("y free", "y >= -1e30"),
        Text.Replace(" y", " flow_(1,2)").Replace(" x", " e[a,-1]").Replace("cap:", "2nd-cap:"),
        Text.Replace(" y", " bin").Replace(" x", " end"),
        Text.Replace("End", "bin\ngen\nsemi\nend"),
        Text.Replace(" sum:", "Lazy Constraints\n sum:"),
        Text.Replace(" - 7", "\n\\* constant term = -7 *\\"),
        Text.Replace("A remark", "LP format - for model browsing. Use MPS").Replace(" y", " a-b").Replace("^ 2", "^2"),
    };

    [Theory]
    [MemberData(nameof(Spellings))]
    public void Every_spelling_gives_the_same_program(string text)
    {
        ProgramData program = DataFile.ReadProgram(Save(text));
        AssertMatrix(2, [2, -1, -1, 0], program.Quadratic);
        AssertMatrix(2, [2, 0, 1, 1], program.Rows);
        Assert.Equal([1.5, -1], program.Linear);
        Assert.Equal((-7, true), (program.Constant, program.Maximize));
        Assert.Equal([1, 1, 4, 1], [.. program.Low, .. program.High]);
        Assert.Equal([0, -Infinity, 5, Infinity], [.. program.Lower, .. program.Upper]);
    }

    [Fact]
    public void A_quadratic_constraint_has_no_half()
    {
        ProgramData program = DataFile.ReadProgram(Save("min\n w\nst\n 3 y + [ 4 y ^ 2 - 2 x * y ] <= 1\nend"));
        QuadraticRow term = Assert.Single(program.QuadraticRows);
        Assert.Equal([1, 2], term.Columns);
        AssertMatrix(2, [4, -1, -1, 0], term.Quadratic);
    }

    [Fact]
    public void A_negative_upper_bound_keeps_the_lower_one_and_is_reported()
    {
        ProgramData program = DataFile.ReadProgram(Save(Text.Replace("x <= 5", "x <= -5")));
        Assert.Equal((0, -5), (program.Lower[0], program.Upper[0]));
        Assert.Contains("no value suits: 'x'", program.Report.ToString());
    }

    [Theory]
    [InlineData("End", "General\n x\nEnd", 10, "integer")]
    [InlineData("End", "Semi-Continuous\n x\nEnd", 10, "cannot be read")]
    [InlineData("End", "", null, "cut short")]
    [InlineData("End", "End\nMinimize", 11, "one program")]
    [InlineData(" / 2", "", 3, "/ 2")]
    [InlineData("^ 2", "^ 3", 3, "only 2")]
    [InlineData("1.5 x", "x ^ 2", 3, "square brackets")]
    [InlineData("1.5", "1,5", 3, "decimal point")]
    [InlineData("1.5 x", "1.5 57", 3, "start with a digit")]
    [InlineData("1.5", "1e999", 3, "1e999")]
    [InlineData("y = 1", "y = 2 z", 6, "one number")]
    [InlineData("x + y", "x y", 6, "'y' stands")]
    [InlineData("x <= 4", "x >= 4", 5, "twice")]
    [InlineData("Maximize\n gain:", "max:", 2, "lp_solve")]
    public void A_fault_is_named_with_its_line(string old, string replacement, int? line, string cause) =>
        AssertRefusedAt(line, null, cause, () => DataFile.ReadProgram(Save(Text.Replace(old, replacement))));

    [Fact]
    public void Random_programs_are_read_exactly_however_their_lines_are_broken()
    {
        var random = new Random(24);
        string[] names = ["x", "e1", "E", "inflow", "st_1", "y.2", "r_(1,2)", "q[3]"];
        for (int round = 0; round < 300; round++)
        {
            double[] costs = Numbers(), row = Numbers(), sides = Numbers();
            ProgramData program = DataFile.ReadProgram(Save(
                $"min\n{Sum(costs)}\nst\n r:{Blank()}{Sum(row)}{Blank()}>={Blank()}{Spell(sides[0])}\nend"));
            Assert.Equal(names, program.ColumnNames);
            Assert.Equal([.. costs, .. row, sides[0]], [.. program.Linear, .. Flatten(program.Rows), .. program.Low]);
        }

        double[] Numbers() =>
            Array.ConvertAll(names, _ => (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-12, 18)));
        string Blank() => random.GetItems([" ", "\t", "\n", "\r\n  ", " \\ - 3 x\n"], 1)[0];
        string Spell(double value) =>
            (value < 0 ? "-" : "+") + Blank() + Math.Abs(value).ToString(CultureInfo.InvariantCulture);
        string Sum(double[] values) =>
            string.Concat(values.Select((value, k) => Spell(value) + Blank() + names[k] + Blank()));
    }
}
