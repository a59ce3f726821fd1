using static Ucgs.Tests.Generate;
using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Sets;

public class PolyhedronTests
{
    private const double Infinity = double.PositiveInfinity;

    // Rows through a chosen point, some tight with chosen multipliers, and the target whose projection that makes it.
    private static (Polyhedron Set, double[] Target, double[] Nearest, double[] Multipliers) AroundAPoint(int seed, int n, int m, double density)
    {
        var random = new Random(seed);
        DenseMatrix a = random.Dense(m, n, density);
        double[] nearest = Generate.Vector(n, j => j % 4 == 0 ? 0 : random.NextDouble()), activity = Plain.Times(a, nearest);
        double[] multipliers = Generate.Vector(m, i => i >= n / 2 ? 0 : i % 3 == 0 ? random.Normal() : 0.1 + random.NextDouble());
        double[] low = Generate.Vector(m, i => i < n / 2 && i % 3 == 0 ? activity[i] : i % 2 == 0 ? -Infinity : activity[i] - 2);
        double[] high = Generate.Vector(m, i => activity[i] + (i < n / 2 ? 0 : 0.5)), push = Plain.TransposeTimes(a, multipliers);
        var set = new Polyhedron(n, a.WithBestStorage(), low, high, new double[n], Generate.Filled(n, 2));
        return (set, Generate.Vector(n, j => nearest[j] + push[j] - (j % 4 == 0 ? 1 : 0)), nearest, multipliers);
    }

    [Theory]
    [InlineData(12, 3, 1)]
    [InlineData(20, 90, 1)]
    [InlineData(300, 40, 0.2)]
    [InlineData(400, 300, 0.03)]
    public void Every_route_finds_the_point_and_the_multipliers(int n, int m, double density) => Assert.All([1, 2, 3], seed =>
    {
        var (set, target, nearest, multipliers) = AroundAPoint(seed, n, m, density);
        (double[] x, double[] rows, double[] bounds) = (new double[n], new double[m], new double[n]);
        set.Project(target, x);
        Plain.AssertClose(nearest, x, 1e-7);

        LeastSquares distance = DistanceTo(target);
        foreach (IObjective objective in new IObjective[] { distance, Objective.Create(n, distance.ValueAndGradient) })
        {
            using var solver = new UcgsSolver(objective, set, new() { Tolerance = 1e-8 });
            solver.Solve(x).AssertSolves(distance.Value(nearest), 1e-8, digits: 1e-11);
            solver.ReadMultipliers(rows, bounds);
            Plain.AssertClose(multipliers, rows, 2e-3);
            Plain.AssertClose(Generate.Vector(n, j => j % 4 == 0 ? -1 : 0), bounds, 2e-3);
        }

        double error = set.MinimizeLinear(Plain.Minus(nearest, target), 0, x);
        Assert.True(set.Contains(x, 1e-10));
        Assert.InRange(Plain.Dot(Plain.Minus(nearest, target), Plain.Minus(x, nearest)), -1e-7, error + 1e-9);
        Assert.InRange(error, 0, 1e-6);
    });

    [Fact]
    public void Turnover_leverage_and_costs_need_no_lifting()
    {
        // Each unit moved from the first to the last gains less, until costs or the turnover stop it.
        double[] holdings = [0.6, 0.3, 0.1];
        var (turnover, cost) = (new L1Ball(3, 0.2, holdings), new TransactionCost([0.01, 0.5, 0.01], holdings));
        var set = new Polyhedron(3, Rows([1, 1, 1]), [1], [1], limits: [turnover, new WeightedL1Ball([1, 1, 1], 1.5)]);
        using var solver = new UcgsSolver(new WeightedSum((1, DistanceTo(0, 0.5, 0.5)), (1, cost)), set);
        (double[] x, double[] limits) = (new double[3], new double[2]);

        Assert.Equal(SolveStatus.Converged, solver.Solve(x).Status);
        Plain.AssertClose([0.5, 0.3, 0.2], x, 1e-14);
        Assert.Equal(0.3, x[1]);
        solver.ReadMultipliers(default, default, limits);
        Plain.AssertClose([0.39, 0], limits, 1e-12);

        turnover.UpdateRadius(10);
        Assert.Equal(SolveStatus.Converged, solver.Resolve(x).Status);
        Plain.AssertClose([0.11, 0.3, 0.59], x, 1e-14);
    }

    [Theory]
    [InlineData("round")]
    [InlineData("ellipsoid")]
    [InlineData("group")]
    [InlineData("Lp")]
    public void One_curved_limit_joins_the_rows(string kind)
    {
        // On the plane x₂ = 0.6 each is a disc of radius 0.8, or a shape with the same diagonal point.
        double side = 0.8 / Math.Sqrt(2);
        NormBall ball = kind switch
        {
            "round" => new L2Ball(3),
            "ellipsoid" => new Ellipsoid(Generate.Diagonal(4, 4, 4), 2),
            "group" => new GroupL1Ball([0, 0, 1], 1.4),
            _ => new LpBall(3, 3, Math.Cbrt((2 * Math.Pow(side, 3)) + 0.216)),
        };
        var set = new Polyhedron(3, Rows([0, 0, 1]), [0.6], [0.6], limits: [ball]);
        Solve(new Linear([-1, -1, 5]), set).Result.AssertSolves(3 - (2 * side), 1e-5, digits: 1e-12);
        Solve(DistanceTo(2, 2, 0), set).Result.AssertSolves(Math.Pow(2 - side, 2) + 0.18, 1e-5, digits: 1e-12);

        var conflict = Assert.Throws<EmptySetException>(() => new Polyhedron(3, Rows([1, 0, 0], [0, 0, 1]), [-9, 2], [9, 3], limits: [ball]));
        Assert.Equal([1], conflict.Rows);
        Assert.Equal([0], conflict.Limits);
    }

    [Fact]
    public void Missing_bounds_need_no_reach()
    {
        Solve(DistanceTo(3, -4), new Box(2, 0, Infinity)).Result.AssertSolves(8, 1e-5);
        Solve(DistanceTo(3, 4), new Polyhedron(2, Rows([1, 1]), high: [1], upper: [1e20, 1e30])).Result.AssertSolves(9, 1e-5);

        SolveResult implied = Solve(new Linear([1, 2]), new Polyhedron(2, Rows([1, 1], [1, -1]), [-1, -1], [1, 1])).Result;
        implied.AssertSolves(-2, 1e-5);
        Assert.False(implied.AtReach);

        var wedge = Rows([1, 1], [1, -1]);
        Solve(new Linear([1, 0]), new Polyhedron(2, wedge, [1, 1])).Result.AssertSolves(1, 1e-5);
        Solve(new Quadratic(Rows([1, 1], [1, 1])), new Box(2, 0, Infinity)).Result.AssertSolves(0, 1e-9);
        SolveResult reached = Solve(new Linear([1, 0]), new Polyhedron(2, wedge, [1, 1], reach: 1e6)).Result;
        reached.AssertSolves(1, 1e-5);
        Assert.True(reached.RestsOnReach);
    }

    [Fact]
    public void Curvature_that_an_update_takes_away_is_not_relied_on()
    {
        var risk = new Quadratic(Generate.Diagonal(1, 1), [-1, -1]);
        using var solver = new UcgsSolver(risk, new Box(2, 0, Infinity));
        var x = new double[2];
        solver.Solve(x).AssertSolves(-1, 1e-6);
        risk.UpdateMatrix(Generate.Diagonal(1, 0));
        Assert.Equal(SolveStatus.Unbounded, solver.Resolve(x).Status);
        risk.UpdateMatrix(Generate.Diagonal(1, 1e-4));
        solver.Resolve(x).AssertSolves(-5000.5, 1e-2);
    }

    [Fact]
    public void A_conflict_is_named_and_the_solver_stays_usable()
    {
        var set = new Polyhedron(3, Rows([1, 1, 0], [0, 0, 1], [1, -1, 0]), [1, -5, -9], [9, 5, 9], [0, 0, 0], [1, 1, 1]);
        using var solver = new UcgsSolver(DistanceTo(0, 0, 0), set);
        var x = new double[3];
        solver.Solve(x).AssertSolves(0.25, 1e-6);

        set.UpdateSides([3, -5, -9], [9, 5, 9]);
        var conflict = Assert.Throws<EmptySetException>(() => solver.Resolve(x));
        Assert.Equal([0], conflict.Rows);
        Assert.Equal([0, 1], conflict.Bounds);
        Assert.Contains("row 0 within the bounds of variable 0 and variable 1", conflict.Message);
        Assert.Throws<InvalidOperationException>(() => solver.ReadMultipliers(new double[3]));

        set.UpdateBounds([0, 0, 0], [2, 2, 2]);
        solver.Resolve(x).AssertSolves(2.25, 1e-5);
    }

    [Fact]
    public void What_is_within_rounding_of_feasible_is_not_empty()
    {
        DenseMatrix nearlyRepeated = Rows([0.22204047, 0.3533167, 0.91744927], [-0.0740135, -0.1177722, -0.3058164]);
        var set = new Polyhedron(3, nearlyRepeated, [0.4, -Infinity], [0.4, -0.1333333], Generate.Filled(3, -10), Generate.Filled(3, 10));
        Solve(DistanceTo(0, 0, 0), set).Result.AssertSolves(0.078751952923, 1e-7, digits: 1e-9);
        Assert.True(new Polyhedron(1, Rows([0], [1]), high: [-1e-17, 0.1]).Contains([0], 0));
        Assert.Throws<EmptySetException>(() => new Polyhedron(1, Rows([0], [1]), high: [-1e-6, 0.1]));
    }

    [Fact]
    public void After_any_updates_a_resolve_agrees_with_a_fresh_solver_and_allocates_nothing()
    {
        const int N = 15, M = 4;
        var random = new Random(1);
        Matrix[] matrices = [random.Dense(M, N), random.Dense(M, N, 0.5).AsSparse()], risks = [random.Covariance(N, 30), random.Covariance(N, 8)];
        double[] linear = new double[N], holdings = new double[N], low = new double[M], high = new double[M], x = new double[N];
        double[] lower = Generate.Filled(N, -1), upper = Generate.Filled(N, 1), rates = Generate.Filled(N, 0.05);
        var (risk, cost, ball) = (new Quadratic(risks[0]), new TransactionCost(rates), new L1Ball(N, 2, holdings));
        var set = new Polyhedron(N, matrices[0], low, high, lower, upper, [ball]);
        using var solver = new UcgsSolver(new WeightedSum((1, risk), (1, cost)), set, new() { Tolerance = 1e-9 });
        long bytes = 0;
        for (int round = 0; round < 200; round++)
        {
            (linear, holdings, high) = (random.Normals(N), random.Normals(N, 0.05), random.Uniforms(M, 0, 0.5));
            (low, upper) = (Generate.Vector(M, i => i == 0 ? 0 : -high[i]), random.Uniforms(N, 0, 1));
            (Matrix matrix, Matrix covariance) = (matrices[round / 3 % 2], risks[round / 5 % 2]);
            SolveResult warm = default;
            long used = Plain.BytesAllocatedBy(() =>
            {
                risk.UpdateLinear(linear);
                cost.UpdateHoldings(holdings);
                ball.UpdateCenter(holdings);
                set.UpdateSides(low, high);
                set.UpdateBounds(lower, upper);
                if (round % 3 == 0 || round % 5 == 0)
                {
                    set.UpdateMatrix(matrix);
                    risk.UpdateMatrix(covariance);
                }

                warm = solver.Resolve(x);
            });
            bytes += round < 20 ? 0 : used;

            var fresh = new WeightedSum((1, new Quadratic(covariance, linear)), (1, new TransactionCost(rates, holdings)));
            var cold = Solve(fresh, new Polyhedron(N, matrix.ToDense(), low, high, lower, upper, [new L1Ball(N, 2, holdings)]), new() { Tolerance = 1e-9 });
            warm.AssertSolves(cold.Result.Value, 1e-9, digits: 1e-8);
            Assert.True(set.Contains(x, 1e-10));
            if (round % 10 == 0)
            {
                solver.Solve(x);
                Assert.Equal(cold.X, x);
            }
        }

        Assert.Equal(0, bytes);
    }

    [Fact]
    public void A_controller_is_solved_at_its_start_as_the_general_route_would_and_allocates_nothing()
    {
        const int N = 12, M = 30;
        var random = new Random(2);
        (DenseMatrix g, DenseMatrix p) = (random.Dense(M, N), random.Covariance(N, 40));
        double[] upper = Generate.Vector(N, j => j < 3 ? 0.05 : Infinity), x = new double[N], rows = new double[M], expected = new double[M];
        var (cost, set) = (new Quadratic(p), new Polyhedron(N, g, high: Generate.Filled(M, 1), upper: upper));
        using var solver = new UcgsSolver(cost, set);
        (long bytes, int atOnce) = (0, 0);
        for (int step = 0; step < 100; step++)
        {
            (double[] q, double[] h) = (random.Normals(N), Generate.Vector(M, i => (i + step) % 7 == 0 ? Infinity : 0.2 + random.NextDouble()));
            SolveResult result = default;
            long used = Plain.BytesAllocatedBy(() =>
            {
                cost.UpdateLinear(q);
                set.UpdateSides(default, h);
                result = step % 4 == 0 ? solver.Solve(x) : solver.Resolve(x);
            });
            (bytes, atOnce) = (bytes + (step < 8 ? 0 : used), atOnce + (result is { Projections: 0, GradientEvaluations: 2 } ? 1 : 0));

            using var general = new UcgsSolver(new Quadratic(p, q), new Polyhedron(N, g, high: h, upper: upper, reach: 1e3));
            result.AssertSolves(general.Solve(new double[N]).Value, 1e-5, digits: 1e-9);
            general.ReadMultipliers(expected);
            solver.ReadMultipliers(rows);
            Plain.AssertClose(expected, rows, 1e-7);
        }

        Assert.Equal(0, bytes);
        Assert.InRange(atOnce, 80, 100);
    }

    [Fact]
    public void A_pool_restores_the_constraints_after_a_conflict()
    {
        using var pool = new SolverPool<LeastSquares, Polyhedron>(1, () => (DistanceTo(0, 0), new Polyhedron(2, Rows([1, 1]), [1], [1], [0, 0], [1, 1])));
        var x = new double[2];
        Assert.True(pool.TryRent(out var lease));
        lease.Set.UpdateSides([3], [3]);
        Assert.Throws<EmptySetException>(() => lease.Solver.Solve(x));
        lease.Dispose();

        Assert.True(pool.TryRent(out lease));
        lease.Solver.Solve(x).AssertSolves(0.25, 1e-6);
        lease.Dispose();
    }

    [Theory]
    [InlineData(12, 3)]
    [InlineData(400, 300)]
    public void A_solve_with_no_time_returns_a_feasible_point_and_can_go_on(int n, int m)
    {
        var (set, target, nearest, _) = AroundAPoint(4, n, m, density: n > 100 ? 0.03 : 1);
        using var solver = new UcgsSolver(DistanceTo(target), set);
        var x = new double[n];
        Assert.Equal(SolveStatus.TimeLimit, solver.Solve(x, new() { TimeLimit = TimeSpan.Zero }).Status);
        Assert.True(set.Contains(x, 1e-10));
        solver.Resolve(x).AssertSolves(DistanceTo(target).Value(nearest), 1e-2, digits: 1e-10);
    }

    [Fact]
    public void Bad_data_is_refused_by_name_and_changes_nothing()
    {
        var set = new Polyhedron(2, Rows([1, 0]).AsSparse(), [0], [1], [0, 0], [1, 1]);
        long? revision = set.Revision;
        Assert.Equal("low", Assert.Throws<ArgumentException>(() => set.UpdateSides([2], [1])).ParamName);
        Assert.Equal("upper", Assert.Throws<ArgumentException>(() => set.UpdateBounds([0, 0], [1, double.NaN])).ParamName);
        Assert.Contains("column 1", Assert.Throws<ArgumentException>(() => set.UpdateMatrix(Rows([1, 1]))).Message);
        Assert.Equal(revision, set.Revision);
        Plain.AssertRefused("matrix", "1 x 3", () => new Polyhedron(2, Rows([1, 1, 1])));
        Plain.AssertRefused("limits", "At most one", () => new Polyhedron(2, limits: [new LpBall(2, 3), new LpBall(2, 4)]));
        Plain.AssertRefused("reach", "positive", () => new Polyhedron(2, reach: 0));
    }
}
