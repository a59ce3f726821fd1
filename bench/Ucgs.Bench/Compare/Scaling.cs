namespace Ucgs.Bench.Compare;

/// <summary>Time and memory of an iteration as a sparse problem grows tenfold, up to a million variables.</summary>
internal static class Scaling
{
    private const int Iterations = 20;

    public static void Run()
    {
        Markdown.Table("Growth: sparse least squares on an L1 ball", "Variables", "Nonzeros", "Time an iteration", "For each nonzero", "Solver memory", "For each nonzero", "Allocated by the solve");
        foreach (int n in new[] { 10_000, 100_000, 1_000_000 })
        {
            var random = new SeededRandom(1);
            SparseMatrix a = random.Sparse(n, n, 10);
            var (objective, set, x) = (new LeastSquares(a, random.Normals(n)), new L1Ball(n, n / 10.0), new double[n]);
            var options = new SolverOptions { Tolerance = 0, MaxIterations = Iterations, Backend = Backend.Managed };
            using var solver = new UcgsSolver(objective, set, options);
            double seconds = Timing.Median(() => solver.Solve(x));
            long before = GC.GetAllocatedBytesForCurrentThread();
            seconds /= solver.Solve(x).Iterations;
            (long allocated, double bytes) = (GC.GetAllocatedBytesForCurrentThread() - before, UcgsSolver.RequiredBytes(objective, set, options));
            Markdown.Row($"{n:N0}", $"{a.Values.Length:N0}", Timing.Format(seconds), Timing.Format(seconds / a.Values.Length), $"{bytes / 1e6:F0} MB", $"{bytes / a.Values.Length:F0} B", $"{allocated} B");
        }
    }
}
