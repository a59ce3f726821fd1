namespace Ucgs.Tests.Sets;

public class PartialProjectionTests
{
    private const int Order = 100, Other = 120;

    private static readonly SolverOptions Options = new() { Inner = InnerSolver.Projection, RelativeTolerance = 1e-7 };

    private static readonly Dictionary<string, Func<FeasibleSet>> Sets = new()
    {
        ["spectrahedron"] = () => new Spectrahedron(Order, 150),
        ["trace at most"] = () => new Spectrahedron(Order, 150, SumConstraint.AtMost, SpectralOracle.Lanczos),
        ["fantope"] = () => new Fantope(Order, 3),
        ["wide nuclear ball"] = () => new NuclearBall(Order, Other, 150),
        ["tall nuclear ball"] = () =>
            new NuclearBall(Other, Order, 150, SpectralOracle.Lanczos, Generate.Filled(Order * Other, 0.1)),
    };

    public static TheoryData<string> Names => [.. Sets.Keys];

    private static int PartialCount(FeasibleSet set) =>
        ((set as NuclearBall)?.Partial ?? ((SymmetricMatrixSet)set).Partial).Count;

    // Σ weight (x - target)² / 2, whose uneven weights make the solve take many steps.
    private static Objective Distance(double[] weights, double[] target) => Objective.Create(target.Length, (x, g) =>
    {
        double value = 0;
        for (int i = 0; i < x.Length; i++)
        {
            g[i] = weights[i] * (x[i] - target[i]);
            value += g[i] * (x[i] - target[i]) / 2;
        }

        return value;
    });

    private static Objective NearRankThree(string name, int dimension)
    {
        var random = new Random(1);
        int columns = name.StartsWith("wide", StringComparison.Ordinal) ? Other : Order;
        (DenseMatrix factor, double scale) = (random.Dense(Other, 3), name == "fantope" ? 0.03 : 1);
        double Entry(int at) =>
            Enumerable.Range(0, 3).Sum(k => factor[at / columns % Other, k] * factor[at % columns, k]);
        double[] target = Generate.Vector(dimension, at => scale * (Entry(at) + (0.5 * random.Normal())));
        return Distance(Generate.Vector(dimension, _ => Math.Exp(random.Normal())), target);
    }

    // Seen as a user's set, it is not entered by the solve, and so projects exactly.
    private static FeasibleSet Exact(FeasibleSet set) => FeasibleSet.Create(
        set.Dimension, (direction, vertex) => set.MinimizeLinear(direction, 0, vertex), set.Diameter,
        project: set.Project);

    private static SolveResult SolveExactly(Objective objective, FeasibleSet set)
    {
        using var solver = new UcgsSolver(objective, Exact(set), Options);
        var x = new double[set.Dimension];
        set.TryGetStart(x);
        return solver.SolveFrom(x, x);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_low_rank_solve_projects_partially_to_the_same_optimum_in_about_as_many_steps(string name)
    {
        FeasibleSet set = Sets[name]();
        Objective objective = NearRankThree(name, set.Dimension);
        SolveResult exact = SolveExactly(objective, set);
        Assert.Equal(0, PartialCount(set));

        (SolveResult result, double[] x) = Solving.Solve(objective, set, Options);
        result.AssertSolves(exact.Value, 1e-7 * result.Value, digits: 1e-7);
        Assert.True(set.Contains(x, 1e-13));
        Assert.InRange(PartialCount(set), result.Projections * 0.7, result.Projections - 1);
        Assert.InRange(result.GradientEvaluations, 1, (1.25 * exact.GradientEvaluations) + 2);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_solve_allocates_nothing_and_leaves_no_trace_in_the_next_or_in_a_projection(string name)
    {
        FeasibleSet set = Sets[name]();
        using var solver = new UcgsSolver(NearRankThree(name, set.Dimension), set, Options with { MaxIterations = 12 });
        double[] first = new double[set.Dimension], second = new double[set.Dimension];
        double[] far = new Random(2).Normals(set.Dimension, 5);
        SolveResult result = solver.Solve(first), again = default;
        Plain.AssertZeroBytes(() => Plain.BytesAllocatedBy(() => again = solver.Solve(second)));
        Assert.True(PartialCount(set) > 0);
        Assert.Equal(result.Untimed(), again.Untimed());
        Assert.Equal(first, second);

        set.Project(far, first);
        Sets[name]().Project(far, second);
        Assert.Equal(second, first);
    }

    [Fact]
    public void A_start_is_repaired_by_the_exact_projection()
    {
        var set = new NuclearBall(Order, Other, 150);
        double[] x = new double[set.Dimension], expected = new double[set.Dimension];
        using var solver = new UcgsSolver(NearRankThree("wide", set.Dimension), set, Options);
        solver.Solve(x, new SolveLimits { MaxIterations = 6 });
        set.UpdateRadius(149);
        set.Project(x, expected);
        solver.Resolve(x, new SolveLimits { MaxIterations = 0 });
        Plain.AssertClose(expected, x, 1e-12);
    }

    [Fact]
    public void A_set_that_is_two_parts_of_a_product_projects_exactly()
    {
        var part = new Spectrahedron(Order, 150);
        var product = new ProductSet(part, part);
        Solving.Solve(NearRankThree("", product.Dimension), product, Options with { MaxIterations = 4 });
        Assert.Equal(0, PartialCount(part));
    }

    [Fact]
    public void A_direction_that_no_residual_points_to_is_found()
    {
        // Everything stays diagonal. The first gradient ranks entry 0 behind all others, yet it belongs to the optimum.
        double[] weights = Generate.Vector(Order * Order, at => at == 0 ? 0.05 : 1 + (at % 7));
        double[] target = Generate.Vector(
            Order * Order, at => at == 0 ? 0.5 : at % (Order + 1) != 0 ? 0 : at < 3 * Order ? 0.4 : 0.001);
        var set = new Spectrahedron(Order, 1);
        SolveResult exact = SolveExactly(Distance(weights, target), set);
        SolveResult result = Solving.Solve(Distance(weights, target), set, Options).Result;
        result.AssertSolves(exact.Value, 1e-7 * result.Value, digits: 1e-7);
        Assert.True(PartialCount(set) > 0);
    }
}
