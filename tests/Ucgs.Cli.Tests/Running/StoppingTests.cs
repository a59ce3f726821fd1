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

    [Fact]
    public void Repeats_and_threads_leave_the_result_as_it_was()
    {
        const string Line = "paper hull --n 200 --backend managed";
        Reply once = Converge(Line), often = Converge($"{Line} --repeat 3 --threads 2");

        Assert.Equal((once.Number("value"), once.Number("gradientEvaluations")), (often.Number("value"), often.Number("gradientEvaluations")));
        Assert.Contains("the median of 3 cold solves", Run($"{Line} --repeat 3").Output, StringComparison.Ordinal);
    }
}
