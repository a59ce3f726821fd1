using System.Text.Json;
using Spectre.Console;
using Ucgs.Cli.Output;
using Ucgs.Cli.Running;

namespace Ucgs.Cli.Tests.Output;

public sealed class ReportTests : ToolTest
{
    [Fact]
    public void Json_is_one_object_with_the_documented_fields()
    {
        Reply reply = Converge($"{Nearest} --set simplex --inner corrective --backend managed");

        Assert.Equal(
            ["status", "value", "lowerBound", "gap", "iterations", "gradientEvaluations", "linearOptimizations", "seconds", "setupSeconds", "method", "inner", "backend"],
            reply.Json.EnumerateObject().Select(field => field.Name));
        Assert.Equal(("accelerated", "corrective", "managed"), (reply.Text("method"), reply.Text("inner"), reply.Text("backend")));
        Assert.Contains("4 rows and 4 columns", reply.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_number_that_is_not_finite_is_null()
    {
        // The square overflows at every point of this set.
        Reply reply = Run($"{Nearest} --set simplex --radius 1e300 --json");

        Assert.Equal((1, "NonFiniteValue"), (reply.Code, reply.Text("status")));
        Assert.Equal(JsonValueKind.Null, reply.Json.GetProperty("gap").ValueKind);
    }

    [Fact]
    public void A_pipe_gets_plain_text_with_the_largest_coefficients_by_name()
    {
        string output = Run($"{Nearest} --set l1-ball --radius 3").Output.ReplaceLineEndings("\n");

        Assert.Contains("Status       Converged\nValue        1.5\n", output, StringComparison.Ordinal);
        Assert.Contains("  a   2\n  c  -1\n", output, StringComparison.Ordinal);
        Assert.DoesNotContain('\u001b', output);
    }

    [Fact]
    public void A_column_name_stays_text_on_a_terminal()
    {
        Save("table.csv", "[red]mass[/],size [cm,y\n1,0,1\n0,1,2\n");
        using var screen = new StringWriter();
        using var interrupt = new Interrupt();
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings { Ansi = AnsiSupport.Yes, Out = new AnsiConsoleOutput(screen) });
        console.Profile.Width = 200;

        Tool.Run(Words("solve --objective least-squares --data ~table.csv --set l2-ball"), new Terminal(screen, screen, console), interrupt);

        Assert.Contains("[red]mass[/]", screen.ToString(), StringComparison.Ordinal);
        Assert.Contains("size [cm", screen.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void Control_characters_never_reach_the_terminal() => Assert.Equal("a [2Jb c", Terminal.Printable("a\u001b[2Jb\nc"));
}
