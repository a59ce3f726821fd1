namespace Ucgs.Polytopes.Tests;

public class DeadlineTests
{
    private const int N = 240;

    [Theory]
    [InlineData(SolveStatus.TimeLimit)]
    [InlineData(SolveStatus.Cancelled)]
    public void An_interrupted_linear_program_leaves_a_feasible_point_and_a_true_bound(SolveStatus cause)
    {
        (double[][] rows, double[] limits) = RandomRows(new Random(1), N, 2 * N);
        using var polytope = new Polytope(N, Stack(rows), limits, lower: Filled(N, -1), upper: Filled(N, 1));
        var (direction, x) = (Draw(new Random(2), N), new double[N]);
        double error = polytope.MinimizeLinear(direction, 0, x), least = Dot(direction, x);

        // The objective sets the cancellation off, just before the first linear program.
        using var source = new CancellationTokenSource();
        var canceller = new Thread(() =>
        {
            Thread.Sleep(5);
            source.Cancel();
        });
        var objective = new Slope(direction, () =>
        {
            if (cause == SolveStatus.Cancelled && canceller.ThreadState == ThreadState.Unstarted)
            {
                canceller.Start();
            }
        });
        var options =
            new SolverOptions { TimeLimit = cause == SolveStatus.TimeLimit ? TimeSpan.FromMilliseconds(10) : null };
        using var solver = new UcgsSolver(objective, polytope, options);
        for (int solve = 0; solve < 3; solve++)
        {
            SolveResult result = solver.Solve(x, cancellationToken: source.Token);
            Assert.Equal(cause, result.Status);

            // A linear program that ran to its end would have closed the gap.
            Assert.True(result.Gap > 1e-6);
            Assert.True(polytope.Contains(x, 1e-12) && result.LowerBound <= least);
        }

        // No limit outlives its solve.
        polytope.ForgetWarmStart();
        Assert.Equal((error, least), (polytope.MinimizeLinear(direction, 0, x), Dot(direction, x)));
    }

    private sealed class Slope(double[] direction, Action onGradient) : IObjective
    {
        public int Dimension => direction.Length;

        public double Value(ReadOnlySpan<double> x) => Dot(direction, x.ToArray());

        public double ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient)
        {
            onGradient();
            direction.CopyTo(gradient);
            return Value(x);
        }
    }
}
