using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Methods;

/// <summary>Sets, data and arithmetic far from unit scale.</summary>
public class ScaleTests
{
    [Fact]
    public void A_huge_upper_bound_does_not_loosen_the_lower_one()
    {
        var (box, capped, x) = (new Box(2, 0, 1e9), new CappedSimplex(2, 0, 1e15), new double[2]);
        using var onBox = new UcgsSolver(DistanceTo(0, 0), box);
        onBox.Solve(x);
        Plain.AssertRefused("start", "infeasible", () => onBox.SolveFrom([-5e-6, -5e-6], x));
        onBox.Solve(x);
        box.UpdateBounds([100, 5e-6], [1e20, 1e20]);
        onBox.Resolve(x).AssertSolves(5000 + 1.25e-11, 5e-3);
        Assert.Equal([100, 5e-6], x);

        using var onCapped = new UcgsSolver(DistanceTo(1, 0), capped);
        onCapped.Solve(x);
        capped.UpdateBounds([0.2, 0.2], [1e15, 1e15], 1);
        onCapped.Resolve(x).AssertSolves(0.04, 1e-7);
    }

    [Theory]
    [InlineData(1e6)]
    [InlineData(1e9)]
    [InlineData(1e15)]
    public void A_box_that_stands_in_for_no_constraint_does_not_end_the_solve_early(double reach)
    {
        var random = new Random(1);
        DenseMatrix a = random.Dense(200, 60);
        SolveResult result = Solve(new LeastSquares(a, Plain.Times(a, random.Normals(60))), new Box(60, -reach, reach)).Result;
        result.AssertSolves(0, 1e-10);
    }

    [Fact]
    public void A_set_too_large_for_a_tight_bound_still_gives_the_right_point()
    {
        var random = new Random(1);
        var fit = new LeastSquares(random.Dense(200, 60), random.Normals(200));
        SolveResult near = Solve(fit, new Box(60, -10, 10), new() { Tolerance = 1e-9 }).Result, far = Solve(fit, new Box(60, -1e15, 1e15), new() { MaxIterations = 50 }).Result;
        Assert.InRange(far.LowerBound, 0, near.Value);
        Assert.Equal(near.Value, far.Value, 1e-9);
    }

    [Fact]
    public void A_start_that_is_only_just_outside_is_not_returned()
    {
        const double o = 1e6;
        var x = new double[2];
        using var onHull = new UcgsSolver(DistanceTo(o - 5e-10, o - 5e-10), new ConvexHull(new DenseMatrix(3, 2, new[] { o, o, o + 1, o, o, o + 1 })));
        Plain.AssertRefused("start", "infeasible", () => onHull.SolveFrom([o - 9e-4, o - 9e-4], x));
        onHull.SolveFrom([o - 5e-10, o - 5e-10], x);
        Assert.Equal([o, o], x);

        x = new double[4];
        using var onBirkhoff = new UcgsSolver(DistanceTo(2, -1, -1, 2), new BirkhoffPolytope(2), new() { Tolerance = 1e-12 });
        onBirkhoff.SolveFrom([1 + 9e-10, -9e-10, -9e-10, 1 + 9e-10], x).AssertSolves(2, 1e-12);
        Assert.Equal([1, 0, 0, 1], x);
    }

    [Fact]
    public void The_search_for_a_start_in_a_hull_obeys_the_token()
    {
        DenseMatrix points = new Random(1).Dense(60, 40);
        double[] centroid = Plain.TransposeTimes(points, Generate.Filled(60, 1.0 / 60)), x = new double[40];
        using var solver = new UcgsSolver(Squares(40), new ConvexHull(points));
        Assert.Equal(SolveStatus.Cancelled, solver.SolveFrom(centroid, x, cancellationToken: new CancellationToken(canceled: true)).Status);
        Assert.Equal(points.Values[..40].ToArray(), x);
        solver.SolveFrom(centroid, x, new() { MaxIterations = 0 });
        Plain.AssertClose(centroid, x, 1e-12);
    }

    [Fact]
    public void A_single_precision_objective_is_noisy_and_not_inconsistent() => Assert.All(Enumerable.Range(0, 30), seed =>
    {
        var random = new Random(seed);
        var (exact, set) = (new LeastSquares(random.Dense(50, 10), random.Normals(50)), new L1Ball(10, seed % 2 == 0 ? 0.5 : 10));
        var rounded = Objective.Create(10, (x, gradient) => (float)(exact.ValueAndGradient(x, gradient) * (1 + (2e-7 * Math.Sin(1e9 * x[0])))));
        SolveResult result = Solve(rounded, set).Result;
        double optimum = Solve(exact, set, new() { Tolerance = 1e-10 }).Result.Value;
        Assert.Contains(result.Status, new[] { SolveStatus.Converged, SolveStatus.PrecisionLimit });
        Assert.InRange(optimum, result.LowerBound - (3e-7 * optimum), result.Value + (3e-7 * optimum));
        Assert.InRange(result.Gap, 0, 1e-5 * optimum);
    });

    [Theory]
    [InlineData(0.3f)]
    [InlineData(-0.71f)]
    public void A_noisy_objective_is_not_called_inconsistent_from_a_warm_start_either(float b)
    {
        using var solver = new UcgsSolver(Objective.Create(1, (x, gradient) =>
        {
            float a = (float)x[0];
            gradient[0] = 2 * (a - b);
            return (a * a) - (2 * a * b) + (b * b);
        }), new Box(1, -1, 1));
        var x = new double[1];
        Assert.All([solver.Solve(x), solver.Resolve(x), solver.SolveFrom(x, x)], result => Assert.Contains(result.Status, new[] { SolveStatus.Converged, SolveStatus.PrecisionLimit }));
        Assert.Equal(b, x[0], 1e-3);
    }

    [Fact]
    public void Cancellation_inside_an_objective_is_a_precision_limit()
    {
        var quartic = Objective.Create(1, (x, gradient) =>
        {
            gradient[0] = 4 * Math.Pow(x[0] - 0.3, 3);
            return 1e8 + Math.Pow(x[0] - 0.3, 4) - 1e8;
        });
        SolveResult result = Solve(quartic, new Box(1, -1, 1)).Result;
        Assert.NotEqual(SolveStatus.InconsistentOracle, result.Status);
        Assert.InRange(0, result.LowerBound, result.Value);
        Assert.InRange(result.Gap, 0, 1e-6);
    }

    [Theory]
    [InlineData(1e3)]
    [InlineData(3)]
    public void Badly_scaled_columns_on_a_round_ball_are_solved_by_Newton_steps(double radius)
    {
        var random = new Random(1);
        var fit = new LeastSquares(Generate.Dense(200, 50, (_, j) => random.Normal() * Math.Pow(10, (j % 7) - 3)), random.Normals(200));
        Assert.Equal(SolveStatus.Converged, Solve(fit, new L2Ball(50, radius), new() { MaxIterations = 2000 }).Result.Status);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(double.PositiveInfinity)]
    public void A_kinked_fit_of_raw_features_is_certified_in_a_set_far_larger_than_its_solution(double p) => Assert.All(Enumerable.Range(0, 4), seed =>
    {
        var random = new Random(seed);
        var fit = new ResidualNorm(Generate.Dense(400, 10, (_, j) => (5 + random.Normal()) * Math.Pow(10, (j % 4) - 2)), random.Normals(400), p);
        SolveResult[] results = [.. new IFeasibleSet[] { new Box(10, -1e3, 1e3), new L2Ball(10, 3e4), new L1Ball(10, 1e4) }.Select(set => Solve(fit, set, new() { MaxIterations = 3000 }).Result)];
        Assert.All(results, result => result.AssertSolves(results.Min(other => other.Value), 1e-6 * result.Value, digits: 1e-6));
    });

    [Fact]
    public void A_step_size_from_data_of_another_scale_does_not_freeze_a_resolve()
    {
        var random = new Random(1);
        (DenseMatrix a, double[] b, double[] x) = (random.Dense(200, 40), random.Normals(200), new double[40]);
        var fit = new LeastSquares(Generate.Dense(200, 40, (i, j) => 1e60 * a[i, j]), Plain.Scaled(b, 1e60));
        using var solver = new UcgsSolver(fit, new L1Ball(40), new() { RelativeTolerance = 1e-6, Inner = InnerSolver.Corrective });
        double large = solver.Solve(x).Value;
        fit.UpdateMatrix(Generate.Dense(200, 40, (i, j) => 1e-60 * a[i, j]));
        fit.UpdateTarget([.. Plain.Scaled(b, -1e-60)]);
        solver.Resolve(x).AssertSolves(large * 1e-240, 1e-6 * large * 1e-240, digits: 1e-6);
    }

    [Fact]
    public void A_term_of_zero_weight_is_not_evaluated() =>
        Solve(new WeightedSum((1, Squares(2)), (0, Squares(2, constant: double.PositiveInfinity))), new Simplex(2)).Result.AssertSolves(0.5, 1e-6);
}
