using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Service;

public class ResolveTests
{
    [Theory]
    [InlineData(InnerSolver.Projection)]
    [InlineData(InnerSolver.Corrective)]
    public void After_any_history_of_updates_and_failures_a_solver_agrees_with_a_fresh_one(InnerSolver inner) => Assert.All(Enumerable.Range(0, 12), seed =>
    {
        const int n = 8;
        var random = new Random(seed);
        double[] entries = random.Covariance(n, 12).Values.ToArray(), linear = new double[n], upper = Generate.Filled(n, 1), target = random.Normals(5), x = new double[n];
        (DenseMatrix covariance, Matrix samples, double total, int fault) = (new(n, n, entries), random.Dense(5, n), 1, 0);
        var (risk, fit, set) = (new Quadratic(covariance), new ResidualNorm(samples, target, 2), new CappedSimplex(new double[n], upper));
        var tripwire = new Tripwire(n);
        var options = new SolverOptions { RelativeTolerance = 1e-9, Tolerance = 1e-12, Inner = inner };
        using var solver = new UcgsSolver(seed % 2 == 0 ? new WeightedSum((1, risk), (1, fit), (1, tripwire)) : new WeightedSum((1, risk), (1, fit)), set, options);
        Action[] events =
        [
            () => risk.UpdateLinear(linear = random.Normals(n, Math.Pow(10, random.Next(-3, 4)))),
            () => fit.UpdateTarget(target = random.Normals(5, 3)),
            () => fit.UpdateMatrix(samples = random.Dense(5, n).InEveryStorage()[random.Next(3)]),
            () => set.UpdateBounds(new double[n], upper = random.Uniforms(n, 0.2, 1), total = 0.1 + (1.4 * random.NextDouble())),
            () =>
            {
                Vec.Scale(random.Covariance(n, 12).Values.Span, Math.Pow(10, random.Next(-4, 5)), entries);
                risk.UpdateMatrix(covariance);
            },
            () => Assert.ThrowsAny<ArgumentException>(() => risk.UpdateLinear([.. random.Normals(n - 1), double.NaN])),
            () => Assert.ThrowsAny<ArgumentException>(() => risk.UpdateMatrix(new DenseMatrix(n, n, random.Symmetric(n)))),
            () => Assert.ThrowsAny<ArgumentException>(() => set.UpdateBounds(new double[n], Generate.Filled(n, 0.1), 5)),
            () => solver.Resolve(x, new() { MaxIterations = random.Next(4) }),
            () => solver.Resolve(x, cancellationToken: new CancellationToken(canceled: true)),
            () =>
            {
                tripwire.Arm(random.Next(1, 5), throws: ++fault % 2 == 0);
                Assert.True(Record.Exception(() => solver.Resolve(x)) is null or TimeoutException);
                tripwire.Arm(0, throws: false);
            },
        ];

        for (int round = 0; round < 40; round++)
        {
            Array.ForEach(random.GetItems(events, random.Next(1, 4)), happen => happen());
            var freshObjective = new WeightedSum((1, new Quadratic(covariance, linear)), (1, new ResidualNorm(samples, target, 2)));
            var freshSet = new CappedSimplex(new double[n], upper, total);
            SolveResult warm = solver.Resolve(x), fresh = Solve(freshObjective, freshSet, options).Result;

            double rounding = 1e-13 * (1 + Math.Abs(fresh.Value));
            Assert.Equal((SolveStatus.Converged, SolveStatus.Converged), (warm.Status, fresh.Status));
            Assert.True(warm.LowerBound <= fresh.Value + rounding && fresh.LowerBound <= warm.Value + rounding, $"{warm} against {fresh}");
            Assert.True(freshSet.Contains(x, 1e-12));
            Assert.Equal(freshObjective.Value(x), warm.Value, rounding);
        }
    });

    [Fact]
    public void With_no_update_a_resolve_goes_on_where_the_last_call_stopped() => Assert.All(EveryConfiguration, options =>
    {
        var (objective, x) = (new LeastSquares(new Random(1).Dense(30, 20), new Random(2).Normals(30)), new double[20]);
        options = options with { Tolerance = 0 };
        var whole = Solve(objective, new L2Ball(20, 0.5), options with { MaxIterations = 6 });
        using var solver = new UcgsSolver(objective, new L2Ball(20, 0.5), options with { MaxIterations = 2 });
        SolveResult[] pieces = [solver.Solve(x), solver.Resolve(x), solver.Resolve(x)];
        Assert.Equal(whole.Result.GradientEvaluations, pieces.Sum(piece => piece.GradientEvaluations));
        Assert.Equal(whole.Result.LowerBound, pieces[^1].LowerBound);
        Assert.Equal(whole.X, x);
    });

    [Fact]
    public void A_cold_solve_remembers_nothing() => Assert.All(EveryConfiguration, options =>
    {
        var (objective, x) = (new ResidualNorm(new Random(1).Dense(30, 25), new double[30], 1), new double[25]);
        options = options with { MaxIterations = 50 };
        using var solver = new UcgsSolver(objective, new Spectrahedron(5, oracle: SpectralOracle.Lanczos), options);
        solver.Solve(x);
        objective.UpdateTarget(new Random(2).Normals(30));
        solver.Resolve(x);
        var fresh = Solve(objective, new Spectrahedron(5, oracle: SpectralOracle.Lanczos), options);
        Assert.Equal(fresh.Result.Untimed(), solver.Solve(x).Untimed());
        Assert.Equal(fresh.X, x);
    });

    [Fact]
    public void A_point_that_an_update_made_infeasible_is_never_returned()
    {
        double[] corners = [0, 0, 1, 0, 0, 1];
        double side = 1;
        var (matrix, ball) = (new DenseMatrix(3, 2, corners), new L2Ball(2));
        var hull = new ConvexHull(matrix);
        var withoutRevision = FeasibleSet.Create(2, (d, v) => (v[0], v[1]) = (d[0] < 0 ? side : 0, d[1] < 0 ? side : 0));
        (IFeasibleSet Set, Action Shrink, double Optimum)[] cases =
        [
            (ball, () => ball.UpdateRadius(Math.Sqrt(0.5)), 2.25),
            (withoutRevision, () => side = 0.5, 2.25),
            (hull, () =>
            {
                Vec.Scale(corners, 0.5, corners);
                hull.UpdateMatrix(matrix);
            }, 3.0625),
        ];
        foreach (var (set, shrink, optimum) in cases)
        {
            using var solver = new UcgsSolver(DistanceTo(2, 2), set, new() { Tolerance = 1e-9, Inner = InnerSolver.Corrective });
            var x = new double[2];
            Assert.True(solver.Solve(x).Value < optimum);
            shrink();
            Assert.InRange(solver.Resolve(x, new() { MaxIterations = 0 }).Value, optimum - 1e-14, 9);
            solver.Resolve(x).AssertSolves(optimum, 1e-9);
        }
    }

    [Fact]
    public void A_custom_objective_without_a_revision_keeps_no_bound()
    {
        // The value at the old optimum stays the same, so only the missing revision can tell.
        double slope = 0;
        var objective = Objective.Create(1, (x, gradient) =>
        {
            gradient[0] = (2 * x[0]) + slope;
            return x[0] * (x[0] + slope);
        });
        using var solver = new UcgsSolver(objective, new Box(1, -1, 1), new() { Tolerance = 1e-9 });
        solver.Solve(new double[1]).AssertSolves(0, 1e-9);
        slope = 1;
        solver.Resolve(new double[1]).AssertSolves(-0.25, 1e-9);
    }

    [Fact]
    public void A_matrix_rewritten_with_refused_values_cannot_be_solved_until_it_is_mended()
    {
        double[] entries = [2, 0, 0, 2], x = new double[2];
        var matrix = new DenseMatrix(2, 2, entries);
        var risk = new Quadratic(matrix);
        using var solver = new UcgsSolver(risk, new Simplex(2), new() { Tolerance = 1e-9 });
        solver.Solve(x);
        entries[1] = entries[2] = 5;
        Assert.Contains("not convex", Assert.Throws<ArgumentException>(() => risk.UpdateMatrix(matrix)).Message);
        Assert.Throws<InvalidOperationException>(() => solver.Resolve(x));

        entries[1] = entries[2] = 1;
        risk.UpdateMatrix(matrix);
        solver.Resolve(x).AssertSolves(0.75, 1e-9);
    }

    [Fact]
    public void Limits_for_one_call_do_not_outlast_it()
    {
        using var solver = new UcgsSolver(Squares(30), OracleOnly(new Simplex(30)), new() { Tolerance = 1e-9 });
        var x = new double[30];
        Assert.InRange(solver.Solve(x, new() { RelativeTolerance = 2 }).Gap, 1e-3, 2);
        Assert.Equal(SolveStatus.TimeLimit, solver.Solve(x, new() { TimeLimit = TimeSpan.Zero }).Status);
        Plain.AssertRefused("Tolerance", "negative", () => solver.Solve(x, new() { Tolerance = -1 }));
        solver.Solve(x).AssertSolves(1.0 / 30, 1e-9);
    }

    /// <summary>The zero function, with a revision, until it fails on a chosen gradient.</summary>
    private sealed class Tripwire(int n) : IObjective
    {
        private int _countdown;
        private bool _throws;

        public int Dimension => n;

        public long? Revision => 0;

        public void Arm(int countdown, bool throws) => (_countdown, _throws) = (countdown, throws);

        public double Value(ReadOnlySpan<double> x) => 0;

        public double ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient) => --_countdown != 0 ? 0 : _throws ? throw new TimeoutException() : double.NaN;
    }
}
