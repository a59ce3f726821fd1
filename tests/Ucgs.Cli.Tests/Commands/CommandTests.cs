using System.Diagnostics;
using System.Text.Json;
using System.Text.RegularExpressions;
using Ucgs.Cli.Problems;
using Ucgs.Cli.Running;
using Ucgs.Tests;

namespace Ucgs.Cli.Tests.Commands;

public sealed partial class CommandTests : ToolTest
{
    [Fact]
    public void The_demo_finds_the_planted_features()
    {
        Converge("demo --backend managed --out ~x.csv");

        double[] x = Load("x.csv");
        Assert.Equal([17, 256, 404, 610, 777, 941], Enumerable.Range(1, x.Length).Where(feature => Math.Abs(x[feature - 1]) > 0.1));
    }

    [Fact]
    public void Info_says_what_serves_each_routine() => Assert.Matches("smallest eigenpair +managed", Run("info --backend managed").Output);

    [Theory]
    [InlineData("demo")]
    [InlineData("info")]
    [InlineData("solve")]
    [InlineData("paper hull")]
    [InlineData("paper spectrahedron")]
    [InlineData("paper tables")]
    public void The_help_has_examples_and_every_flag_in_it_is_in_the_manual(string command)
    {
        Reply reply = Run($"{command} --help");
        string manual = File.ReadAllText(Path.Combine(PublicData.RepositoryRoot, "docs", "cli.md"));

        Assert.Equal(0, reply.Code);
        Assert.Contains($"  ucgs {command}", reply.Output.Split("Examples:")[1], StringComparison.Ordinal);
        Assert.Empty(FlagName().Matches(reply.Output).Select(flag => flag.Value).Except(FlagName().Matches(manual).Select(flag => flag.Value)));
    }

    [Theory]
    [InlineData("hull --n 2500 --density 0.2", "corrective")]
    [InlineData("spectrahedron --n 50 --m 50", "projection")]
    [InlineData("spectrahedron --n 50 --m 50 --inner cg", "cg")]
    public void A_paper_instance_is_certified_in_few_gradients(string flags, string inner)
    {
        Reply reply = Converge($"paper {flags}");

        Assert.InRange(reply.Number("gap"), 0, 1e-3);
        Assert.InRange(reply.Number("gradientEvaluations"), 1, 25);
        Assert.Equal(inner, reply.Text("inner"));
    }

    [Theory]
    [InlineData("paper", "cg")]
    [InlineData("cg", "none")]
    public void Every_method_brackets_the_same_optimum(string method, string inner)
    {
        Reply reply = Converge($"{Nearest} --set l1-ball --radius 3 --tol 1e-2 --method {method}");

        reply.AssertBrackets(1.5, 1e-2);
        Assert.Equal((method, inner), (reply.Text("method"), reply.Text("inner")));
    }

    [Fact]
    public void The_seed_and_the_norm_each_change_the_instance()
    {
        double ValueWith(string flags) => Converge($"paper spectrahedron --n 4 --m 5 --tol 1e-2 {flags}").Number("value");

        Assert.Equal(ValueWith(""), ValueWith("--seed 1"));
        Assert.NotEqual(ValueWith(""), ValueWith("--seed 2"));
        Assert.True(ValueWith("--norm spectral") < ValueWith(""));
    }

    [Fact]
    public void Quick_tables_put_four_methods_beside_the_published_counts()
    {
        Reply reply = Run("paper tables --quick --paper-time-limit 0.01 --json");

        JsonElement hull = reply.Json.GetProperty("hull")[0], spectral = reply.Json.GetProperty("spectrahedron")[1];
        Assert.Equal((0, 12, 9), (reply.Code, PublishedTable.Hull.Rows.Length, PublishedTable.Spectrahedron.Rows.Length));
        Assert.Equal(2690, hull.GetProperty("published").GetProperty("linearOptimizations").GetInt32());
        Assert.Equal(hull.GetProperty("default").GetRawText(), hull.GetProperty("lmoOnly").GetRawText());
        Assert.Equal(["projection", "cg", "cg", "none"], new[] { "default", "lmoOnly", "paper", "cg" }.Select(run => spectral.GetProperty(run).GetProperty("inner").GetString()));
        Assert.Contains("[4/4]", reply.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Tables_are_markdown_with_a_line_for_each_row()
    {
        string[] grid = [.. Run("paper tables --quick --paper-time-limit 0.01").Output.Split('\n').Where(line => line.StartsWith('|'))];

        Assert.Equal(8, grid.Length);
        Assert.Contains(" 1354 / 8493 |", grid[6], StringComparison.Ordinal);
        Assert.All(grid.Chunk(4), table => Assert.Single(table.Select(line => line.Count(letter => letter == '|')).Distinct()));
    }

    [Fact]
    public void Interrupted_tables_leave_out_the_unfinished_row()
    {
        using var interrupt = new Interrupt();
        interrupt.Arm();
        interrupt.TryRequest();

        Reply reply = Run(interrupt, "paper tables --quick --json");

        Assert.Equal((1, 0), (reply.Code, reply.Json.GetProperty("hull").GetArrayLength()));
    }

    [Theory]
    [InlineData("LC_ALL", "de_DE.UTF-8", 0, "Value        1.5")]
    [InlineData("UCGS_BACKEND", "fast", 2, "error: UCGS_BACKEND is 'fast'")]
    [InlineData("UCGS_NATIVE_LIBRARY", "absent.so", 2, "Tried: absent.so")]
    public void The_process_answers_its_environment(string variable, string value, int code, string text)
    {
        var start = new ProcessStartInfo("dotnet", [typeof(Tool).Assembly.Location, .. Words($"{Nearest} --set l1-ball --radius 3")])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["UCGS_BACKEND"] = "auto", [variable] = value },
        };
        using Process process = Process.Start(start);
        string printed = process.StandardOutput.ReadToEnd() + process.StandardError.ReadToEnd();
        process.WaitForExit();

        Assert.Contains(text, printed, StringComparison.Ordinal);
        Assert.Equal(code, process.ExitCode);
    }

    [GeneratedRegex("--[a-z][a-z-]*")]
    private static partial Regex FlagName();
}
