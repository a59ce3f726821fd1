namespace Ucgs.Tests.Sets;

public class SemidefiniteSetTests
{
    private static readonly SolverOptions Tight = new() { RelativeTolerance = 1e-8 };

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 24)];

    public static TheoryData<BackendKind> BackendKinds => Backends.All;

    /// <summary>Correlations that no three variables can have.</summary>
    internal static SemidefiniteConstraints Conflicting() => new SemidefiniteConstraints(4).FixDiagonal()
        .Add([(0, 1, 1)], 0.9, 1).Add([(0, 2, 1)], 0.9, 1).Add([(1, 2, 1)], -1, -0.9).Add([(0, 3, 1)], -0.5, 0.5);

    /// <summary>A unit diagonal and entries that add up to 0, which leaves no interior.</summary>
    internal static SemidefiniteConstraints Bisections(int n) => new SemidefiniteConstraints(n).FixDiagonal()
        .Add([.. Enumerable.Range(0, n * n).Select(at => (at / n, at % n, 1.0))], 0, 0);

    /// <summary>The Laplacian of a cycle.</summary>
    internal static DenseMatrix Cycle(int n, double factor = 1) => Generate.Dense(
        n, n, (i, j) => factor * (i == j ? 2 : (i + 1) % n == j || (j + 1) % n == i ? -1 : 0));

    private static double[] BrokenCorrelation(int n) => Generate.Vector(n * n, at =>
    {
        (int i, int j) = Math.DivRem(at, n);
        return i == j ? 1 : (0.4 * Math.Cos(0.1 * (i - j))) + (Math.Pow((i * j) + i + j, 2) % 1009 / 1009) - 0.5;
    });

    private static void AssertIsCorrelation(double[] x, int n, double least = 0)
    {
        Assert.All(Enumerable.Range(0, n), i => Assert.Equal(1, x[i * (n + 1)]));
        Assert.Equal(x, Generate.Vector(n * n, at => x[(at % n * n) + (at / n)]));
        Assert.InRange(PlantedSemidefinite.LeastEigenvalue(x), least - 1e-13, 1);
    }

    [Theory]
    [MemberData(nameof(BackendKinds))]
    public void The_nearest_correlation_matrix_takes_two_projections(BackendKind kind)
    {
        var (result, x) = Solving.Solve(
            new SquaredDistance(BrokenCorrelation(50)), new Elliptope(50), Tight with { Backend = Backends.Get(kind) });
        result.AssertSolves(45.7350928, 5e-7, digits: 2e-9);
        Assert.InRange(result.Projections, 1, 2);
        AssertIsCorrelation(x, 50);
    }

    [Fact]
    public void Highams_example_has_its_published_answer()
    {
        var x = new double[9];
        new Elliptope(3).Project([1, 1, 0, 1, 1, 1, 0, 1, 1], x);
        Plain.AssertClose([1, 0.7607, 0.1573, 0.7607, 1, 0.7607, 0.1573, 0.7607, 1], x, 1e-4);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(1)]
    public void A_least_eigenvalue_holds_back_equal_correlations(double least)
    {
        // Equal correlations r have the eigenvalue 1 - r.
        var (result, x) = Solving.Solve(new SquaredDistance(Generate.Filled(36, 1)), new Elliptope(6, least), Tight);
        result.AssertSolves(15 * least * least, 2e-7, digits: 1e-12);
        AssertIsCorrelation(x, 6, least);
    }

    [Fact]
    public void An_entry_with_no_weight_is_free_to_make_the_rest_fit()
    {
        var objective = new SquaredDistance([1, 0.9, -1, 0.9, 1, 0.9, -1, 0.9, 1], [1, 5, 0, 5, 1, 1, 0, 1, 1]);
        var (result, x) = Solving.Solve(objective, new Elliptope(3), new() { Tolerance = 1e-10 });
        result.AssertSolves(0, 1e-10);
        AssertIsCorrelation(x, 3);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Planted_optima_are_bracketed_by_feasible_points_and_bounds(int seed)
    {
        double size = Math.Pow(1000, (seed % 5) - 2);
        var planted = new PlantedSemidefinite(seed, 2 + (seed % 11), size);
        var set = new SemidefiniteSet(planted.Constraints);
        double[] step = Plain.Scaled(planted.Cost, size), weights = new Random(seed).Uniforms(step.Length, 0.3, 3);
        double[] weighted = [.. step.Zip(weights, (entry, weight) => entry / weight)];
        (IObjective Objective, double Optimum)[] cases =
        [
            (new Linear(planted.Cost), planted.Optimum),
            (new SquaredDistance(Plain.Minus(planted.Point, step)), Plain.Dot(step, step) / 2),
            (new SquaredDistance(Plain.Minus(planted.Point, weighted), weights), Plain.Dot(step, weighted) / 2),
        ];
        foreach (var (objective, optimum) in cases)
        {
            var (result, x) = Solving.Solve(objective, set, new() { RelativeTolerance = 1e-6, Tolerance = 0 });
            result.AssertSolves(optimum, 1.01e-6 * Math.Abs(optimum), digits: 1e-9);
            planted.AssertFeasible(x);
            Assert.True(set.Contains(x, 1e-9));
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_oracle_stays_within_the_error_that_it_admits(int seed)
    {
        var planted = new PlantedSemidefinite(seed, 3 + (seed % 7));
        var (set, x) = (new SemidefiniteSet(planted.Constraints), new double[planted.Cost.Length]);
        foreach (double tolerance in new[] { 10, 1e-2, 1e-6 })
        {
            double error = set.MinimizeLinear(planted.Cost, tolerance, x);
            Assert.InRange(error, Plain.Dot(planted.Cost, x) - planted.Optimum - 1e-12, tolerance);
            planted.AssertFeasible(x);
        }
    }

    [Fact]
    public void It_serves_a_kinked_objective_a_users_own_and_a_product()
    {
        // Three equal correlations are at least -1/2.
        double[] target = Generate.Filled(9, -1);
        var options = new SolverOptions { RelativeTolerance = 1e-4 };
        var kinked = new ResidualNorm(Generate.Diagonal(Generate.Filled(9, 1)), target, 1);
        Solving.Solve(kinked, new Elliptope(3), options).Result.AssertSolves(9, 1e-3, digits: 1e-12);
        var own = Objective.Create(9, new SquaredDistance(target).ValueAndGradient);
        Solving.Solve(own, new Elliptope(3), options).Result.AssertSolves(6.75, 1e-3, digits: 1e-12);
        foreach (IFeasibleSet other in new[] { new Simplex(1), Solving.OracleOnly(new Simplex(1)) })
        {
            Solving.Solve(new SquaredDistance([.. target, 0]), new ProductSet(new Elliptope(3), other), options)
                .Result.AssertSolves(7.25, 1e-3, digits: 1e-12);
        }
    }

    [Fact]
    public void Lovaszs_number_of_a_degenerate_graph_is_reached()
    {
        // An even cycle is perfect, so its number is that of its largest independent set.
        var rows = new SemidefiniteConstraints(12).LimitTrace(1, 1);
        Enumerable.Range(0, 12).ToList().ForEach(i => rows.Add([(i, (i + 1) % 12, 1)], 0, 0));
        Solving.Solve(new Linear(Generate.Filled(144, -1)), new SemidefiniteSet(rows), Tight)
            .Result.AssertSolves(-6, 1e-7, digits: 1e-10);
    }

    [Fact]
    public void Rows_with_no_interior_get_their_answer() =>
        Solving.Solve(new Linear(Cycle(10).Values.Span), new SemidefiniteSet(Bisections(10)), Tight)
            .Result.AssertSolves(20 * (1 - Math.Cos(Math.Tau / 10)), 1e-7, digits: 1e-10);

    [Fact]
    public void A_conflict_is_proven_and_names_its_rows()
    {
        var conflict = Assert.Throws<EmptySetException>(() => new SemidefiniteSet(Conflicting()));
        Assert.Superset(new HashSet<int> { 4, 5, 6 }, conflict.Rows.ToHashSet());
        Assert.DoesNotContain(7, conflict.Rows);
        Assert.Throws<EmptySetException>(() => new SemidefiniteSet(new SemidefiniteConstraints(2).LimitTrace(-2, -1)));
        Assert.Throws<EmptySetException>(
            () => new SemidefiniteSet(new SemidefiniteConstraints(2).FixDiagonal().Add([], 1, 2)));
    }

    [Fact]
    public void Bad_rows_are_refused()
    {
        static SemidefiniteConstraints Rows() => new(2);
        Plain.AssertRefused(null, "trace", () => new SemidefiniteSet(Rows()));
        Plain.AssertRefused(null, "trace", () => new SemidefiniteSet(Rows().Add([(0, 0, 1)], 1, 1)));
        Plain.AssertRefused(null, "trace", () => new SemidefiniteSet(Rows().LimitTrace(1, double.PositiveInfinity)));
        Plain.AssertRefused(
            null, "trace", () => new SemidefiniteSet(Rows().Add([(0, 0, 1), (1, 1, 1), (0, 1, 2)], 1, 1)));
        Plain.AssertRefused("terms", "(2, 0)", () => Rows().Add([(2, 0, 1)], 0, 1));
        Plain.AssertRefused("terms", "finite", () => Rows().Add([(0, 0, double.NaN)], 0, 1));
        Assert.ThrowsAny<ArgumentException>(() => Rows().Add([(0, 0, 1)], 2, 1));
        Assert.ThrowsAny<ArgumentException>(() => new Elliptope(2, 1.5));
        Assert.ThrowsAny<ArgumentException>(() => new Elliptope(1_000_000));
    }

    [Fact]
    public void A_re_solve_for_a_new_target_is_right_and_allocates_nothing()
    {
        double[] first = BrokenCorrelation(20), second = Plain.Scaled(first, 1.5), x = new double[400];
        var objective = new SquaredDistance(first);
        using var solver = new UcgsSolver(objective, new Elliptope(20), Tight);
        SolveResult result = solver.Solve(x);
        Plain.AssertZeroBytes(() => Plain.BytesAllocatedBy(() =>
        {
            objective.UpdateTarget(second);
            result = solver.Resolve(x);
        }));
        SolveResult cold = Solving.Solve(new SquaredDistance(second), new Elliptope(20), Tight).Result;
        result.AssertSolves(cold.Value, 1e-6, digits: 1e-8);
        AssertIsCorrelation(x, 20);
    }
}
