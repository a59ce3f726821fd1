using System.Globalization;
using Ucgs.IO;

namespace Ucgs.Cli.Tests.Output;

public sealed class ResultFilesTests : ToolTest
{
    [Theory]
    [InlineData("x.npy")]
    [InlineData("x.mtx")]
    public void The_solution_has_the_same_bits_in_every_format(string name)
    {
        Converge($"{Nearest} --set l2-ball --out ~x.csv");
        Converge($"{Nearest} --set l2-ball --out ~{name}");

        Assert.Equal(3 / Math.Sqrt(14), Load("x.csv")[0], 1e-3);
        Assert.Equal(Load("x.csv"), DataFile.ReadVector(PathOf(name)).Values);
    }

    [Fact]
    public void The_trace_has_one_solve_and_ends_at_the_result()
    {
        Reply reply = Run("paper hull --n 20 --method cg --max-iterations 7 --repeat 3 --trace ~trace.csv --json");

        string[] lines = File.ReadAllLines(PathOf("trace.csv"));
        Assert.Equal("iteration,value,lowerBound,gap,gradientEvaluations,linearOptimizations,seconds", lines[0]);
        Assert.Equal(["1", "2", "3", "4", "5", "6", "7"], lines.Skip(1).Select(line => line.Split(',')[0]));
        Assert.Equal(reply.Number("gap"), double.Parse(lines[^1].Split(',')[3], CultureInfo.InvariantCulture));
    }

    [Theory]
    [InlineData("paper hull --n 20")]
    [InlineData(Nearest + " --set simplex --max-iterations 0 --tol 0")]
    [InlineData(Nearest + " --set l2-ball --radius 0")]
    public void A_plot_is_a_png_even_of_a_solve_with_no_iterations(string line)
    {
        Reply reply = Run($"{line} --plot ~gap.png");

        Assert.SkipWhen(reply.Errors.Contains("--plot needs", StringComparison.Ordinal), reply.Errors);
        Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(PathOf("gap.png"))[1..4]);
    }

    [Fact]
    public void The_trace_may_not_replace_the_solution_through_a_link()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Links need a privilege on Windows.");
        File.CreateSymbolicLink(PathOf("link.csv"), PathOf("x.csv"));

        AssertRefused($"{Nearest} --set simplex --out ~x.csv --trace ~link.csv", "would overwrite x.csv");
    }

    [Theory]
    [InlineData("--out ~point.csv", "point.csv")]
    [InlineData("--trace ~eye.csv", "eye.csv")]
    [InlineData("--out ~absent/x.csv", "x.csv")]
    [InlineData("--out ~x.doc", "x.doc")]
    [InlineData("--plot ~gap.jpg", "must end in .png")]
    [InlineData("--out ~x.csv --trace ~x.csv", "would overwrite x.csv")]
    public void A_bad_output_path_is_refused_before_anything_is_read_or_written(string flags, string message)
    {
        string[] before = [.. Directory.GetFiles(Folder).Order().Select(File.ReadAllText)];

        AssertRefused($"{Nearest} --set simplex {flags}", message);
        Assert.StartsWith("error: ", Run($"{Nearest} --set simplex {flags}").Errors, StringComparison.Ordinal);
        Assert.Equal(before, Directory.GetFiles(Folder).Order().Select(File.ReadAllText));
    }
}
