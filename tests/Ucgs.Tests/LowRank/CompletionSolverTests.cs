using MathNet.Numerics.LinearAlgebra;
using Ucgs.LowRank;

namespace Ucgs.Tests.LowRank;

public class CompletionSolverTests
{
    private static readonly SolverOptions Tight = new() { RelativeTolerance = 1e-7, Tolerance = 1e-12 };

    // Three tastes and some noise, seen at random places.
    private static SparseMatrix Observed(int rows, int columns, double density, int seed = 1, double noise = 0.3)
    {
        var random = new Random(seed);
        DenseMatrix left = random.Dense(rows, 3), right = random.Dense(columns, 3);
        double Entry(int i, int j) =>
            Enumerable.Range(0, 3).Sum(k => left[i, k] * right[j, k]) + (noise * random.Normal());
        return Generate.Dense(rows, columns, (i, j) => random.NextDouble() < density ? Entry(i, j) : 0).AsSparse();
    }

    private static SparseMatrix Scaled(SparseMatrix m, double factor) =>
        new(m.Rows, m.Columns, m.RowStarts, m.ColumnIndices, Plain.Scaled(m.Values.ToArray(), factor));

    private static Matrix<double> Predicted(CompletionSolver solver) =>
        CreateMatrix.Dense(solver.Rows, solver.Columns, solver.Predict);

    // The point is feasible and has the value reported, by Math.NET's arithmetic.
    private static void AssertHonest(CompletionSolver solver, SparseMatrix observed, SolveResult result)
    {
        Matrix<double> x = Predicted(solver);
        double value = x.EnumerateIndexed()
            .Sum(e => observed[e.Item1, e.Item2] is var m and not 0 ? Math.Pow(e.Item3 - m, 2) / 2 : 0);
        Assert.Equal(value, result.Value, (1e-11 * value) + 1e-18);
        Assert.InRange(x.Svd(computeVectors: false).S.Sum(), 0, solver.Radius * (1 + 1e-12));
        Assert.InRange(result.LowerBound, 0, result.Value);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void It_agrees_with_the_dense_solver_on_any_shape_and_radius(bool mayFactor)
    {
        for (int seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            (int rows, int columns) = (random.Next(1, 36), random.Next(1, 36));
            SparseMatrix observed = Observed(rows, columns, 0.1 + random.NextDouble(), seed);
            double radius = Math.Sqrt(rows * columns) * Math.Pow(10, (2.5 * random.NextDouble()) - 1.7);
            SolverOptions options = Tight with { RelativeTolerance = 1e-6 };
            using var solver = new CompletionSolver(observed, radius, options, 0, int.MaxValue, mayFactor);
            SolveResult result = solver.Solve();
            var ball = new NuclearBall(rows, columns, radius);
            SolveResult dense = Solving.Solve(new MatrixCompletion(observed), ball, Tight).Result;

            Assert.Equal((seed, SolveStatus.Converged), (seed, result.Status));
            Assert.InRange(result.Gap, 0, Math.Max(1e-12, 1e-6 * result.Value));
            Assert.True(result.LowerBound <= dense.Value && dense.LowerBound <= result.Value, $"Seed {seed}");
            AssertHonest(solver, observed, result);
        }
    }

    [Fact]
    public void A_full_matrix_has_its_singular_values_cut_by_one_level()
    {
        // Forty values from 1 to 40, of which the radius keeps thirty, so the block has to grow.
        double[] entries = Generate.Vector(40 * 50, at => at / 50 == at % 50 ? (at / 50) + 1 : 0);
        int[] starts = [.. Enumerable.Range(0, 41).Select(row => 50 * row)];
        int[] indices = [.. Enumerable.Range(0, 2000).Select(at => at % 50)];
        var observed = new SparseMatrix(40, 50, starts, indices, entries);
        using var solver = new CompletionSolver(observed, radius: 450, Tight, rankCapacity: 0);
        double optimum = ((30 * 10.5 * 10.5) + Enumerable.Range(1, 10).Sum(value => value * value)) / 2;
        solver.Solve().AssertSolves(optimum, 1e-7 * optimum);
        double[] values = [.. solver.Factor().Select(factor => factor.Value)];
        Plain.AssertClose(Generate.Vector(30, i => 29.5 - i), values, 1e-3);
    }

    [Fact]
    public void Entries_that_share_no_row_or_column_come_in_as_the_radius_grows()
    {
        // The matrix is diagonal, with entries 1, 1/2, 1/3 and so on. Each radius cuts them at the level 1 / kept.
        int[] places = [.. Enumerable.Range(0, 201)];
        double[] entries = Generate.Vector(200, i => 1.0 / (i + 1));
        var observed = new SparseMatrix(200, 200, places, places.AsMemory(0, 200), entries);
        using var solver = new CompletionSolver(observed, 0, Tight);
        foreach (double kept in (double[])[2.5, 30.5, 4.5, 60.5])
        {
            solver.UpdateRadius(entries.Sum(entry => Math.Max(0, entry - (1 / kept))));
            double optimum = entries.Sum(entry => Math.Pow(Math.Min(entry, 1 / kept), 2)) / 2;
            solver.Resolve().AssertSolves(optimum, 1e-7 * optimum);
        }
    }

    [Theory]
    [InlineData(30, 50)]
    [InlineData(50, 30)]
    public void The_factors_are_orthonormal_and_give_the_predictions(int rows, int columns)
    {
        // So few entries that some rows or columns have none.
        SparseMatrix observed = Observed(rows, columns, 0.07);
        using var solver = new CompletionSolver(observed, 20, Tight);
        Assert.Equal((0, 0), (solver.Rank, solver.Predict(3, 4)));
        solver.Solve();
        IReadOnlyList<SpectralFactor> factors = solver.Factor();
        Assert.Equal(solver.Rank, factors.Count);
        Assert.Equal(20, factors.Sum(factor => factor.Value), 1e-12);
        foreach ((SpectralFactor a, SpectralFactor b) in factors.SelectMany(a => factors.Select(b => (a, b))))
        {
            Assert.Equal(a == b ? 1 : 0, Plain.Dot(a.Left.ToArray(), b.Left.ToArray()), 1e-10);
            Assert.Equal(a == b ? 1 : 0, Plain.Dot(a.Right.ToArray(), b.Right.ToArray()), 1e-10);
        }

        int[] i = [.. Enumerable.Range(0, rows * columns).Select(at => at / columns)];
        int[] j = [.. Enumerable.Range(0, rows * columns).Select(at => at % columns)];
        var predictions = new double[i.Length];
        solver.Predict(i, j, predictions);
        double Entry(int at) =>
            factors.Sum(factor => factor.Value * factor.Left.Span[i[at]] * factor.Right.Span[j[at]]);
        Plain.AssertClose(Generate.Vector(i.Length, Entry), predictions, 1e-13);
    }

    [Fact]
    public void Nothing_observed_only_zeros_and_no_radius_are_solved_at_the_start()
    {
        SparseMatrix some = Observed(6, 5, 0.5);
        double squares = Plain.Dot(some.Values.ToArray(), some.Values.ToArray());
        (SparseMatrix, double, double)[] cases =
            [(Observed(6, 5, 0), 1, 0), (Scaled(some, 0), 1, 0), (some, 0, squares / 2)];
        foreach ((SparseMatrix observed, double radius, double optimum) in cases)
        {
            using var solver = new CompletionSolver(observed, radius);
            SolveResult result = solver.Solve();
            result.AssertSolves(optimum, 1e-12);
            Assert.Equal((0, 0, 0), (result.Iterations, solver.Rank, solver.Predict(5, 4)));
        }
    }

    [Theory]
    [InlineData(1e-140)]
    [InlineData(1e-9)]
    [InlineData(1e140)]
    public void The_units_do_not_matter(double unit)
    {
        SparseMatrix observed = Observed(40, 30, 0.3);
        using var plain = new CompletionSolver(observed, 50);
        using var scaled = new CompletionSolver(Scaled(observed, unit), 50 * unit);
        double optimum = plain.Solve().Value * unit * unit;
        scaled.Solve().AssertSolves(optimum, 1.1e-6 * optimum, digits: 1e-6);
        Assert.Equal(plain.Predict(1, 2), scaled.Predict(1, 2) / unit, 1e-3);
    }

    [Fact]
    public void A_value_beyond_the_doubles_is_not_called_converged()
    {
        using var solver = new CompletionSolver(Scaled(Observed(10, 8, 0.5), 1e200), 1e200);
        Assert.Equal(SolveStatus.NonFiniteValue, solver.Solve().Status);
    }

    [Fact]
    public void A_radius_that_binds_nothing_fits_every_entry_at_a_modest_rank()
    {
        SparseMatrix observed = Observed(300, 400, 0.04);
        using var solver = new CompletionSolver(observed, double.MaxValue, new SolverOptions { Tolerance = 1e-9 });
        solver.Solve().AssertSolves(0, 1e-9);
        Assert.InRange(solver.Rank, 1, 64);
    }

    [Fact]
    public void An_exact_fit_is_found_beside_a_large_mean()
    {
        // The last corrections are singular values below 1e-8 of the largest, which one Gram matrix cannot resolve.
        var random = new Random(1);
        double Entry(int i, int j) => random.NextDouble() < 0.37 ? 1e4 + random.Normal() : 0;
        using var solver = new CompletionSolver(Generate.Dense(47, 54, Entry).AsSparse(), 1.95e6);
        solver.Solve(new SolveLimits { Tolerance = 1e-13 }).AssertSolves(0, 1e-13);
    }

    [Fact]
    public void Cold_solves_give_the_same_bits_whatever_the_threads_the_capacity_and_the_past()
    {
        SparseMatrix observed = Observed(260, 200, 0.3, noise: 1);
        var options = new SolverOptions { RelativeTolerance = 1e-4, Backend = Backend.Managed };
        using var first = new CompletionSolver(observed, 1100, options, rankCapacity: 0);
        using var second = new CompletionSolver(observed, 30, options with { Threads = 3 }, rankCapacity: 200);
        second.Solve();
        second.UpdateRadius(1100);
        Assert.Equal(first.Solve().Untimed(), second.Solve().Untimed());
        Assert.Equal(Predicted(first), Predicted(second));
        Assert.InRange(first.Rank, 40, 100);
    }

    [Fact]
    public void A_new_radius_keeps_the_point_and_no_bound()
    {
        SparseMatrix observed = Observed(60, 50, 0.3);
        using var warm = new CompletionSolver(observed, 100, Tight);
        warm.Resolve();
        Assert.Equal(0, warm.Resolve().Iterations);
        foreach (double radius in (double[])[101, 40, 0, 120])
        {
            using var cold = new CompletionSolver(observed, radius, Tight);
            SolveResult expected = cold.Solve();
            warm.UpdateRadius(radius);
            SolveResult unmoved = warm.Resolve(new SolveLimits { MaxIterations = 0 });
            AssertHonest(warm, observed, unmoved);
            Assert.InRange(unmoved.LowerBound, 0, expected.Value);

            SolveResult result = warm.Resolve();
            result.AssertSolves(expected.Value, 1e-7 * result.Value, digits: 1e-7);
            Assert.True(radius != 101 || result.Iterations < expected.Iterations);
        }
    }

    [Fact]
    public void Every_early_end_has_its_status_a_feasible_point_and_a_true_bound()
    {
        SparseMatrix observed = Observed(60, 50, 0.3);
        using var source = new CancellationTokenSource();
        Func<int, ObserverAction> react = _ => ObserverAction.Continue;
        List<(double Value, double Bound)> seen = [];
        ObserverAction Observe(in Iteration iteration)
        {
            seen.Add((iteration.Value, iteration.LowerBound));
            return react(iteration.Number);
        }

        using var solver = new CompletionSolver(observed, 100, Tight with { Observer = Observe });
        SolveResult best = solver.Solve();
        Assert.Equal((best.Iterations, (best.Value, best.LowerBound)), (seen.Count, seen[^1]));
        SolveResult Check(SolveStatus status, int iterations, SolveResult result)
        {
            Assert.Equal((status, iterations), (result.Status, result.Iterations));
            AssertHonest(solver, observed, result);
            return result;
        }

        SolveResult limited = Check(SolveStatus.IterationLimit, 15, solver.Solve(new() { MaxIterations = 15 }));
        Assert.InRange(limited.LowerBound, best.Value / 2, best.Value);
        Check(SolveStatus.TimeLimit, 0, solver.Solve(new SolveLimits { TimeLimit = TimeSpan.Zero }));
        react = number => number == 3 ? ObserverAction.Stop : ObserverAction.Continue;
        Check(SolveStatus.Stopped, 3, solver.Solve());
        react = _ =>
        {
            source.Cancel();
            return ObserverAction.Continue;
        };
        Check(SolveStatus.Cancelled, 1, solver.Solve(default, source.Token));
        Assert.Equal(SolveStatus.Converged, solver.Resolve().Status);
        Assert.All(seen, step => Assert.True(step.Bound <= best.Value && best.LowerBound <= step.Value));
    }

    [Theory]
    [InlineData(100)]
    [InlineData(1e4)]
    public void A_tolerance_of_zero_ends_at_the_limit_of_precision(double radius)
    {
        using var solver = new CompletionSolver(Observed(60, 50, 0.3), radius, new SolverOptions { Tolerance = 0 });
        SolveResult result = solver.Solve();
        Assert.Equal(SolveStatus.PrecisionLimit, result.Status);
        Assert.InRange(result.Gap, double.Epsilon, 1e-7);
        Assert.InRange(result.Iterations, 1, 2000);
    }

    [Fact]
    public void Too_low_a_cap_on_the_rank_stalls_with_a_true_bound()
    {
        SparseMatrix observed = Observed(60, 50, 0.3);
        using var free = new CompletionSolver(observed, 100);
        using var capped = new CompletionSolver(observed, 100, maxRank: 2);
        SolveResult result = capped.Solve();
        Assert.Equal((SolveStatus.Stalled, 2), (result.Status, capped.Rank));
        Assert.Contains("maxRank", result.StallCause);
        Assert.InRange(free.Solve().Value, result.LowerBound, result.Value);
        AssertHonest(capped, observed, result);
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 2)]
    public void Within_the_capacity_nothing_is_allocated(bool mayFactor, int threads) => Plain.AssertZeroBytes(() =>
    {
        var options = new SolverOptions { Threads = threads, Observer = (in _) => ObserverAction.Continue };
        SparseMatrix observed = Observed(150, 120, 0.3, noise: 1);
        using var solver = new CompletionSolver(observed, 600, options, 100, int.MaxValue, mayFactor);
        (int[] places, double[] predictions, SolveResult result) = ([1, 2], new double[2], default);
        long bytes = Plain.BytesAllocatedBy(() =>
        {
            solver.Solve();
            solver.UpdateRadius(590);
            result = solver.Resolve(new SolveLimits { TimeLimit = TimeSpan.FromHours(1) });
            solver.Predict(places, places, predictions);
        });
        Assert.Equal(SolveStatus.Converged, result.Status);
        return bytes;
    });

    [Fact]
    public void Memory_follows_the_entries_and_not_the_shape()
    {
        // One entry in each row of a matrix whose dense form would take 20 GB, and the triangle of its Gram matrix 10.
        const int Order = 50_000;
        int[] places = [.. Enumerable.Range(0, Order + 1)];
        var observed = new SparseMatrix(Order, Order, places, places.AsMemory(0, Order), new Random(1).Normals(Order));
        long bytes = Plain.BytesAllocatedBy(() => new CompletionSolver(observed, 1, rankCapacity: 8).Dispose());
        Assert.InRange(bytes, 1, 1000L * Order * sizeof(double));
    }

    [Fact]
    public void Wrong_arguments_are_refused_by_name()
    {
        SparseMatrix observed = Observed(6, 5, 0.5);
        CompletionSolver With(SolverOptions options) => new(observed, 1, options);
        Plain.AssertRefused("observed", "null", () => new CompletionSolver(null, 1));
        Plain.AssertRefused("radius", "not negative", () => new CompletionSolver(observed, double.NaN));
        Plain.AssertRefused("rankCapacity", "at least 0", () => new CompletionSolver(observed, 1, rankCapacity: -1));
        Plain.AssertRefused("maxRank", "at least 1", () => new CompletionSolver(observed, 1, maxRank: 0));
        Plain.AssertRefused("options", "one method", () => With(new() { Inner = InnerSolver.Corrective }));
        Plain.AssertRefused("Threads", "between", () => With(new() { Threads = 0 }));
        Plain.AssertRefused("Tolerance", "not negative", () => With(new() { Tolerance = -1 }));

        using CompletionSolver solver = With(null);
        double[] predictions = [7, 7];
        Plain.AssertRefused("column", "between 0 and 4", () => solver.Predict(0, 5));
        var error = Assert.Throws<ArgumentOutOfRangeException>(() => solver.Predict([0, 6], [0, 0], predictions));
        Assert.Contains("Entry 1 is 6", error.Message);
        Assert.Equal([7, 7], predictions);
        Assert.Throws<ArgumentOutOfRangeException>(() => solver.UpdateRadius(-1));
        solver.Dispose();
        Assert.Throws<ObjectDisposedException>(() => solver.Solve());
    }

    [Fact]
    public void An_observer_that_reenters_is_refused_and_leaves_the_solver_usable()
    {
        (CompletionSolver solver, bool meddles) = (null, true);
        ObserverAction Observe(in Iteration iteration) =>
            meddles && solver.Solve().Gap > 0 ? ObserverAction.Stop : default;
        using (solver = new CompletionSolver(Observed(20, 15, 0.5), 10, new SolverOptions { Observer = Observe }))
        {
            Assert.Throws<InvalidOperationException>(() => solver.Solve());
            meddles = false;
            Assert.Equal(SolveStatus.Converged, solver.Resolve().Status);
        }
    }
}
