using System.Diagnostics;
using System.Globalization;
using static Ucgs.Bench.Timing;

namespace Ucgs.Bench.Service;

/// <summary>What a request sees: a generated 225-asset portfolio at 1e-11, with new expected returns each time.</summary>
internal static class Latency
{
    public const string FirstSolveCommand = "first-solve";

    private const int Assets = 225, Requests = 100_000, Deadlines = 2000, Processes = 9;

    private static readonly SolverOptions Options = new() { Tolerance = 1e-11 };

    public static void Run()
    {
        Markdown.Table("Latency", "Measure", "Samples", "p50", "p99", "p99.9");
        var random = new SeededRandom(2);
        DenseMatrix covariance = random.Covariance(Assets);
        double[] linear = new double[Assets], x = new double[Assets], drift = new double[Assets];
        using var pool = NewPool(covariance);
        pool.WarmUp();
        Report("Pooled request: rent, update, cold solve, return", Requests, () =>
        {
            Draw(random, 1e-4, linear);
            return TimeRequest(pool, linear, x);
        });

        var risk = new Quadratic(covariance);
        using var solver = new UcgsSolver(risk, new Simplex(Assets), Options);
        Report("Update and `Resolve`, after a 1% change", Requests, () =>
        {
            Draw(random, 1e-6, drift);
            Vec.AddScaled(drift, 0.99995, linear, linear);
            long began = Stopwatch.GetTimestamp();
            risk.UpdateLinear(linear);
            return Expect(SolveStatus.Converged, solver.Resolve(x), Since(began));
        });

        // Problems that need far longer than they are given.
        Overshoot("Overshoot of a 1 ms deadline, 1-norm fit of 1000 x 300", new ResidualNorm(random.Dense(1000, 300), random.Normals(1000), 1), new L1Ball(300, 5), 1e-3);
        Overshoot("Overshoot of a 2 ms deadline, least squares of 2000 x 1500, sparse", new LeastSquares(random.Sparse(2000, 1500, 5), random.Normals(2000)), new Box(1500, -3, 3), 2e-3);
        foreach (string warmth in new[] { "cold", "warm" })
        {
            Markdown.Row($"First request of a process, {(warmth == "warm" ? "after" : "without")} `WarmUp`", Processes, Format(Percentile(Enumerable.Range(0, Processes).Select(_ => InNewProcess(warmth)), 0.5)), "", "");
        }
    }

    public static void PrintFirstSolve(bool warmUp)
    {
        var random = new SeededRandom(2);
        using var pool = NewPool(random.Covariance(Assets));
        var linear = new double[Assets];
        Draw(random, 1e-4, linear);
        if (warmUp)
        {
            pool.WarmUp();
        }

        Console.WriteLine(TimeRequest(pool, linear, new double[Assets]));
    }

    private static SolverPool<Quadratic, Simplex> NewPool(DenseMatrix covariance) => new(1, () => (new Quadratic(covariance), new Simplex(Assets)), Options);

    private static double TimeRequest(SolverPool<Quadratic, Simplex> pool, double[] linear, double[] x)
    {
        long began = Stopwatch.GetTimestamp();
        pool.TryRent(out var lease);
        lease.Objective.UpdateLinear(linear);
        SolveResult result = lease.Solver.Solve(x);
        lease.Dispose();
        double seconds = Since(began);
        return Expect(SolveStatus.Converged, result, seconds);
    }

    private static void Overshoot(string title, IObjective objective, IFeasibleSet set, double seconds)
    {
        using var solver = new UcgsSolver(objective, set, Options);
        var (x, limits) = (new double[set.Dimension], new SolveLimits { TimeLimit = TimeSpan.FromSeconds(seconds) });
        solver.WarmUp();
        Report(title, Deadlines, () =>
        {
            long began = Stopwatch.GetTimestamp();
            return Expect(SolveStatus.TimeLimit, solver.Solve(x, limits), Since(began) - seconds);
        });
    }

    private static void Report(string title, int count, Func<double> measure)
    {
        double[] samples = [.. Enumerable.Range(0, count).Select(_ => measure())];
        Markdown.Row(title, $"{count:N0}", Format(Percentile(samples, 0.5)), Format(Percentile(samples, 0.99)), Format(Percentile(samples, 0.999)));
    }

    private static double Expect(SolveStatus status, SolveResult result, double seconds) =>
        result.Status == status ? seconds : throw new InvalidOperationException($"Expected {status}, but got {result}.");

    private static void Draw(SeededRandom random, double scale, double[] values)
    {
        foreach (ref double value in values.AsSpan())
        {
            value = scale * random.NextNormal();
        }
    }

    private static double InNewProcess(string warmth)
    {
        using Process child = Process.Start(new ProcessStartInfo(Environment.ProcessPath!, [FirstSolveCommand, warmth]) { RedirectStandardOutput = true })!;
        return double.Parse(child.StandardOutput.ReadToEnd(), CultureInfo.InvariantCulture);
    }
}
