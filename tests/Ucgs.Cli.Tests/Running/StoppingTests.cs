using Ucgs.Cli.Arguments;
using Ucgs.Cli.Commands;
using Ucgs.Cli.Output;
using Ucgs.Cli.Running;

namespace Ucgs.Cli.Tests.Running;

public sealed class StoppingTests : ToolTest
{
    [Theory]
    [InlineData("--max-iterations 2", "IterationLimit")]
    [InlineData("--time-limit 0", "TimeLimit")]
    public void A_limit_gives_exit_code_one_and_still_writes_the_point(string flags, string status)
    {
        Reply reply = Run($"paper hull --n 20 --tol 1e-9 {flags} --out ~x.csv --json");

        Assert.Equal((1, status), (reply.Code, reply.Text("status")));
        Assert.Equal(20, Load("x.csv").Length);
    }

    [Fact]
    public void An_interrupt_returns_a_feasible_point_and_ends_the_repeats()
    {
        using var interrupt = new Interrupt();
        interrupt.Arm();
        Assert.True(interrupt.TryRequest());

        Reply reply = Run(interrupt, $"{Nearest} --set simplex --radius 9 --repeat 2000000000 --out ~x.csv --json");

        Assert.Equal((1, "Cancelled"), (reply.Code, reply.Text("status")));
        Assert.Equal(9, Load("x.csv").Sum(), 1e-12);
    }

    [Fact]
    public void An_interrupt_before_any_solve_ends_the_process()
    {
        using var interrupt = new Interrupt();
        Assert.False(interrupt.TryRequest());
    }

    [Theory]
    [InlineData("TimeLimit")]
    [InlineData("Cancelled")]
    public async Task A_set_up_that_never_ends_is_reported_with_no_point(string status)
    {
        var exit = new TaskCompletionSource<int>(TaskCreationOptions.RunContinuationsAsynchronously);
        using var interrupt = new Interrupt { Exit = exit.SetResult };
        using var output = new StringWriter();
        var call = new Call(new SolveCommand().Parse("--json"), new Terminal(output, TextWriter.Null), interrupt);
        using var watch = new SetupWatch(call, status == "TimeLimit" ? TimeSpan.Zero : null);
        Assert.True(status == "TimeLimit" || interrupt.TryRequest());

        var reply = new Reply(await exit.Task, output.ToString(), "");

        Assert.Equal((1, status, null), (reply.Code, reply.Text("status"), reply.Text("value")));
    }

    [Fact]
    public void Once_set_up_is_over_an_interrupt_goes_to_the_solve()
    {
        using var interrupt = new Interrupt { Exit = _ => Assert.Fail("The process was ended.") };
        var call = new Call(new SolveCommand().Parse(""), new Terminal(TextWriter.Null, TextWriter.Null), interrupt);
        using var watch = new SetupWatch(call, null);
        CancellationToken token = interrupt.Arm();

        Assert.True(interrupt.TryRequest() && token.IsCancellationRequested);
        Assert.False(watch.TryEnd(SolveStatus.TimeLimit));
    }

    [Fact]
    public void Repeats_time_the_set_up_again_in_silence()
    {
        Reply once = Converge($"{Nearest} --set simplex"), often = Converge($"{Nearest} --set simplex --repeat 3");

        Assert.False(once.Json.TryGetProperty("buildSeconds", out _));
        Assert.True(often.Number("buildSeconds") > 0);
        Assert.Equal(once.Errors, often.Errors);
    }

    [Fact]
    public void Repeats_and_threads_leave_the_result_as_it_was()
    {
        const string Line = "paper hull --n 200 --backend managed";
        Reply once = Converge(Line), often = Converge($"{Line} --repeat 3 --threads 2");

        Assert.Equal((once.Number("value"), once.Number("gradientEvaluations")), (often.Number("value"), often.Number("gradientEvaluations")));
        Assert.Contains("the median of 3 cold solves", Run($"{Line} --repeat 3").Output, StringComparison.Ordinal);
    }
}
