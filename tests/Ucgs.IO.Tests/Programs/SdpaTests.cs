using System.Text;
using Ucgs.Tests;

namespace Ucgs.IO.Tests.Programs;

public sealed class SdpaTests : FileTests
{
    public const string Text = """
        "A remark, with (marks)
        * Another
        2 = mDIM
        1 = nBLOCK
        (3) = bLOCKsTRUCT
        {+1.5, -2}
        2 1 3 3 1
        0 1 2 1 -0.25
        1 1 2 3 4
        1 1 1 1 1e1
        """;

    [Theory]
    [InlineData(", ")]
    [InlineData("\r\n")]
    public void Entries_come_sorted_in_the_upper_triangle(string separator)
    {
        byte[] bytes = Gzip(Encoding.UTF8.GetBytes(Text.Replace(", -2", separator + "-2")));
        SemidefiniteData program = DataFile.ReadSemidefiniteProgram(Save(bytes));
        Assert.Equal(3, program.Order);
        Assert.Equal([1.5, -2], program.Sides);
        Assert.Equal([(0, 1, -0.25)], program.Objective);
        Assert.Equal([[(0, 0, 10), (1, 2, 4)], [(2, 2, 1)]], program.Rows);
    }

    [Theory]
    [InlineData("1 = n", "7 = n", 5, "block's order")]
    [InlineData("(3)", "(-3)", 8, "is diagonal")]
    [InlineData("(3)", "(90000000)", 5, "beyond the limit")]
    [InlineData("2 = m", "2000000000 = m", 3, "cannot hold")]
    [InlineData("-2}", "-2, 3}", 6, "2 right-hand sides")]
    [InlineData("2 1 3 3", "2 1 3 4", 7, "from 1 to 3")]
    [InlineData("1 1 1 1 1e1", "1 1 3 2 4", 10, "line 9 already gives")]
    [InlineData("2 1 3 3 1\n", "", null, "constraint 2 has no entry")]
    public void A_fault_is_named_with_its_line(string old, string replacement, int? line, string cause)
    {
        string path = Save(Text.Replace(old, replacement));
        Assert.Equal(line, AssertRefused(cause, () => DataFile.ReadSemidefiniteProgram(path)).Line);
    }

    [Fact]
    public void Blocks_lie_along_the_diagonal()
    {
        SemidefiniteData program = DataFile.ReadSemidefiniteProgram(Save("1\n2\n-2 2\n1\n1 2 1 2 5\n1 1 2 2 6"));
        Assert.Equal(4, program.Order);
        Assert.Equal([[(1, 1, 6), (2, 3, 5)]], program.Rows);
    }

    [Fact]
    public void It_is_not_taken_for_another_kind_of_program() =>
        AssertRefused("SDPA", () => DataFile.ReadProgram(Save(Text)));

    [Fact]
    public void The_benchmark_problems_are_read()
    {
        SemidefiniteData cut = DataFile.ReadSemidefiniteProgram(PublicData.PathOf("sdp/maxG11.dat-s.gz"));
        Assert.Equal(Enumerable.Range(0, 800).Select(k => (k, k, 1.0)), cut.Rows.Select(row => Assert.Single(row)));
        SemidefiniteData theta = DataFile.ReadSemidefiniteProgram(PublicData.PathOf("sdp/theta1.dat-s.gz"));
        Assert.Equal((50, 104, 50 * 51 / 2), (theta.Order, theta.Rows.Length, theta.Objective.Length));
        Assert.Equal(13, DataFile.ReadSemidefiniteProgram(PublicData.PathOf("sdp/truss1.dat-s.gz")).Order);
    }
}
