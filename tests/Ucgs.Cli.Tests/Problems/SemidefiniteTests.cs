using Ucgs.IO;
using Ucgs.Tests;

namespace Ucgs.Cli.Tests.Problems;

public sealed class SemidefiniteTests : ToolTest
{
    private const string Repair = "solve --objective nearest --matrix ~broken.csv --set elliptope --rel-tol 1e-9";

    // Maximise -2 (X₁₂ + X₁₃ + X₂₃) over the correlation matrices, where each is at best -1/2.
    private const string Triangle = "0 1 1 2 -1\n0 1 1 3 -1\n0 1 2 3 -1\n1 1 1 1 1\n2 1 2 2 1\n3 1 3 3 1\n";

    public SemidefiniteTests()
    {
        Save("broken.csv", ",A,B,C\nA,1,,\nB,1,1,\nC,0,1,1\n");
        Save("triangle.dat-s", $"3\n1\n3\n1 1 1\n{Triangle}");
    }

    [Fact]
    public void A_repaired_correlation_matrix_is_written_as_a_labelled_table_that_reads_back()
    {
        Converge($"{Repair} --named-out ~fixed.csv").AssertBrackets(0.13928138672396, 1e-9);
        MatrixData table = DataFile.ReadMatrix(PathOf("fixed.csv"));
        Assert.Equal(["A", "B", "C"], table.ColumnNames);
        Assert.Equal(table.ColumnNames, table.RowLabels);
        Assert.Equal(1, table.Matrix[1, 1]);
        Assert.Equal(0.1573, table.Matrix[0, 2], 1e-4);
        Converge($"{Repair} --start ~fixed.csv");
        Converge("solve --objective nearest --matrix ~fixed.csv --set elliptope").AssertBrackets(0, 1e-10);
    }

    [Fact]
    public void A_table_without_labels_gets_some()
    {
        Save("plain.csv", "1,3\n3,1\n");
        const string Plain = "solve --objective nearest --matrix ~plain.csv --set elliptope --min-eigenvalue 0.25";
        Converge($"{Plain} --named-out ~fixed.csv").AssertBrackets(2.25 * 2.25, 1e-5);
        Assert.Equal(0.75, DataFile.ReadMatrix(PathOf("fixed.csv")).Matrix[0, 1], 1e-5);
        Converge($"{Plain} --start ~fixed.csv");
    }

    [Fact]
    public void Weights_are_matched_by_name()
    {
        // With no weight on the pair A and C, the matrix of ones fits.
        Save("weights.csv", ",B,C,A\nB,1,1,1\nC,1,1,0\nA,1,0,1\n");
        Converge($"{Repair} --weights ~weights.csv --tol 1e-9").AssertBrackets(0, 1e-9);
    }

    [Fact]
    public void A_square_file_is_a_cost_on_the_elliptope()
    {
        Save("cost.csv", "0,1,1\n1,0,1\n1,1,0\n");
        Converge("solve --objective linear --vector ~cost.csv --set elliptope").AssertBrackets(-3, 1e-5);
    }

    [Fact]
    public void An_sdpa_file_is_maximised_and_written_in_factors()
    {
        Reply reply = Converge("solve --problem ~triangle.dat-s --factors ~f.csv --out ~x.csv --multipliers ~y.csv");
        Assert.InRange(3, reply.Number("value") - 1e-12, reply.Number("upperBound"));
        Assert.Equal(-0.5, Load("x.csv")[1], 1e-3);
        Assert.Equal(1.5, DataFile.ReadMatrix(PathOf("f.csv")).Matrix[0, 0], 1e-3);
        Assert.All(DataFile.ReadVector(PathOf("y.csv")).Values, y => Assert.Equal(1, y, 1e-3));
        Assert.Contains("Upper bound", Run("solve --problem ~triangle.dat-s").Output, StringComparison.Ordinal);
    }

    [Fact]
    public void Blocks_lie_along_one_diagonal()
    {
        // The largest eigenvalue over both blocks.
        Save("two.dat-s", "1\n2\n2 -1\n1\n0 1 1 2 3\n0 2 1 1 2\n1 1 1 1 1\n1 1 2 2 1\n1 2 1 1 1\n");
        Assert.Equal(3, Converge("solve --problem ~two.dat-s").Number("value"), 1e-5);
    }

    [Fact]
    public void A_conflict_is_infeasible_and_writes_no_point()
    {
        Save("empty.dat-s", $"4\n1\n3\n1 1 1 3\n{Triangle}4 1 1 2 1\n");
        Reply reply = Run("solve --problem ~empty.dat-s --json --factors ~f.csv --out ~x.csv");
        Assert.Equal("Infeasible", reply.Text("status"));
        Assert.Equal(2, reply.Code);
        Assert.False(File.Exists(PathOf("f.csv")) || File.Exists(PathOf("x.csv")));
        AssertRefused("solve --problem ~empty.dat-s", "row 4 and X being semidefinite");
    }

    [Fact]
    public void An_sdpa_file_is_known_by_its_content()
    {
        File.Copy(PathOf("triangle.dat-s"), PathOf("triangle.txt"));
        Assert.Equal(3, Converge("solve --problem ~triangle.txt --factors ~f.csv").Number("value"), 1e-5);
    }

    [Theory]
    [InlineData("solve --problem ~open.dat-s", "no bound on the matrix's trace")]
    [InlineData("solve --problem ~triangle.dat-s --method paper", "--method does not apply")]
    [InlineData($"{Repair} --min-eigenvalue 2", "--min-eigenvalue 2")]
    [InlineData($"{Repair} --weights ~negative.csv", "--weights")]
    [InlineData("solve --objective nearest --matrix ~point.csv --set elliptope", "square")]
    public void What_cannot_be_solved_is_refused(string line, string message)
    {
        Save("open.dat-s", "1\n1\n2\n1\n0 1 1 2 1\n1 1 1 1 1\n");
        Save("negative.csv", "1,1,1\n1,-1,1\n1,1,1\n");
        AssertRefused(line, message);
    }

    [Fact]
    public void A_published_file_is_solved_as_it_is_packed()
    {
        Reply reply = Converge("solve", "--problem", PublicData.PathOf("sdp/mcp100.dat-s.gz"));
        Assert.Equal(226.1574, reply.Number("value"), 3e-4);
    }
}
