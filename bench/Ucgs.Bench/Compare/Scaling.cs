namespace Ucgs.Bench.Compare;

/// <summary>Time and memory of an iteration as a sparse problem grows tenfold, up to a million variables.</summary>
internal static class Scaling
{
    private const int Iterations = 20;

    public static void Run()
    {
        Markdown.Table("Growth: sparse least squares on an L1 ball", "Variables", "Nonzeros", "Time a step", "For each nonzero", "Solver memory", "Allocated by the solve");
        foreach (int n in new[] { 10_000, 100_000, 1_000_000 })
        {
            var random = new SeededRandom(1);
            SparseMatrix a = random.Sparse(n, n, 10);
            var (objective, set, x) = (new LeastSquares(a, random.Normals(n)), new L1Ball(n, n / 10.0), new double[n]);
            var options = new SolverOptions { Tolerance = 0, MaxIterations = Iterations, Backend = Backend.Managed };
            using var solver = new UcgsSolver(objective, set, options);
            double seconds = Timing.Median(() => solver.Solve(x));

            // A step is one trial of the line search, and has one projection.
            long before = GC.GetAllocatedBytesForCurrentThread();
            double step = seconds / solver.Solve(x).Projections;
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Markdown.Row(
                $"{n:N0}", $"{a.Values.Length:N0}", Timing.Format(step), Timing.Format(step / a.Values.Length),
                $"{UcgsSolver.RequiredBytes(objective, set, options) / 1e6:F0} MB", $"{allocated} B");
        }
    }
}
