using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Methods;

public class BreakingInputTests
{
    private Quadratic Risk { get; } = new(new Random(1).Covariance(12, 20));

    private static Objective AsCustom(IObjective objective, Action<Span<double>> spoil) => Objective.Create(
        objective.Dimension,
        (x, gradient) =>
        {
            double value = objective.ValueAndGradient(x, gradient);
            spoil(gradient);
            return value;
        },
        objective.Value);

    [Theory]
    [InlineData(double.NaN)]
    public void A_bad_third_gradient_ends_the_solve_and_the_next_is_clean(double poison) => Assert.All(EveryConfiguration, options =>
    {
        int calls = 0;
        options = options with { Tolerance = 1e-3 };
        using var solver = new UcgsSolver(AsCustom(Risk, gradient => gradient[5] = ++calls == 3 ? poison : gradient[5]), new Simplex(12), options);
        var x = new double[12];
        SolveResult spoiled = solver.Solve(x);
        Assert.Equal((SolveStatus.NonFiniteValue, 3), (spoiled.Status, spoiled.GradientEvaluations));
        Assert.True(new Simplex(12).Contains(x, 1e-14));
        Assert.Equal(Risk.Value(x), spoiled.Value);

        var fresh = Solve(AsCustom(Risk, _ => { }), new Simplex(12), options);
        Assert.Equal(fresh.Result.Untimed(), solver.Resolve(x).Untimed());
        Assert.Equal(fresh.X, x);
        Assert.InRange(spoiled.LowerBound, double.NegativeInfinity, fresh.Result.Value);
    });

    [Fact]
    public void A_first_value_that_is_not_finite_claims_nothing()
    {
        var (result, x) = Solve(Squares(3, constant: double.NaN), new Simplex(3));
        Assert.Equal((SolveStatus.NonFiniteValue, double.NegativeInfinity, double.PositiveInfinity), (result.Status, result.LowerBound, result.Gap));
        Assert.Equal([1, 0, 0], x);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void An_oracle_that_returns_NaN_ends_the_solve(int badCall)
    {
        int calls = 0;
        var set = FeasibleSet.Create(12, (direction, vertex) => vertex[Vec.IndexOfMin(direction)] = ++calls == badCall ? double.NaN : 1);
        var (result, x) = Solve(Risk, set);
        Assert.Equal(SolveStatus.NonFiniteValue, result.Status);
        Assert.Equal(badCall > 1, new Simplex(12).Contains(x, 1e-14));
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-12)]
    public void Evidence_against_convexity_ends_the_solve_with_no_bound(double tolerance) => Assert.All(EveryConfiguration, options =>
    {
        double[] start = [0.4, 0.3, 0.2, 0.1];
        var maximising = FeasibleSet.Create(4, (d, v) => v[Vec.IndexOfMaxAbsolute(d)] = 1, 1.5, (x, _) => true, (x, nearest) => new Simplex(4).Project(x, nearest));
        (IObjective, IFeasibleSet)[] faults =
            [(Squares(4, spoil: gradient => Vec.Scale(gradient, -1, gradient)), new Simplex(4)), (Squares(4), maximising), (Squares(4, factor: -1), new Simplex(4))];
        foreach (var (objective, set) in faults)
        {
            using var solver = new UcgsSolver(objective, set, options with { Tolerance = tolerance });
            SolveResult result = solver.SolveFrom(start, new double[4]);
            Assert.Equal((SolveStatus.InconsistentOracle, double.NegativeInfinity), (result.Status, result.LowerBound));
            Assert.InRange(result.Iterations, 0, 100);
        }
    });

    [Theory]
    [InlineData(2, 0, 1e4, 0, 1e-2, false)] // The conditional gradient method never comes near enough to see this one.
    [InlineData(1, 0.5, 1e3, 0, 1e-10)]
    [InlineData(0.5, 0, 1, 1e6, 1e-3)]
    [InlineData(-1, 0, 1, 0, 1e-6)]
    public void Neither_a_large_set_nor_a_constant_nor_the_start_hides_a_wrong_gradient(double factor, double shift, double reach, double constant, double tolerance, bool everyMethod = true) =>
        Assert.All(everyMethod ? [Method.Accelerated, Method.Paper, Method.ConditionalGradient] : new[] { Method.Accelerated, Method.Paper }, method =>
        {
            var wrong = Objective.Create(2, (x, gradient) =>
            {
                (gradient[0], gradient[1]) = ((factor * 2 * (x[0] - 0.3)) + shift, factor * 4 * (x[1] + 0.2));
                return constant + Math.Pow(x[0] - 0.3, 2) + (2 * Math.Pow(x[1] + 0.2, 2));
            });
            SolveResult result = Solve(wrong, OracleOnly(new Box(2, -reach, reach)), new() { Method = method, Tolerance = tolerance }).Result;
            Assert.Equal((SolveStatus.InconsistentOracle, double.NegativeInfinity), (result.Status, result.LowerBound));
        });

    [Fact]
    public void An_oracle_that_maximises_is_caught_even_when_its_first_answer_looks_optimal()
    {
        var maximising = FeasibleSet.Create(2, (d, v) => (v[0], v[1]) = (d[0] > 0 ? 1 : -1, d[1] > 0 ? 1 : -1));
        Assert.Equal(SolveStatus.InconsistentOracle, Solve(DistanceTo(0.3, -0.2), maximising).Result.Status);
    }

    [Fact]
    public void A_known_lower_bound_that_is_false_is_not_believed()
    {
        var boastful = Objective.Create(12, Risk.ValueAndGradient, knownLowerBound: 100);
        Assert.Equal(SolveStatus.InconsistentOracle, Solve(boastful, new Simplex(12)).Result.Status);
    }

    [Fact]
    public void A_huge_constant_ends_at_the_precision_limit_with_a_true_bound() => Assert.All(EveryConfiguration, options =>
    {
        double largestBeta = 0;
        IterationObserver observer = (in iteration) =>
        {
            largestBeta = Math.Max(largestBeta, iteration.Step.Beta);
            return ObserverAction.Continue;
        };
        SolveResult result = Solve(Squares(10, constant: 1e12), new Simplex(10), options with { Tolerance = 1e-9, Observer = observer }).Result;
        Assert.Equal(SolveStatus.PrecisionLimit, result.Status);
        Assert.InRange(result.LowerBound - 1e12, 0.09, 0.1);
        Assert.InRange(result.Iterations, 1, options.Method == Method.Accelerated ? 30 : 3000);
        Assert.InRange(largestBeta, 0, 10);
    });

    [Fact]
    public void A_tolerance_of_zero_ends_at_the_precision_limit() => Assert.All([InnerSolver.Projection, InnerSolver.Corrective], inner =>
    {
        SolveResult result = Solve(Risk, new Simplex(12), new() { Tolerance = 0, Inner = inner }).Result;
        Assert.Equal(SolveStatus.PrecisionLimit, result.Status);
        Assert.InRange(result.Gap, 0, 1e-13);
        Assert.InRange(result.Iterations, 1, 1000);
    });

    [Fact]
    public void An_oracle_that_can_never_meet_the_tolerance_stalls_and_is_named()
    {
        SolveResult result = Solve(Risk, new SloppySimplex(12, leastError: 1e-3), new() { Tolerance = 1e-8 }).Result;
        Assert.Equal(SolveStatus.Stalled, result.Status);
        Assert.Contains("oracle admits", result.StallCause);
        Assert.InRange(Solve(Risk, new Simplex(12)).Result.Value, result.LowerBound, result.LowerBound + 5e-3);
    }

    [Fact]
    public void An_oracle_that_uses_its_whole_allowance_still_gives_a_true_bound() => Assert.All(
        [new() { Method = Method.Paper, InnerSigma = 1, BoundSigma = 1 }, new() { Inner = InnerSolver.ConditionalGradient }, new(), new SolverOptions { Method = Method.ConditionalGradient }],
        options =>
        {
            var (result, x) = Solve(Squares(12), new SloppySimplex(12), options with { Tolerance = 1e-3 });
            result.AssertSolves(1.0 / 12, 1e-3);
            Assert.True(new Simplex(12).Contains(x, 1e-13));
        });

    [Fact]
    public void An_infeasible_start_is_refused_or_never_returned()
    {
        double[] outside = [0, 0.1, 0], x = [7, 7, 7];
        using var checking = new UcgsSolver(Squares(3), new Simplex(3));
        Plain.AssertRefused("start", "infeasible", () => checking.SolveFrom(outside, x));
        Plain.AssertRefused("start", "Entry 1 is NaN", () => checking.SolveFrom([0, double.NaN, 0], x));
        Assert.Equal([7, 7, 7], x);
        checking.Solve(x).AssertSolves(1.0 / 3, 1e-6);

        using var blind = new UcgsSolver(Squares(3), OracleOnly(new Simplex(3)));
        Assert.Equal(SolveStatus.IterationLimit, blind.SolveFrom(outside, x, new() { MaxIterations = 0 }).Status);
        Assert.Equal([0, 1, 0], x);
        blind.SolveFrom(outside, x).AssertSolves(1.0 / 3, 1e-6);
    }

    [Fact]
    public void The_start_may_be_the_solution_span_and_is_otherwise_left_alone()
    {
        using var solver = new UcgsSolver(Risk, new Simplex(12));
        double[] start = Generate.Filled(12, 1.0 / 12), shared = [.. start], separate = new double[12];
        Assert.Equal(solver.SolveFrom(start, separate).Untimed(), solver.SolveFrom(shared, shared).Untimed());
        Assert.Equal(separate, shared);
        Assert.Equal(Generate.Filled(12, 1.0 / 12), start);
    }

    [Fact]
    public void After_an_exception_from_user_code_the_solver_works_again() => Assert.All(EveryConfiguration, options =>
    {
        int calls = 0;
        options = options with { Tolerance = 1e-3 };
        using var solver = new UcgsSolver(AsCustom(Risk, gradient => gradient[0] = ++calls == 4 ? throw new TimeoutException() : gradient[0]), new Simplex(12), options);
        var x = new double[12];
        Assert.Throws<TimeoutException>(() => solver.Solve(x));
        Assert.Equal(new double[12], x);
        Assert.Equal(Solve(AsCustom(Risk, _ => { }), new Simplex(12), options).Result.Untimed(), solver.Resolve(x).Untimed());
    });

    [Fact]
    public void Settings_that_cannot_apply_are_refused()
    {
        (string Setting, SolverOptions Options)[] mistakes =
        [
            ("Tolerance", new() { Tolerance = -1 }), ("RelativeTolerance", new() { RelativeTolerance = double.NaN }), ("MaxIterations", new() { MaxIterations = -1 }),
            ("TimeLimit", new() { TimeLimit = TimeSpan.FromSeconds(-1) }), ("Threads", new() { Threads = 0 }), ("Method", new() { Method = (Method)9 }),
            ("Method", new() { Method = Method.Paper }), ("Inner", new() { Inner = InnerSolver.Projection }), ("Schedule", new() { Method = Method.Scheduled }),
            ("Schedule", new() { Schedule = Schedule.LanZhou(1, 1) }), ("InnerSigma", new() { InnerSigma = 1 }), ("CorrectiveCapacity", new() { CorrectiveCapacity = 1 }),
        ];
        Assert.All(mistakes, mistake => Plain.AssertRefused(mistake.Setting, "", () => new UcgsSolver(Squares(2), FeasibleSet.Create(2, (_, _) => { }), mistake.Options)));
        Plain.AssertRefused("set", "3 variables", () => new UcgsSolver(Squares(2), new Simplex(3)));
    }

    /// <summary>Moves its answer towards the worst vertex until it has used all the error that it is allowed.</summary>
    private sealed class SloppySimplex(int n, double leastError = 0) : IFeasibleSet
    {
        public int Dimension => n;

        public double? Diameter => Math.Sqrt(2);

        public double MinimizeLinear(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
        {
            int best = Vec.IndexOfMin(direction), worst = direction.IndexOf(Vec.Max(direction));
            double error = Math.Max(tolerance, leastError), share = best == worst ? 0 : Math.Min(1, error / (direction[worst] - direction[best]));
            vertex[best] += 1 - share;
            vertex[worst] += share;
            return error;
        }
    }
}
