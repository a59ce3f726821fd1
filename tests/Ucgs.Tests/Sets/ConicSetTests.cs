using static Ucgs.Tests.Generate;
using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Sets;

public class ConicSetTests
{
    private const double None = double.PositiveInfinity;

    // Each cone with the least z that it allows at x = 2 and y = 3, or for the power cone the greatest.
    private static readonly Dictionary<string, (Cone Cone, DenseMatrix Matrix, double Z)> Cones = new()
    {
        ["plain"] = (Cone.SecondOrder(3), Rows([0, 0, 1], [1, 0, 0], [0, 1, 0]), Math.Sqrt(13)),
        ["rotated"] = (Cone.RotatedSecondOrder(3), Rows([0, 0, 1], [1, 0, 0], [0, 1, 0]), 2.25),
        ["exponential"] = (Cone.Exponential, Diagonal(1, 1, 1), 3 * Math.Exp(2 / 3.0)),
        ["power"] = (Cone.Power(0.25), Diagonal(1, 1, 1), Math.Pow(54, 0.25)),
    };

    public static TheoryData<string> Names => [.. Cones.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_cone_gives_its_optimum_and_multipliers_that_balance_the_costs(string name)
    {
        (Cone cone, DenseMatrix g, double z) = Cones[name];
        double[] costs = [0, 0, name == "power" ? -1 : 1], x = new double[3], rows = new double[2], duals = new double[3];
        DenseMatrix a = Rows([1, 0, 0], [0, 1, 0]);
        using var solver = new UcgsSolver(
            new Linear(costs), new ConicSet(3, a, [2, 3], [2, 3], coneMatrix: g, cones: [cone]), new() { Tolerance = 1e-8 });
        solver.Solve(x).AssertSolves(costs[2] * z, 1e-8, digits: 1e-10);
        solver.ReadMultipliers(rows);
        solver.ReadConeMultipliers(duals);
        Plain.AssertClose(costs, Plain.Minus(Plain.TransposeTimes(g, duals), Plain.TransposeTimes(a, rows)), 1e-7);
        Assert.Equal(0, Plain.Dot(duals, Plain.Times(g, x)), 1e-7);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void An_objective_of_the_users_own_finds_the_projection(string name)
    {
        (Cone cone, DenseMatrix g, _) = Cones[name];
        var random = new Random(1);
        for (int draw = 0; draw < 5; draw++)
        {
            var set = new ConicSet(3, Rows([1, 1, 1]), high: [2], coneMatrix: g, cones: [cone]);
            LeastSquares distance = DistanceTo(random.Normals(3, 2));
            var (own, x) = Solve(Objective.Create(3, distance.ValueAndGradient), set, new() { Tolerance = 1e-6 });
            own.AssertSolves(Solve(distance, set, new() { Tolerance = 1e-9 }).Result.Value, 1e-6, digits: 1e-8);
            Assert.True(set.Contains(x, 1e-9));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_status_is_reached_by_updates_and_read_without_allocating(bool withCone)
    {
        // |x| ≤ t by a cone or by two rows, with x = 1 and t within its bounds.
        DenseMatrix a = Rows([0, 1], [1, -1], [1, 1]), g = Diagonal(1, 1);
        double[] low = [1, withCone ? -None : 0, withCone ? -None : 0], high = [1, None, None], offsets = new double[2];
        var set = withCone ? new ConicSet(2, a, low, high, coneMatrix: g, cones: [Cone.SecondOrder(2)]) : new ConicSet(2, a, low, high);
        var cost = new Linear([1, 0]);
        using var solver = new UcgsSolver(cost, set);
        double[] x = new double[2], rows = new double[3], bounds = new double[2], ray = new double[2];
        double[] duals = new double[set.ConeRows];
        SolveResult Run(double slope, double most, SolveLimits limits = default, bool cancels = false)
        {
            cost.UpdateLinear([slope, 0]);
            set.UpdateBounds(default, [most, None]);
            set.UpdateSides(low, high);
            set.UpdateMatrix(a);
            if (withCone)
            {
                set.UpdateConeMatrix(g);
                set.UpdateConeOffsets(offsets);
            }

            return solver.Resolve(x, limits, new CancellationToken(cancels));
        }

        var results = new SolveResult[6];
        void Cycle()
        {
            results[0] = Run(1, None);
            results[1] = Run(1, 0.5);
            solver.ReadMultipliers(rows, bounds);
            solver.ReadConeMultipliers(duals);
            results[2] = Run(-1, None);
            solver.ReadRay(ray);
            results[3] = Run(1, None, new() { TimeLimit = TimeSpan.Zero });
            results[4] = Run(1, None, cancels: true);
            results[5] = Run(-1, 7);
        }

        Cycle();
        Plain.AssertZeroBytes(() => Plain.BytesAllocatedBy(Cycle));
        results[0].AssertSolves(1, 1e-5, digits: 1e-10);
        results[5].AssertSolves(-7, 1e-5, digits: 1e-10);
        Assert.Equal(
            [SolveStatus.Infeasible, SolveStatus.Unbounded, SolveStatus.TimeLimit, SolveStatus.Cancelled],
            results[1..5].Select(result => result.Status));
        Assert.True(!results[1].HasPoint && results[2].HasPoint);
        Assert.True(rows[0] < 0 && bounds[0] > 0 && bounds[1] == 0 && (withCone ? duals[0] > 0 : rows[1] < 0));
        Assert.True(ray[0] > 0 && ray[1] == 0);
        Assert.Throws<InvalidOperationException>(() => solver.ReadRay(ray));
    }

    [Fact]
    public void After_any_updates_a_resolve_agrees_with_a_fresh_solver()
    {
        const int N = 6;
        var random = new Random(2);
        Cone[] cones = [Cone.SecondOrder(7), Cone.Exponential, Cone.Power(0.4), Cone.RotatedSecondOrder(3)];
        double[] inside = [2, 0, 0, 0, 0, 0, 0, -1, 1, 1, 1, 1, 0, 1, 1, 0], x = new double[N];
        var (cost, set) = (new Quadratic(Identity(N)), new ConicSet(N, random.Dense(2, N), coneMatrix: random.Dense(16, N), cones: cones));
        using var solver = new UcgsSolver(cost, set, new() { Tolerance = 1e-7 });
        for (int round = 0; round < 20; round++)
        {
            (DenseMatrix a, DenseMatrix g) = (random.Dense(2, N), random.Dense(16, N));
            (double[] q, double[] high) = (random.Normals(N, 3), random.Uniforms(2, 0.1, 1));
            double[] offsets = Plain.Minus(inside, random.Normals(16, 0.1));
            cost.UpdateLinear(q);
            set.UpdateMatrix(a);
            set.UpdateSides(default, high);
            set.UpdateConeMatrix(g);
            set.UpdateConeOffsets(offsets);
            var fresh = new ConicSet(N, a, high: high, coneMatrix: g, coneOffsets: offsets, cones: cones);
            var (cold, point) = Solve(new Quadratic(Identity(N), q), fresh, new() { Tolerance = 1e-7 });
            solver.Resolve(x).AssertSolves(cold.Value, 1e-7, digits: 1e-6);
            Assert.True(fresh.Contains(x, 1e-9));
            solver.Solve(x);
            Assert.Equal(point, x);
        }
    }

    [Fact]
    public void An_empty_set_is_built_and_throws_only_where_a_point_is_needed()
    {
        var set = new ConicSet(2, upper: [1, None], coneMatrix: Diagonal(1, 0), coneOffsets: [0, 2], cones: [Cone.SecondOrder(2)]);
        Assert.Equal(SolveStatus.Infeasible, Solve(Squares(2), set).Result.Status);
        var conflict = Assert.Throws<EmptySetException>(() => set.TryGetStart(new double[2]));
        Assert.Contains("cone 0 within the bounds of variable 0.", conflict.Message);
    }

    [Fact]
    public void Bad_data_is_refused_by_name_and_changes_nothing()
    {
        var set = new ConicSet(2, coneMatrix: Identity(2), cones: [Cone.SecondOrder(2)]);
        long? revision = set.Revision;
        Assert.Equal("coneOffsets", Assert.Throws<ArgumentException>(() => set.UpdateConeOffsets([1, double.NaN])).ParamName);
        Assert.Contains("column 1", Assert.Throws<ArgumentException>(() => set.UpdateConeMatrix(Rows([1, 1], [0, 1]))).Message);
        Assert.Equal(revision, set.Revision);
        Plain.AssertRefused("cones", "3 entries", () => new ConicSet(2, coneMatrix: Identity(2), cones: [Cone.Exponential]));
        Plain.AssertRefused("exponent", "between 0 and 1", () => Cone.Power(1));
        Plain.AssertRefused("size", "2", () => Cone.RotatedSecondOrder(1));
    }
}
