using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Service;

public class ConcurrencyTests
{
    private static readonly DenseMatrix Covariance = new Random(1).Covariance(20, 30);

    private static SolverPool<Quadratic, CappedSimplex> NewPool(int size) => new(size, () => (new Quadratic(Covariance), new CappedSimplex(20, 0, 1)), new() { Tolerance = 1e-10 });

    private static (SolveResult, double[]) Request(UcgsSolver solver, Quadratic risk, CappedSimplex set, int seed)
    {
        var (random, x) = (new Random(seed), new double[20]);
        Action[] updates =
        [
            () => { },
            () => risk.UpdateLinear(random.Normals(20, 0.1)),
            () => risk.UpdateMatrix(random.Covariance(20, 30)),
            () => set.UpdateBounds(new double[20], random.Uniforms(20, 0.06, 0.2), 1),
        ];
        updates[seed % 4]();
        return (solver.Resolve(x).Untimed(), x);
    }

    [Fact]
    public void Pooled_requests_on_several_threads_get_the_bits_of_a_fresh_solver()
    {
        using var pool = NewPool(3);
        pool.WarmUp(TimeSpan.FromMilliseconds(30));
        Parallel.For(0, 400, new ParallelOptions { MaxDegreeOfParallelism = 3 }, seed =>
        {
            var (risk, set) = (new Quadratic(Covariance), new CappedSimplex(20, 0, 1));
            using var fresh = new UcgsSolver(risk, set, new() { Tolerance = 1e-10 });
            Assert.True(pool.TryRent(out var lease));
            using (lease)
            {
                var (expected, actual) = (Request(fresh, risk, set, seed), Request(lease.Solver, lease.Objective, lease.Set, seed));
                Assert.Equal(expected.Item1, actual.Item1);
                Assert.Equal(expected.Item2, actual.Item2);
            }
        });
    }

    [Fact]
    public void Renting_updating_solving_and_returning_allocate_nothing()
    {
        using var pool = NewPool(1);
        double[] x = new double[20], linear = new Random(1).Normals(20);
        SolveResult result = default;
        Plain.AssertZeroBytes(() => Plain.BytesAllocatedBy(() =>
        {
            pool.TryRent(out var lease);
            lease.Objective.UpdateLinear(linear);
            result = lease.Solver.Solve(x);
            lease.Dispose();
        }));
        Assert.Equal(SolveStatus.Converged, result.Status);
    }

    [Fact]
    public void A_lease_ends_once_and_an_empty_pool_says_so()
    {
        using var pool = NewPool(1);
        Assert.True(pool.TryRent(out var first));
        Assert.False(pool.TryRent(out _));
        first.Solver.Dispose();
        first.Dispose();
        Assert.True(pool.TryRent(out var second));
        first.Dispose();
        Assert.False(pool.TryRent(out _));
        Assert.Throws<ObjectDisposedException>(() => first.Solver);
        Assert.Equal(SolveStatus.Converged, second.Solver.Solve(new double[20]).Status);

        pool.Dispose();
        UcgsSolver late = second.Solver;
        second.Dispose();
        Assert.Throws<ObjectDisposedException>(() => late.Solve(new double[20]));
        Assert.Throws<ObjectDisposedException>(() => pool.TryRent(out _));
    }

    [Fact]
    public void A_place_outlives_a_failure_to_rebuild_its_solver()
    {
        int builds = 0;
        using var pool = new SolverPool<IObjective, Simplex>(1, () => ++builds == 2 ? throw new TimeoutException() : (Squares(2), new Simplex(2)));
        pool.TryRent(out var lease);
        lease.Solver.Dispose();
        lease.Dispose();
        Assert.Throws<TimeoutException>(() => pool.TryRent(out _));
        Assert.True(pool.TryRent(out lease));
        lease.Solver.Solve(new double[2]).AssertSolves(0.5, 1e-6);
    }

    [Fact]
    public void A_pool_resets_custom_parts_and_refuses_shared_built_in_ones()
    {
        int resets = 0;
        using var pool = new SolverPool<IObjective, Simplex>(1, () => (Squares(2), new Simplex(2)), reset: (_, _) => resets++);
        pool.TryRent(out var lease);
        lease.Dispose();
        Assert.Equal(1, resets);

        var shared = new Simplex(2);
        Plain.AssertRefused("create", "new objective and a new set", () => new SolverPool<IObjective, Simplex>(2, () => (Squares(2), shared)));
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(-9)]
    public void A_matrix_that_a_renter_rewrote_in_place_is_not_passed_on(double entry)
    {
        (double[] Values, DenseMatrix Matrix) own = default;
        using var pool = new SolverPool<Quadratic, Simplex>(1, () =>
        {
            own.Matrix = new DenseMatrix(2, 2, own.Values = [1, 0, 0, 1]);
            return (new Quadratic(own.Matrix), new Simplex(2));
        });
        pool.TryRent(out var first);
        own.Values[0] = entry;
        Assert.Equal(entry < 0, Record.Exception(() => first.Objective.UpdateMatrix(own.Matrix)) is ArgumentException);
        first.Dispose();
        pool.TryRent(out var second);
        second.Solver.Solve(new double[2]).AssertSolves(0.25, 1e-6);
    }

    [Fact]
    public void Overlapping_calls_throw_and_leave_the_solve_unharmed()
    {
        var (risk, set, x) = (new Quadratic(Covariance), new Simplex(20), new double[20]);
        using var rival = new UcgsSolver(risk, new Simplex(20));
        UcgsSolver solver = null;
        IterationObserver meddler = (in _) =>
        {
            Action[] intrusions = [() => solver.Solve(x), () => rival.Solve(x), () => set.UpdateRadius(2), () => risk.UpdateLinear(x), () => solver.Dispose()];
            Assert.All(intrusions, intrusion => Assert.Throws<InvalidOperationException>(intrusion));
            return ObserverAction.Continue;
        };
        using (solver = new UcgsSolver(risk, set, new() { Observer = meddler }))
        {
            SolveResult result = solver.Solve(x);
            Assert.True(result.Iterations > 0);
            Assert.Equal(rival.Solve(x).Untimed(), result.Untimed());
        }

        solver.Dispose();
        Assert.Throws<ObjectDisposedException>(() => solver.Resolve(x));
    }

    [Fact]
    public void Every_thread_count_gives_the_same_bits()
    {
        var random = new Random(4);
        (DenseMatrix samples, DenseMatrix points) = (random.Dense(20000, 24, 0.4), random.Dense(4000, 24));
        double[] labels = Generate.Vector(20000, i => samples[i, 0] + random.Normal() > 0 ? 1 : 0);
        foreach (LinearModel objective in new LinearModel[] { new Logistic(samples.AsSparse(), labels), new LeastSquares(samples, labels) })
        {
            var runs = new[] { 1, 2, 3 }.Select(threads => Solve(objective, new ConvexHull(points), new() { Threads = threads, Backend = Backend.Managed })).ToArray();
            Assert.Equal(SolveStatus.Converged, runs[0].Result.Status);
            Assert.All(runs, run => Assert.Equal((runs[0].Result.Untimed(), true), (run.Result.Untimed(), run.X.SequenceEqual(runs[0].X))));
        }
    }

    [Fact]
    public void The_memory_that_a_solver_needs_is_known_before_it_is_built()
    {
        // An odd size, so that the pool has nothing to hand out.
        var (objective, set, options) = (Squares(30011), new Simplex(30011), new SolverOptions { Inner = InnerSolver.Corrective, Backend = Backend.Managed });
        long promised = 0;
        Assert.InRange(Plain.BytesAllocatedBy(() => promised = UcgsSolver.RequiredBytes(objective, set, options)), 1, 20_000);
        Assert.InRange(Plain.BytesAllocatedBy(() => new UcgsSolver(objective, set, options).Dispose()), 0.75 * promised, promised + 40_000);
    }

    [Fact]
    public void An_impossible_size_is_refused_without_allocating_for_it()
    {
        var (objective, set) = (Squares(int.MaxValue), new Simplex(int.MaxValue));
        var hoarding = new SolverOptions { Inner = InnerSolver.Corrective, CorrectiveCapacity = int.MaxValue };
        Assert.InRange(UcgsSolver.RequiredBytes(objective, set), 8L * 10 * int.MaxValue, 8L * 20 * int.MaxValue);
        Assert.Equal(long.MaxValue, UcgsSolver.RequiredBytes(objective, set, hoarding));
        Assert.InRange(Plain.BytesAllocatedBy(() =>
        {
            Plain.AssertRefused(null, "too large", () => new UcgsSolver(objective, set));
            Plain.AssertRefused(null, "too large", () => new UcgsSolver(Squares(2), new Simplex(2), hoarding));
        }), 0, 1 << 20);
    }
}
