using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Service;

public class StoppingTests
{
    private const int N = 25;

    private ResidualPower Fit { get; } = new(new Random(1).Dense(40, N), new Random(2).Normals(40), 1.5);

    [Theory]
    [InlineData(SolveStatus.IterationLimit)]
    [InlineData(SolveStatus.Cancelled)]
    [InlineData(SolveStatus.Stopped)]
    public void Each_way_to_stop_has_its_status_a_feasible_point_and_a_bound_that_never_fell(SolveStatus cause)
    {
        SolveResult exact = Solve(Fit, new L1Ball(N, 3), new() { Tolerance = 1e-9 }).Result;
        foreach (var (options, after) in EveryConfiguration.SelectMany(options => new[] { 1, 2, 8 }.Select(after => (options, after))))
        {
            using var source = new CancellationTokenSource();
            List<(double Value, double Bound)> seen = [];
            IterationObserver observer = (in iteration) =>
            {
                seen.Add((iteration.Value, iteration.LowerBound));
                if (iteration.Number == after && cause == SolveStatus.Cancelled)
                {
                    source.Cancel();
                }

                return iteration.Number == after && cause == SolveStatus.Stopped ? ObserverAction.Stop : ObserverAction.Continue;
            };
            using var solver = new UcgsSolver(Fit, new L1Ball(N, 3), options with { Tolerance = 1e-9, Observer = observer });
            var x = new double[N];
            SolveResult result = solver.Solve(x, new() { MaxIterations = cause == SolveStatus.IterationLimit ? after : null }, source.Token);

            Assert.Equal((cause, after, after), (result.Status, result.Iterations, seen.Count));
            Assert.InRange(x.Sum(Math.Abs), 0, 3 + 1e-13);
            Assert.Equal(Fit.Value(x), result.Value, 1e-12);
            Assert.InRange(result.LowerBound, seen[^1].Bound, exact.Value);
            Assert.Equal(seen.OrderBy(step => step.Bound).ThenByDescending(step => step.Value), seen);
            Assert.Equal(seen.Select(step => step.Value).OrderDescending(), seen.Select(step => step.Value));
        }
    }

    [Fact]
    public void No_call_begins_after_a_cancellation_wherever_it_comes() => Assert.All(EveryConfiguration, options =>
    {
        double optimum = Solve(Fit, new L1Ball(N, 3), new() { Tolerance = 1e-9 }).Result.Value;
        for (int last = 2; last < 200; last += 1 + (last / 20))
        {
            using var source = new CancellationTokenSource();
            var (objective, set, calls) = Watched(count => source.CancelIf(count >= last));
            using var solver = new UcgsSolver(objective, set, options with { Tolerance = 1e-12 });
            var x = new double[N];
            SolveResult result = solver.Solve(x, cancellationToken: source.Token);
            Assert.Equal((SolveStatus.Cancelled, last), (result.Status, calls()));
            Assert.InRange(x.Sum(Math.Abs), 0, 3 + 1e-13);
            Assert.InRange(optimum, result.LowerBound, result.Value);
        }
    });

    [Fact]
    public void No_call_begins_after_the_deadline() => Assert.All(EveryConfiguration, options =>
    {
        // The ninth call outlasts the limit by itself, so the count cannot exceed 9 however slow the machine is.
        var (objective, set, calls) = Watched(count => Thread.Sleep(count == 9 ? 60 : 0));
        var (result, x) = Solve(objective, set, options with { Tolerance = 1e-12, TimeLimit = TimeSpan.FromMilliseconds(50) });
        Assert.Equal(SolveStatus.TimeLimit, result.Status);
        Assert.InRange(calls(), 2, 9);
        Assert.Equal(Fit.Value(x), result.Value);
        Assert.InRange(x.Sum(Math.Abs), 0, 3 + 1e-13);
    });

    [Fact]
    public void A_solve_resumed_after_cancellations_still_converges()
    {
        CancellationTokenSource source = null;
        var set = new Spectrahedron(5);
        int calls = 0;
        var objective = new WeightedSum((1, Fit), (1, new Interrupter(() => source?.CancelIf(++calls % 7 == 0))));
        using var solver = new UcgsSolver(objective, set, new() { Tolerance = 1e-6 });
        var (x, result, rounds) = (new double[N], default(SolveResult), 0);
        for (; result.Status != SolveStatus.Converged && rounds < 500; rounds++)
        {
            using (source = new CancellationTokenSource())
            {
                result = solver.Resolve(x, cancellationToken: source.Token);
            }
        }

        Assert.InRange(rounds, 3, 499);
        result.AssertSolves(Solve(Fit, set, new() { Tolerance = 1e-9 }).Result.Value, 1e-6, digits: 1e-10);
    }

    [Fact]
    public void A_slow_observer_changes_no_bit()
    {
        IterationObserver sleepy = (in _) =>
        {
            Thread.Sleep(1);
            return ObserverAction.Continue;
        };
        var (alone, watched) = (Solve(Fit, new L1Ball(N, 3)), Solve(Fit, new L1Ball(N, 3), new() { Observer = sleepy }));
        Assert.Equal(alone.Result.Untimed(), watched.Result.Untimed());
        Assert.Equal(alone.X, watched.X);
    }

    private (IObjective, IFeasibleSet, Func<int>) Watched(Action<int> onCall)
    {
        var ball = new L1Ball(N, 3);
        int calls = 0;
        double Count(double answer)
        {
            onCall(++calls);
            return answer;
        }

        return (
            Objective.Create(N, (x, gradient) => Count(Fit.ValueAndGradient(x, gradient)), x => Count(Fit.Value(x))),
            FeasibleSet.Create(N, (direction, vertex) => Count(ball.MinimizeLinear(direction, 0, vertex)), ball.Diameter, project: (x, nearest) =>
            {
                ball.Project(x, nearest);
                Count(0);
            }),
            () => calls);
    }

    private sealed class Interrupter(Action onGradient) : IObjective
    {
        public int Dimension => N;

        public long? Revision => 0;

        public double Value(ReadOnlySpan<double> x) => 0;

        public double ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient)
        {
            onGradient();
            return 0;
        }
    }
}

file static class Cancelling
{
    public static void CancelIf(this CancellationTokenSource source, bool condition)
    {
        if (condition)
        {
            source.Cancel();
        }
    }
}
