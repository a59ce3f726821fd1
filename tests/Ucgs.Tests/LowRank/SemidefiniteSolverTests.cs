using Ucgs.IO;
using Ucgs.LowRank;
using Ucgs.Tests.Sets;

namespace Ucgs.Tests.LowRank;

public class SemidefiniteSolverTests
{
    private static readonly SolverOptions Options = new() { RelativeTolerance = 1e-6, Tolerance = 0 };

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 36)];

    // The cut relaxation of an odd cycle, whose optimum is -2 n (1 + cos(π / n)).
    private static SemidefiniteSolver Cut(int n, SolverOptions options = null) => new(
        SemidefiniteSetTests.Cycle(n, -1).AsSparse(), new SemidefiniteConstraints(n).FixDiagonal(), options ?? Options);

    private static double CutOptimum(int n) => -2 * n * (1 + Math.Cos(Math.PI / n));

    private static double[] PointOf(SemidefiniteSolver solver)
    {
        double[][] rows = [.. solver.Vectors.ToArray().Chunk(solver.Width)];
        return [.. from left in rows from right in rows select Plain.Dot(left, right)];
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Planted_optima_are_bracketed_by_feasible_points_and_bounds(int seed)
    {
        var planted = new PlantedSemidefinite(seed, 1 + seed, size: Math.Pow(1000, (seed % 5) - 2));
        using var solver = new SemidefiniteSolver(planted.SparseCost, planted.Constraints, Options);
        SolveResult result = solver.Solve();
        result.AssertSolves(planted.Optimum, 1.01e-6 * Math.Abs(planted.Optimum), digits: 1e-9);
        planted.AssertFeasible(PointOf(solver));
        Assert.Equal(1, Plain.Dot(planted.Cost, PointOf(solver)) / result.Value, 1e-10);

        var multipliers = new double[planted.Constraints.Count];
        solver.ReadMultipliers(multipliers);
        (double eigenvalue, double support) = planted.Dual(multipliers);
        Assert.InRange(eigenvalue, -1e-4, double.MaxValue);
        Assert.Equal(1, -support / planted.Optimum, 1e-2);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_solve_that_is_cut_short_still_brackets_the_optimum(int seed)
    {
        var planted = new PlantedSemidefinite(seed, 12);
        using var solver = new SemidefiniteSolver(planted.SparseCost, planted.Constraints, Options);
        SolveResult result = solver.Solve(new SolveLimits { MaxIterations = 1 + seed });
        Assert.InRange(planted.Optimum, result.LowerBound, result.HasPoint ? result.Value + 1e-9 : double.MaxValue);
        Assert.True(double.IsFinite(result.LowerBound));
        solver.Resolve().AssertSolves(planted.Optimum, 1.01e-6 * Math.Abs(planted.Optimum), digits: 1e-9);
    }

    [Theory]
    [InlineData(0.999, false)]
    [InlineData(1.001, true)]
    public void A_factor_proves_a_shift_only_past_the_least_eigenvalue(double share, bool holds)
    {
        SparseMatrix matrix = new Random(5).Dense(120, 120, 0.05).AsSparse();
        var pattern = SparsePattern.Symmetric(matrix);
        pattern.AddMirrored(pattern.Locate(matrix), matrix.Values.Span);
        double least = PlantedSemidefinite.LeastEigenvalue(pattern.Matrix.ToDense().Values.ToArray());
        Assert.Equal(holds, new ShiftedFactor(pattern).TryFactor(Compute.Managed, -share * least, null));
        Assert.False(new ShiftedFactor(pattern).TryFactor(Compute.Managed, -1000, null));
        Assert.Equal(1, new PlainLanczos(120).Estimate(pattern, 0) / least, 0.03);
    }

    [Fact]
    public void A_fixed_diagonal_holds_in_the_vectors_and_the_factors()
    {
        using SemidefiniteSolver solver = Cut(31);
        solver.Solve().AssertSolves(CutOptimum(31), 2e-4);
        double[] x = PointOf(solver);
        Assert.All(Enumerable.Range(0, 31), i => Assert.Equal(1, x[i * 32], 1e-14));
        IReadOnlyList<SpectralFactor> terms = solver.Factor();
        Plain.AssertClose(
            x,
            Generate.Vector(x.Length, at => terms.Sum(t => t.Value * t.Left.Span[at / 31] * t.Right.Span[at % 31])),
            1e-12);
    }

    [Fact]
    public void Rows_with_no_interior_get_their_answer()
    {
        SparseMatrix cost = SemidefiniteSetTests.Cycle(20).AsSparse();
        using var solver = new SemidefiniteSolver(cost, SemidefiniteSetTests.Bisections(20), Options);
        solver.Solve().AssertSolves(40 * (1 - Math.Cos(Math.Tau / 20)), 1e-5, digits: 1e-10);
    }

    [Fact]
    public void The_rank_grows_as_needed_and_a_cap_on_it_leaves_a_true_bound()
    {
        // With Xᵢⱼ = 0 off the diagonal, only a matrix of full rank is feasible.
        SemidefiniteConstraints rows = new SemidefiniteConstraints(40).FixDiagonal();
        foreach (int at in Enumerable.Range(0, 1600).Where(at => at / 40 < at % 40))
        {
            rows.Add([(at / 40, at % 40, 1)], 0, 0);
        }

        SparseMatrix cost = SemidefiniteSetTests.Cycle(40).AsSparse();
        using var free = new SemidefiniteSolver(cost, rows, Options);
        free.Solve().AssertSolves(80, 1e-4, digits: 1e-10);
        using var capped = new SemidefiniteSolver(cost, rows, Options, maxRank: 8);
        SolveResult result = capped.Solve();
        Assert.Equal((SolveStatus.Stalled, false), (result.Status, result.HasPoint));
        Assert.InRange(result.LowerBound, double.MinValue, 80);
        Assert.Contains("maxRank", result.StallCause);
    }

    [Fact]
    public void No_cost_asks_only_for_a_point()
    {
        var planted = new PlantedSemidefinite(7, 10);
        using var solver = new SemidefiniteSolver(Generate.Dense(10, 10, (_, _) => 0).AsSparse(), planted.Constraints);
        solver.Solve().AssertSolves(0, 0);
        planted.AssertFeasible(PointOf(solver));
    }

    [Fact]
    public void A_conflict_is_infeasible_with_multipliers_that_prove_it()
    {
        SparseMatrix cost = SemidefiniteSetTests.Cycle(4).AsSparse();
        using var solver = new SemidefiniteSolver(cost, SemidefiniteSetTests.Conflicting());
        Assert.Equal((SolveStatus.Infeasible, 0), (solver.Solve().Status, solver.Width));
        var y = new double[8];
        solver.ReadMultipliers(y);
        double[] slack = [y[0], y[4], y[5], y[7], 0, y[1], y[6], 0, 0, 0, y[2], 0, 0, 0, 0, y[3]];
        double support = y[..4].Sum() + Math.Max(0.9 * y[4], y[4]) + Math.Max(0.9 * y[5], y[5])
            + Math.Max(-y[6], -0.9 * y[6]) + (Math.Abs(y[7]) / 2);
        Assert.True(4 * PlantedSemidefinite.LeastEigenvalue(slack) > support);
    }

    [Fact]
    public void A_tolerance_below_rounding_is_not_called_converged()
    {
        using SemidefiniteSolver solver = Cut(7, Options with { RelativeTolerance = 1e-17 });
        SolveResult result = solver.Solve();
        Assert.Equal(SolveStatus.PrecisionLimit, result.Status);
        Assert.InRange(CutOptimum(7), result.LowerBound, result.Value + 1e-13);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(7)]
    [InlineData(11)]
    public void A_new_cost_drops_the_old_bound_and_allocates_nothing(int seed)
    {
        var planted = new PlantedSemidefinite(seed, 16);
        double[] cost = planted.SparseCost.Values.ToArray(), other = new Random(seed).Normals(cost.Length, 100);
        using var solver = new SemidefiniteSolver(planted.SparseCost, planted.Constraints, Options);
        SolveResult first = solver.Solve(), result = default;
        Plain.AssertZeroBytes(() => Plain.BytesAllocatedBy(() =>
        {
            solver.UpdateCost(other);
            solver.Resolve();
            solver.UpdateCost(cost);
            result = solver.Resolve();
        }));
        result.AssertSolves(planted.Optimum, 1.01e-6 * Math.Abs(planted.Optimum), digits: 1e-9);
        Assert.Equal(first.Untimed(), solver.Solve().Untimed());
    }

    [Fact]
    public void The_token_the_deadline_and_the_observer_end_a_solve()
    {
        using SemidefiniteSolver solver = Cut(301, Options with { Observer = (in _) => ObserverAction.Stop });
        Assert.Equal(SolveStatus.Cancelled, solver.Solve(default, new CancellationToken(true)).Status);
        Assert.Equal(SolveStatus.TimeLimit, solver.Solve(new SolveLimits { TimeLimit = TimeSpan.Zero }).Status);
        SolveResult result = solver.Solve();
        Assert.Equal((SolveStatus.Stopped, 1), (result.Status, result.Iterations));
        Assert.InRange(CutOptimum(301), result.LowerBound, result.Value);
        Assert.True(double.IsFinite(result.Gap));
    }

    [Fact]
    public void Bad_arguments_are_refused()
    {
        SparseMatrix cost = SemidefiniteSetTests.Cycle(3).AsSparse();
        Plain.AssertRefused("cost", "3 x 3", () => new SemidefiniteSolver(cost, new SemidefiniteConstraints(4)));
        Plain.AssertRefused(null, "trace", () => new SemidefiniteSolver(cost, new SemidefiniteConstraints(3)));
        Plain.AssertRefused("options", "one method", () => Cut(3, new() { Method = Method.Paper }));
        using SemidefiniteSolver solver = Cut(3);
        Assert.ThrowsAny<ArgumentException>(() => solver.UpdateCost([1]));
    }

    [Theory]
    [InlineData("mcp100", 226.1574, 200)]
    [InlineData("mcp500-1", 598.1485, 300)]
    [InlineData("maxG11", 629.1648, 500)]
    [InlineData("maxG32", 1567.640, 700)]
    [InlineData("theta1", 23, 1500)]
    [InlineData("theta3", 42.16698, 1500)]
    [InlineData("gpp100", -44.9435, 1500)]
    public void Published_programs_have_their_optima(string name, double optimum, int steps)
    {
        static (int, int, double)[] Terms((int Row, int Column, double Value)[] triangle) =>
            [.. triangle.Select(entry => (entry.Row, entry.Column, (entry.Row == entry.Column ? 1 : 2) * entry.Value))];

        SemidefiniteData data = DataFile.ReadSemidefiniteProgram(PublicData.PathOf($"sdp/{name}.dat-s.gz"));
        var (rows, cost) = (new SemidefiniteConstraints(data.Order), new double[data.Order * data.Order]);
        data.Rows.Zip(data.Sides).ToList().ForEach(row => rows.Add(Terms(row.First), row.Second, row.Second));
        foreach ((int i, int j, double value) in Terms(data.Objective))
        {
            cost[(i * data.Order) + j] = -value;
        }

        using var solver = new SemidefiniteSolver(
            new DenseMatrix(data.Order, data.Order, cost).AsSparse(), rows, new() { RelativeTolerance = 1e-4 });
        SolveResult result = solver.Solve();
        result.AssertSolves(-optimum, 1e-4 * Math.Abs(optimum), digits: 2e-6);
        Assert.InRange(result.Iterations, 1, steps);
    }
}
