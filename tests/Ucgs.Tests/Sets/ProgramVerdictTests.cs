using static Ucgs.Tests.Generate;
using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Sets;

/// <summary>Linear and quadratic programs as a user states them: verdicts, reaches, rounding and limits.</summary>
public class ProgramVerdictTests
{
    private const double None = double.PositiveInfinity;

    [Theory]
    [InlineData(None)]
    [InlineData(1e12)]
    public void An_empty_set_is_not_accepted_far_out(double bound)
    {
        var random = new Random(1);
        for (int draw = 0; draw < 100; draw++)
        {
            int n = random.Next(2, 9), m = random.Next(1, 6);
            double[][] rows = [.. Enumerable.Range(0, m).Select(_ => Vector(n, _ => random.Next(-8, 9) / 4.0))];
            double[] high = Vector(m, _ => random.Next(-8, 9) / 4.0), against = Vector(n, j => -rows.Sum(row => row[j]));
            DenseMatrix a = Rows([.. rows, against]);
            double[] sides = [.. high, -high.Sum() - (1.0 / 64)], lower = Filled(n, -bound), upper = Filled(n, bound);
            var set = new ConicSet(n, a, default, sides, lower, upper);
            Assert.Equal(SolveStatus.Infeasible, Solve(new Linear(random.Normals(n)), set).Result.Status);
            Assert.Throws<EmptySetException>(() => new Polyhedron(n, a, default, sides, lower, upper));
        }
    }

    [Theory]
    [InlineData(1e-4, 0)]
    [InlineData(1e-7, 0)]
    [InlineData(1e-10, 0)]
    [InlineData(1, 6)]
    [InlineData(1e-7, 6)]
    public void Nearly_parallel_rows_and_mixed_units_leave_a_feasible_set_its_point(double nearness, int decades)
    {
        var (random, start) = (new Random(2), new double[5]);
        for (int draw = 0; draw < 100; draw++)
        {
            double[] units = Vector(5, _ => Math.Pow(10, random.Next(-decades, decades)));
            double[] first = random.Normals(5), point = Vector(5, j => random.Normal() * units[j]);
            DenseMatrix a = Dense(4, 5, (i, j) => (i % 2 == 0 ? 1 : -1) * (first[j] + (nearness * random.Normal())) / units[j]);
            double[] high = Plain.Times(a, point);
            var set = new Polyhedron(5, a, [high[0], -None, -None, -None], high);
            Assert.True(set.TryGetStart(start) && set.Contains(start, 1e-10));
        }
    }

    [Fact]
    public void A_row_of_zeros_is_not_hidden_by_a_large_side() => Assert.Equal(
        [0], Assert.Throws<EmptySetException>(() => new Polyhedron(1, Rows([0], [1]), [1e-5, -None], [None, 1e9])).Rows);

    [Fact]
    public void An_implied_bound_hands_its_multiplier_back_to_its_row()
    {
        var set = new Polyhedron(2, Rows([0, 1]), high: [0], lower: [0, 0], upper: [1, None]);
        using var solver = new UcgsSolver(new Linear([1, -10]), set);
        (double[] rows, double[] bounds) = (new double[1], new double[2]);
        solver.Solve(new double[2]).AssertSolves(0, 1e-9);
        solver.ReadMultipliers(rows, bounds);
        Assert.True(rows[0] >= 10 - 1e-9);
        Plain.AssertClose([-1, 10 - rows[0]], bounds, 1e-9);
    }

    [Theory]
    [InlineData(1e7)]
    [InlineData(None)]
    public void A_flat_direction_does_not_take_the_value_below_the_optimum(double bound)
    {
        var random = new Random(3);
        for (int draw = 0; draw < 40; draw++)
        {
            // (a'x - 3)² / 2 - 4.5, with a row that a flat direction can always satisfy.
            double[] a = Vector(4, j => j == 3 ? 0 : random.Next(1, 9) / 4.0);
            var flat = new Quadratic(Dense(4, 4, (i, j) => a[i] * a[j]), Plain.Scaled(a, -3));
            var set = new Polyhedron(4, Rows([.. random.Normals(3), 1]), [5], default, Filled(4, -bound), Filled(4, bound));
            var (result, x) = Solve(flat, set);
            result.AssertSolves(-4.5, 1e-5, digits: 1e-12);
            Assert.Equal((Math.Pow(Plain.Dot(a, x) - 3, 2) / 2) - 4.5, result.Value, 1e-11);
        }
    }

    [Fact]
    public void What_the_proof_of_convexity_forgives_comes_off_the_bound()
    {
        var nearly = new Quadratic(Rows([1, 1], [1, 1 - 1e-14]));
        FeasibleSet[] sets = [new Box(2, -1e6, 1e6), new Polyhedron(2, Rows([1, 1]), [-1], [1], Filled(2, -1e6), Filled(2, 1e6))];
        Assert.All(sets, set => Assert.True(Solve(nearly, set).Result.LowerBound <= -0.00499));
    }

    [Fact]
    public void An_objective_of_the_users_own_needs_no_bounds_and_is_told_the_solvers_reach()
    {
        LeastSquares distance = DistanceTo(3e3, -4);
        using var solver = new UcgsSolver(Objective.Create(2, distance.ValueAndGradient), new Box(2, 0, None));
        (double[] x, double[] reach) = (new double[2], new double[2]);
        SolveResult result = solver.Solve(x);
        result.AssertSolves(8, 1e-5);
        solver.ReadReach(reach);
        Assert.True(result.RestsOnReach && !result.AtReach);
        Assert.InRange(reach[0], 2 * x[0], double.MaxValue);
    }

    [Theory]
    [InlineData(1e3, -1e3, true)]
    [InlineData(1e7, -1e5, false)]
    [InlineData(null, -1e5, false)]
    public void A_point_at_the_users_reach_is_flagged(double? reach, double optimum, bool atReach)
    {
        var set = new Polyhedron(2, Rows([1, -1], [-1, 2]), high: [0, 1e5], reach: reach);
        SolveResult result = Solve(new Linear([-1, 0]), set).Result;
        result.AssertSolves(optimum, 1, digits: 1e-10);
        Assert.Equal(atReach, result.AtReach);
    }

    [Fact]
    public void A_conflict_that_the_reach_causes_names_it() =>
        Assert.Contains("reach of 10 ", Assert.Throws<EmptySetException>(() => new Polyhedron(2, Rows([1, 1]), [50], reach: 10)).Message);

    [Theory]
    [InlineData("box")]
    [InlineData("polyhedron")]
    [InlineData("product")]
    public void An_unbounded_problem_has_a_point_and_a_ray(string kind)
    {
        var rows = new Polyhedron(3, Rows([1, 1, -1]), [1], lower: [0, 0, 0]);
        FeasibleSet set = kind switch
        {
            "box" => new Box(3, 0, None),
            "polyhedron" => rows,
            _ => new ProductSet(new Polyhedron(2, Rows([1, 1]), [1]), new Box(1, 0, 1)),
        };
        using var solver = new UcgsSolver(new Quadratic(Rows([1, -1, 0], [-1, 1, 0], [0, 0, 1]), [-1, 0, 0]), set);
        (double[] x, double[] ray) = (new double[3], new double[3]);
        SolveResult result = solver.Solve(x);
        Assert.Equal((SolveStatus.Unbounded, -None), (result.Status, result.LowerBound));
        solver.ReadRay(ray);
        Assert.True(set.Contains(x, 1e-10) && ray[0] > 0);
        Plain.AssertClose([1, 1, 0], Plain.Scaled(ray, 1 / ray[0]), 1e-11);
    }

    [Fact]
    public void A_constant_moves_the_value_and_the_bound()
    {
        var (line, bowl) = (new Linear([1, 2]), new Quadratic(Diagonal(1, 1)));
        using var onLine = new UcgsSolver(line, new Polyhedron(2, Rows([1, 1]), [1], lower: [0, 0]));
        using var onBowl = new UcgsSolver(bowl, new Simplex(2));
        foreach (double constant in (double[])[0, 100, -7])
        {
            line.UpdateConstant(constant);
            bowl.UpdateConstant(constant);
            onLine.Resolve(new double[2]).AssertSolves(1 + constant, 1e-3, digits: 1e-10);
            onBowl.Resolve(new double[2]).AssertSolves(0.25 + constant, 1e-3);
            Assert.Equal((constant, constant), (line.Constant, bowl.Constant));
        }

        Assert.ThrowsAny<ArgumentException>(() => line.UpdateConstant(double.NaN));
        Assert.ThrowsAny<ArgumentException>(() => bowl.UpdateConstant(None));
    }

    [Fact]
    public void A_limit_does_not_turn_a_warm_repair_into_a_cold_start()
    {
        const int N = 2000;
        var (random, x) = (new Random(4), new double[N]);
        var set = new Polyhedron(N, Rows(Filled(N, 1), random.Normals(N)), [1, 0], [1, 0], new double[N], Filled(N, 0.01));
        var risk = new Quadratic(Identity(N), random.Normals(N, 0.01));
        using var solver = new UcgsSolver(risk, set);
        double optimum = solver.Solve(x).Value;
        set.UpdateSides([1.0001, 0], [1.0001, 0]);
        SolveResult cut = solver.Resolve(x, new() { TimeLimit = TimeSpan.Zero });
        Assert.Equal(SolveStatus.TimeLimit, cut.Status);
        Assert.True(set.Contains(x, 1e-10));
        Assert.Equal(optimum, risk.Value(x), 1e-4);
        Assert.InRange(cut.Projections + cut.LinearOptimizations, 0, 2);
    }

    [Fact]
    public void A_conic_set_takes_no_step_once_the_solve_is_cancelled()
    {
        var set = new ConicSet(3, Rows([0, 1, 1]), [1], coneMatrix: Identity(3), cones: [Cone.SecondOrder(3)]);
        using var solver = new UcgsSolver(new Linear([1, 0, 0]), set);
        SolveResult cut = solver.Solve(new double[3], default, new CancellationToken(canceled: true));
        Assert.Equal((SolveStatus.Cancelled, false, 0), (cut.Status, cut.HasPoint, set.Program.Interior.Solver.Steps));
        solver.Resolve(new double[3]).AssertSolves(Math.Sqrt(0.5), 1e-5, digits: 1e-10);
    }

    [Fact]
    public void A_size_that_cannot_fit_is_refused_before_it_is_allocated()
    {
        const int N = 1 << 30;
        var row = new SparseMatrix(1, N, new[] { 0, 1 }, new[] { 0 }, new[] { 1.0 });
        Assert.InRange(Plain.BytesAllocatedBy(() => Assert.ThrowsAny<ArgumentException>(() => new ConicSet(N, row, [1]))), 0, 1 << 20);
    }
}
