using System.Text;
using Ucgs.Tests;

namespace Ucgs.IO.Tests.Programs;

public sealed class CbfTests : FileTests
{
    public const string Text = """
        # A remark
        VER
        3

        POWCONES
        1 2
        2
        1
        3

        OBJSENSE
        MAX

        VAR
        5 3
        L+ 1
        F 1
        EXP 3

        CON
        7 4
        L= 1
        L- 2
        F 1
        @0:POW 3

        OBJACOORD
        1
        1 2.5

        OBJBCOORD
        -4

        ACOORD
        7
        0 0 1
        0 1 2
        1 1 1
        2 2 -3
        3 0 9
        4 0 5
        6 4 6

        BCOORD
        3
        0 -1
        1 -8
        5 7
        """;

    private const double Infinity = double.PositiveInfinity;

    [Theory]
    [InlineData("data", "\n")]
    [InlineData("data.cbf.gz", "\r\n")]
    [InlineData("data.mps", " \n")]
    public void Domains_become_bounds_rows_and_cones(string name, string lineEnd)
    {
        byte[] bytes = Gzip(Encoding.UTF8.GetBytes(Text.ReplaceLineEndings(lineEnd)));
        ProgramData program = DataFile.ReadProgram(Save(bytes, name));
        Assert.Equal([0, 2.5, 0, 0, 0], program.Linear);
        Assert.Equal((-4, true), (program.Constant, program.Maximize));
        Assert.Equal([0, -Infinity, -Infinity, -Infinity, -Infinity], program.Lower);
        Assert.Equal([Infinity, 8, Infinity, Infinity, Infinity], program.Upper);
        AssertMatrix(2, [1, 2, 0, 0, 0, 0, 0, -3, 0, 0], program.Rows);
        Assert.Equal([1, -Infinity, 1, 0], [.. program.Low, .. program.High]);
        Assert.Equal(["c0", "c2"], program.RowNames);
        Assert.Equal(
            [(ProgramConeKind.Exponential, 3, 0, "x2 to x4"), (ProgramConeKind.Power, 3, 0.25, "c4 to c6")],
            program.Cones.Select(cone => (cone.Kind, cone.Size, cone.Exponent, cone.Name)));
        Assert.Equal(
            [(0, 4, 1), (1, 3, 1), (2, 2, 1), (3, 0, 5), (5, 4, 6)],
            Flatten(program.ConeRows).Select((value, k) => (k / 5, k % 5, value)).Where(entry => entry.value != 0));
        Assert.Equal([0, 0, 0, 0, 7, 0], program.ConeOffsets);
    }

    // The normal to a cone at a point of its boundary lies on the boundary of the dual cone.
    [Theory]
    [InlineData(0.3, 2.0)]
    [InlineData(1.7, 0.4)]
    public void A_dual_cone_s_boundary_maps_to_the_primal_one_s(double s, double t)
    {
        double growth = Math.Exp(t / s), mean = Math.Pow(s, 0.25) * Math.Pow(t, 0.75);
        double[] e = Image("EXP*", [1, growth * ((t / s) - 1), -growth]);
        Assert.True(e[1] > 0);
        Assert.Equal(e[2], e[1] * Math.Exp(e[0] / e[1]), 1e-12);
        double[] p = Image("@0:POW*", [0.25 * mean / s, 0.75 * mean / t, -1]);
        Assert.Equal(Math.Abs(p[2]), Math.Pow(p[0], 0.25) * Math.Pow(p[1], 0.75), 1e-12);

        double[] Image(string domain, double[] point)
        {
            string text = $"VER\n3\nPOW*CONES\n1 2\n2\n1\n3\nOBJSENSE\nMIN\nVAR\n3 1\n{domain} 3";
            double[] map = Flatten(DataFile.ReadProgram(Save(text)).ConeRows);
            return [.. map.Chunk(3).Select(row => row.Zip(point, (a, b) => a * b).Sum())];
        }
    }

    [Theory]
    [InlineData("CON\n7", "INT\n1\n0\nCON\n7", 20, "integer")]
    [InlineData("CON\n7", "PSDVAR\n1\n2\nCON\n7", 20, "semidefinite")]
    [InlineData("EXP 3", "SVECPSD 3", 18, "semidefinite")]
    [InlineData("5 3\nL+ 1", "2000000004 3\nL+ 2000000000", 15, "beyond the limit of 1,000,000")]
    [InlineData("ACOORD\n7", "ACOORD\n900000000", 35, "cannot hold")]
    [InlineData("ACOORD\n7", "ACOORD\n6", 42, "too small")]
    [InlineData("BCOORD\n3", "BCOORD\n4", null, "cut short")]
    [InlineData("5 3", "6 3", 15, "domains hold 5")]
    [InlineData("F 1\nEXP 3", "F 2\nEXP 2", 18, "3 entries")]
    [InlineData("@0", "@1", 25, "no earlier POWCONES")]
    [InlineData("1 2\n2\n1\n", "1 3\n3\n1\n1\n", 26, "two weights")]
    [InlineData("6 4 6", "6 5 6", 42, "from 0 to 4")]
    [InlineData("1 -8", "0 -8", 47, "already gives")]
    [InlineData("2.5", "NaN", 29, "missing value")]
    [InlineData("OBJSENSE\nMAX", "", null, "OBJSENSE")]
    public void A_fault_is_named_with_its_line(string old, string replacement, int? line, string cause) =>
        Assert.Equal(line, AssertRefused(cause, () => DataFile.ReadProgram(Save(Text.Replace(old, replacement)))).Line);

    [Fact]
    public void The_benchmark_problems_are_read_and_survive_being_written()
    {
        string[] paths = Directory.GetFiles(PublicData.PathOf("conic"), "*.cbf.gz");
        Assert.NotEmpty(paths);
        foreach (ProgramData program in paths.Select(path => DataFile.ReadProgram(path)))
        {
            Assert.NotEmpty(program.Cones);
            DataFile.WriteProgram(PathTo("copy.cbf"), program);
            Output.ProgramWriterTests.AssertSame(program, DataFile.ReadProgram(PathTo("copy.cbf")));
        }
    }
}
