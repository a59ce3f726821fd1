using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Methods;

public class SmallCaseTests
{
    public static TheoryData<InnerSolver> Inners => [InnerSolver.Auto, InnerSolver.Corrective, InnerSolver.ConditionalGradient];

    private static Objective Linear(params double[] costs) => Objective.Create(costs.Length, (x, gradient) =>
    {
        costs.CopyTo(gradient);
        return Vec.Dot(costs, x) + 7;
    });

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(100)]
    public void The_least_norm_on_the_simplex_is_one_over_n(int n) => Assert.All(EveryConfiguration, options =>
    {
        double tolerance = options.Method == Method.Accelerated ? 1e-9 : 1e-3;
        var (result, x) = Solve(Squares(n), new Simplex(n), options with { Tolerance = tolerance });
        result.AssertSolves(1.0 / n, tolerance);
        Assert.True(new Simplex(n).Contains(x, 1e-13));
        Assert.Equal(Plain.Dot(x, x), result.Value, 1e-15);
    });

    [Theory]
    [MemberData(nameof(Inners))]
    public void The_nearest_point_of_a_pentagon_lies_on_its_edge(InnerSolver inner)
    {
        var pentagon = new ConvexHull(new DenseMatrix(5, 2, new double[] { 2, 1, 0, 2, -1, 1, 0, -1, 2, 0 }));
        var (result, x) = Solve(DistanceTo(3.2, 0.5), pentagon, new() { Tolerance = 1e-10, Inner = inner });
        result.AssertSolves(0.72, 1e-10);
        Plain.AssertClose([2, 0.5], x, 2e-5);
    }

    [Theory]
    [MemberData(nameof(Inners))]
    public void The_nearest_point_of_the_nuclear_ball_has_rank_one(InnerSolver inner)
    {
        var (result, x) = Solve(DistanceTo(3, 0, 0, 0, 1, 0, 0, 0, 0), new NuclearBall(3, 3), new() { Tolerance = 1e-10, Inner = inner });
        result.AssertSolves(2.5, 1e-10);
        Plain.AssertClose([1, 0, 0, 0, 0, 0, 0, 0, 0], x, 2e-5);
    }

    [Fact]
    public void Linear_constant_and_already_solved_problems_end_at_once() => Assert.All(EveryConfiguration.Where(options => options.Method != Method.Scheduled), options =>
    {
        (IObjective Objective, double Optimum)[] cases = [(Linear(5, 2, 1.001, 1, 3), 8), (Linear(0, 0, 0, 0, 0), 7), (DistanceTo(2, 0, 0, 0, 0), 0.5)];
        foreach (var (objective, optimum) in cases)
        {
            SolveResult result = Solve(objective, new Simplex(5), options with { Tolerance = 1e-10 }).Result;
            result.AssertSolves(optimum, 1e-10);
            Assert.InRange(result.Iterations, 0, 5);
            Assert.InRange(result.GradientEvaluations, 1, 12);
            Assert.True(result.Elapsed > TimeSpan.Zero);
        }
    });

    [Theory]
    [MemberData(nameof(Inners))]
    public void Degenerate_sets_are_solved(InnerSolver inner)
    {
        (IFeasibleSet Set, double Optimum)[] cases =
        [
            (new ConvexHull(new DenseMatrix(4, 2, new double[] { 0, 0, 0, 0, 2, 0, 2, 0 })), 0.5),
            (new ConvexHull(new DenseMatrix(4, 2, new double[] { 3, 0, 0.5, 0, -4, 0, 2, 0 })), 0.5),
            (new ConvexHull(new DenseMatrix(1, 2, new double[] { 3, 1 })), 2),
            (new Box([3, -1], [3, 5]), 2),
            (new Box(2, 2, 2), 1),
            (new L2Ball(2, 0), 1),
            (new Simplex(2, 0), 1),
        ];
        Assert.All(cases, one => Assert.All([Method.Accelerated, Method.Paper], method =>
            Solve(DistanceTo(1, 1), one.Set, new() { Tolerance = 1e-7, Inner = inner, Method = method }).Result.AssertSolves(one.Optimum, 1e-7)));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(10)]
    public void The_corrective_solver_converges_with_less_capacity_than_the_support(int capacity)
    {
        // The target lies inside the simplex, so all 40 vertices have weight; the box needs dense atoms.
        double[] target = Generate.Vector(40, i => (i + 1) / 820.0);
        var options = new SolverOptions { Tolerance = 1e-9, Inner = InnerSolver.Corrective, CorrectiveCapacity = capacity };
        Solve(DistanceTo([.. target.Select(share => share + 1)]), new Simplex(40), options).Result.AssertSolves(20, 1e-9);
        Solve(DistanceTo([2, .. target]), new Box(41, -1, 1), options with { Tolerance = 1e-6 }).Result.AssertSolves(0.5, 1e-6);
    }

    [Theory]
    [MemberData(nameof(Inners))]
    public void Scaling_the_objective_and_the_tolerance_changes_nothing(InnerSolver inner)
    {
        DenseMatrix q = new Random(1).Covariance(30, 40);
        (SolveResult Result, double[] X) At(double scale) =>
            Solve(new Quadratic(Generate.Dense(30, 30, (i, j) => scale * q[i, j])), new Simplex(30), new() { Tolerance = 1e-6 * scale, Inner = inner });
        var plain = At(1);
        Assert.All([At(1e-8), At(1e8)], scaled =>
        {
            Assert.Equal(SolveStatus.Converged, scaled.Result.Status);
            Assert.InRange(scaled.Result.GradientEvaluations, 0.8 * plain.Result.GradientEvaluations, 1.25 * plain.Result.GradientEvaluations);
            Plain.AssertClose(plain.X, scaled.X, 1e-5);
        });
    }

    [Fact]
    public void The_two_tolerances_follow_their_rules()
    {
        double GapUnder(SolverOptions options, double constant) => Solve(Squares(20, constant: constant), new Simplex(20), options with { Method = Method.Paper }).Result.Gap;
        Assert.InRange(GapUnder(new(), 1e4), 1e-3, 1.0001e-2);
        Assert.InRange(GapUnder(new() { Tolerance = 1e-3 }, 1e4), 1e-4, 1e-3);
        Assert.InRange(GapUnder(new() { RelativeTolerance = 1e-3 }, -100), 1e-2, 0.1);
        Assert.InRange(GapUnder(new() { Tolerance = 1e-3, RelativeTolerance = 1e-3 }, 100), 1e-2, 0.1001);
    }

    [Fact]
    public void A_max_norm_fit_is_certified_through_stored_gradients()
    {
        var random = new Random(0);
        var fit = new ResidualNorm(random.Dense(300, 100), random.Normals(300), double.PositiveInfinity);
        SolveResult loose = Solve(fit, new Simplex(100), new() { Tolerance = 1e-2 }).Result, tight = Solve(fit, new Simplex(100), new() { Tolerance = 1e-9 }).Result;
        loose.AssertSolves(tight.Value, 1e-2, digits: 1e-9);
        Assert.Equal(SolveStatus.Converged, tight.Status);
        Assert.InRange(loose.GradientEvaluations, 1, 500);
    }

    [Fact]
    public void A_median_on_a_data_point_is_certified()
    {
        var anchors = new DenseMatrix(4, 2, new[] { 0.3, 0.1, 1.3, 0.1, -0.7, 0.6, -0.7, -0.4 });
        SolveResult result = Solve(new SumOfDistances(anchors), new Box(2, -3, 5), new() { Tolerance = 1e-9 }).Result;
        result.AssertSolves(1 + Math.Sqrt(5), 1e-9);
        Assert.InRange(result.GradientEvaluations, 1, 1000);
    }
}
