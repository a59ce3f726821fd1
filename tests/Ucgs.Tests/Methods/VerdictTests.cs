using Ucgs.Polytopes;
using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Methods;

/// <summary>A status says what is true, on wide sets, small scales and domains.</summary>
public class VerdictTests
{
    private static Objective Entropy(int n, double[] tilt) => Objective.Create(n, (x, gradient) =>
    {
        double sum = 0;
        for (int i = 0; i < n; i++)
        {
            gradient[i] = 1 + Math.Log(x[i]) + tilt[i];
            sum += (x[i] > 0 ? x[i] * Math.Log(x[i]) : 0) + (tilt[i] * x[i]);
        }

        return sum;
    });

    private static Objective Scalar(Func<double, (double Value, double Slope)> function) => Objective.Create(1, (x, gradient) =>
    {
        (double value, gradient[0]) = function(x[0]);
        return value;
    });

    [Theory]
    [InlineData(1e9)]
    [InlineData(1e15)]
    public void A_wide_capped_simplex_keeps_its_sum_under_the_corrective_solver(double width) => Assert.All(Enumerable.Range(0, 20), seed =>
    {
        double[] target = new Random(seed).Normals(5);
        var (result, x) = Solve(DistanceTo(target), new CappedSimplex(5, -width, width), new() { Inner = InnerSolver.Corrective });
        Assert.Equal(1, x.Sum(), 1e-9);
        result.AssertSolves(Math.Pow(target.Sum() - 1, 2) / 10, 1e-5, digits: 1e-8);
    });

    [Fact]
    public void No_solve_converges_on_a_point_that_the_set_rejects()
    {
        var strict = FeasibleSet.Create(2, (d, v) => new Simplex(2).MinimizeLinear(d, 0, v), contains: (x, _) => x[0] * x[1] == 0);
        SolveResult result = Solve(DistanceTo(0.5, 0.5), strict).Result;
        Assert.Equal(SolveStatus.Stalled, result.Status);
        Assert.Contains("membership", result.StallCause);
    }

    [Fact]
    public void The_rounding_of_a_distant_start_is_no_precision_limit()
    {
        using var solver = new UcgsSolver(DistanceTo(1.6, 1.5, 1.1, 0.4), new CappedSimplex(4, -1e9, 1e9, 1, SumConstraint.AtMost));
        solver.SolveFrom([1e9, -1e9, 1e9, -1e9], new double[4]).AssertSolves(1.62, 2e-6, digits: 1e-12);
    }

    [Fact]
    public void A_narrow_part_beside_a_wide_one_does_not_stall()
    {
        var fit = new LeastSquares(new DenseMatrix(3, 2, new double[] { 2, 2, 2, 0, -2, 0 }), [2.4, 1.6, -1.6]);
        Solve(fit, new ProductSet(new LpBall(1, 3), new Box(1, -1e8, 1e8))).Result.AssertSolves(0, 1e-10);
    }

    [Fact]
    public void A_set_too_wide_for_a_proof_is_a_stall_that_says_so()
    {
        var fit = new ResidualNorm(new DenseMatrix(6, 2, new double[] { 0, 1, 1, 5, 2, 2, 3, 1, 4, 4, 1, 1 }), [1, 0, 1, 0, 1, 0], 1);
        SolveResult result = Solve(fit, new Box(2, -1e300, 1e300)).Result;
        Assert.Equal(SolveStatus.Stalled, result.Status);
        Assert.Equal(2.6875, result.Value, 1e-9);
        Assert.Contains("wider", result.StallCause);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e-12)]
    public void The_default_tolerance_follows_the_scale(double unit)
    {
        DenseMatrix a = Generate.Dense(3, 2, (i, j) => unit * new[] { 2, 1, 1, 3, 1, 1 }[(2 * i) + j]);
        var (noisy, exact) = (new LeastSquares(a, Plain.Scaled([4, 7, 3.2], unit)), new LeastSquares(a, Plain.Scaled([4, 7, 3], unit)));
        foreach (Func<Objective, IObjective> form in new Func<Objective, IObjective>[] { f => f, f => Objective.Create(2, f.ValueAndGradient, knownLowerBound: 0) })
        {
            Solve(form(noisy), new Box(2, 0, 100)).Result.AssertSolves(unit * unit / 60, 1e-6 * unit * unit / 60, digits: 1e-11);
            var (result, x) = Solve(form(exact), new Box(2, 0, 100));
            Assert.Equal(SolveStatus.Converged, result.Status);
            Plain.AssertClose([1, 2], x, 1e-3);
        }
    }

    [Fact]
    public void An_exact_fit_converges_from_its_own_answer()
    {
        using var solver = new UcgsSolver(Objective.Create(3, DistanceTo(0.1, 0.2, 0.7).ValueAndGradient), new Simplex(3));
        var x = new double[3];
        Assert.All([solver.Solve(x), solver.SolveFrom(x, x), solver.SolveFrom(x, x)], result => result.AssertSolves(0, 1e-10));
    }

    [Fact]
    public void Every_method_minimises_an_entropy_from_a_vertex() => Assert.All(EveryConfiguration, options =>
    {
        double[] tilt = [0, 0.5, 1, 2];
        Solve(Entropy(4, tilt), new Simplex(4), options with { Tolerance = 1e-3 }).Result.AssertSolves(-Math.Log(tilt.Sum(t => Math.Exp(-t))), 1e-3);
    });

    [Fact]
    public void A_domain_is_found_with_the_oracle_alone() =>
        Solve(Entropy(30, new double[30]), OracleOnly(new Simplex(30))).Result.AssertSolves(-Math.Log(30), 4e-6);

    [Fact]
    public void An_overflow_is_a_refused_trial()
    {
        using var solver = new UcgsSolver(Scalar(t => (Math.Exp(t) - (2 * t), Math.Exp(t) - 2)), new Box(1, -1000, 1000));
        var x = new double[1];
        Assert.All([solver.Solve(x), solver.SolveFrom([1000], x), solver.SolveFrom([-1000], x)], result => result.AssertSolves(2 - (2 * Math.Log(2)), 1e-6));
    }

    [Fact]
    public void A_small_domain_in_a_wide_set_is_found() => Solve(
        Scalar(t => t is > 0 and < 1 ? (-Math.Log(t) - Math.Log(1 - t), (1 / (1 - t)) - (1 / t)) : (double.PositiveInfinity, double.NaN)),
        OracleOnly(new Box(1, -1000, 1000))).Result.AssertSolves(2 * Math.Log(2), 2e-6);

    [Fact]
    public void An_objective_that_is_infinite_everywhere_or_NaN_is_not_finite() => Assert.All([double.PositiveInfinity, double.NaN], value =>
        Assert.Equal(SolveStatus.NonFiniteValue, Solve(Scalar(_ => (value, 0)), new Box(1, -1, 1)).Result.Status));

    [Fact]
    public void A_slope_that_stays_infinite_is_not_finite()
    {
        int calls = 0;
        Objective spoiled = Squares(4, spoil: gradient => gradient[0] = ++calls >= 3 ? double.PositiveInfinity : gradient[0]);
        Assert.Equal(SolveStatus.NonFiniteValue, Solve(spoiled, new Simplex(4)).Result.Status);
    }

    [Fact]
    public void Bounds_hold_exactly_at_every_point_evaluated() => Assert.All(EveryConfiguration, options =>
    {
        for (int seed = 0; seed < 10; seed++)
        {
            (double least, double most, LeastSquares inner) = (1, 0, DistanceTo(new Random(seed).Normals(6)));
            var watched = Objective.Create(6, (x, gradient) =>
            {
                (least, most) = (Math.Min(least, Vec.Min(x)), Math.Max(most, Vec.Max(x)));
                return inner.ValueAndGradient(x, gradient);
            });
            Solve(watched, new CappedSimplex(6, 0.1, 0.3), options with { MaxIterations = 50 });
            Assert.Equal((0.1, 0.3), (least, most));
        }
    });

    // With the time already gone, a search that heeds it cannot have left the hull's first point.
    [Fact]
    public void A_hull_inside_a_product_heeds_the_deadline()
    {
        DenseMatrix points = new Random(1).Dense(40, 6);
        double[] middle = [.. Plain.TransposeTimes(points, Generate.Filled(40, 1 / 40.0)), 0.5], x = new double[7];
        using var solver = new UcgsSolver(DistanceTo(new double[7]), new ProductSet(new ConvexHull(points), new Box(1, 0, 1)));
        Assert.Equal(SolveStatus.TimeLimit, solver.SolveFrom(middle, x, new() { TimeLimit = TimeSpan.Zero }).Status);
        Assert.Equal([.. points.Values.Span[..6], 0.5], x);
    }

    // The first η is β D², and only the pairs give the exact D.
    [Fact]
    public void The_paper_method_does_not_measure_an_updated_hull_pair_by_pair()
    {
        var hull = new ConvexHull(new DenseMatrix(3, 1, new double[] { 0, 1, 2 }));
        double squared = 0;
        IterationObserver observer = (in state) =>
        {
            squared = state.Step.Eta / state.Step.Beta;
            return ObserverAction.Stop;
        };
        using var solver = new UcgsSolver(DistanceTo(0.7), hull, new() { Method = Method.Paper, Observer = observer });
        solver.Solve(new double[1]);
        Assert.Equal(4, squared, 1e-12);
        hull.UpdateMatrix(new DenseMatrix(3, 1, new double[] { 0, 1, 3 }));
        solver.Solve(new double[1]);
        Assert.Equal(36, squared, 1e-12);
    }

    [Fact]
    public void A_pool_refuses_a_part_that_is_shared_at_any_depth()
    {
        var (term, ball) = (DistanceTo(1, 2), new L1Ball(2));
        using var polytope = new Polytope(2, lower: [0, 0], upper: [1, 1]);
        Func<(IObjective, IFeasibleSet)>[] builders =
        [
            () => (new WeightedSum((1, new WeightedSum((1, term)))), new Simplex(2)),
            () => (DistanceTo(1, 2), new ProductSet(ball)),
            () => (DistanceTo(1, 2), new Polyhedron(2, limits: [ball])),
            () => (DistanceTo(1, 2), polytope),
            () => (DistanceTo(1, 2), new ProductSet(polytope)),
        ];
        Assert.All(builders, build => Plain.AssertRefused("create", "new objective", () => new SolverPool<IObjective, IFeasibleSet>(2, build)));
    }

    [Fact]
    public void A_start_that_is_optimal_with_the_value_zero_converges()
    {
        var row = new DenseMatrix(1, 1, new double[] { 2 });
        Solve(new Linear([-3]), new Polyhedron(1, row, high: [0], lower: [-1], upper: [1])).Result.AssertSolves(0, 1e-12);
        Solve(new Linear([3, 3]), new CappedSimplex([-1, -1], [1, 1], 0)).Result.AssertSolves(0, 1e-12);
    }
}
