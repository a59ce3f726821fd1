using Ucgs.Cli.Output;
using Ucgs.Cli.Problems;
using Ucgs.Cli.Running;
using Ucgs.Objectives;

namespace Ucgs.Cli.Tests.Output;

public sealed class StallTests
{
    [Fact]
    public void The_cause_of_a_stall_is_in_the_summary_and_in_the_json()
    {
        using var solver = new UcgsSolver(new Linear([1]), new VagueInterval());
        var point = new double[1];
        SolveResult result = solver.Solve(point);
        var outcome = new Outcome("linear", new Variables(1), new Answer(point), [], result)
        {
            Method = "accelerated",
            Inner = "corrective",
            Backend = "managed",
            Seconds = 0,
            Solves = 1,
            SetupSeconds = 0,
            Sense = default,
        };

        using StringWriter summary = new(), json = new();
        Summary.Print(new Terminal(summary, TextWriter.Null), outcome);
        JsonReport.Print(new Terminal(json, TextWriter.Null), writer => JsonReport.WriteFields(writer, outcome));

        Assert.Contains($"Stalled ({result.StallCause})", summary.ToString(), StringComparison.Ordinal);
        Assert.Equal(result.StallCause, new Reply(1, json.ToString(), "").Text("stallCause"));
    }

    // [0, 1], with an oracle that never vouches for its answer to within less than 1.
    private sealed class VagueInterval : IFeasibleSet
    {
        public int Dimension => 1;

        public double MinimizeLinear(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
        {
            vertex[0] = direction[0] < 0 ? 1 : 0;
            return 1;
        }
    }
}
