using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Sets;

/// <summary>What a solve proves of a set with no bounds belongs to that solve, and to that place in a composite.</summary>
public class OpenSetTests
{
    private const double Infinity = double.PositiveInfinity;

    private static Quadratic Bowl(params double[] linear) => new(Generate.Diagonal(Generate.Filled(linear.Length, 1)), linear);

    [Theory]
    [InlineData(false, -4.125, 0)]
    [InlineData(false, 0, -4.125)]
    [InlineData(true, -4.125, 0)]
    [InlineData(true, 0, -4.125)]
    public void One_open_set_can_serve_twice_in_a_product(bool isPolyhedron, double first, double second)
    {
        FeasibleSet part = isPolyhedron ? new Polyhedron(1, lower: [0]) : new Box(1, 0, Infinity);
        using var solver = new UcgsSolver(Bowl(first, second), new ProductSet(part, part));
        double[] x = [first < 0 ? 3.125 : 0, second < 0 ? 3.125 : 0];
        solver.SolveFrom(x, x).AssertSolves(-4.125 * 4.125 / 2, 1e-5);
    }

    [Fact]
    public void A_sum_cannot_borrow_the_box_that_its_part_got_elsewhere()
    {
        var open = new Box(1, 0, Infinity);
        var set = new ProductSet(open, new SumSet(open, new Box(1, 0, 1)));
        Assert.Contains("no bound", Assert.Throws<ArgumentException>(() => Solve(Bowl(0, -9), set)).Message);
    }

    [Fact]
    public void A_sum_says_that_its_bound_rests_on_a_reach()
    {
        var (result, _) = Solve(new Linear([1]), new SumSet(new Box([-Infinity], [Infinity], 10), new Box(1, 0, 1)));
        result.AssertSolves(-10, 1e-5);
        Assert.True(result.RestsOnReach);
    }

    [Fact]
    public void Reading_the_diameter_during_a_solve_leaves_the_set_open()
    {
        var set = new Polyhedron(2, Generate.Dense(1, 2, (_, _) => 1), high: [1]);
        var fit = new LeastSquares(new DenseMatrix(2, 2, new[] { 1, 0.5, 0, 2 }), [-3, -4]);
        List<double?> diameters = [];
        ObserverAction Read(in Iteration _)
        {
            diameters.Add(set.Diameter);
            return ObserverAction.Continue;
        }

        using var solver = new UcgsSolver(Objective.Create(2, fit.ValueAndGradient), set, new() { Inner = InnerSolver.Corrective, Observer = Read });
        solver.Solve(new double[2]).AssertSolves(0, 1e-9);
        solver.Solve(new double[2]).AssertSolves(0, 1e-9);
        Assert.NotEmpty(diameters);
        Assert.All(diameters, Assert.Null);
    }

    [Fact]
    public void A_solve_proves_no_bounds_and_only_the_diameter_does()
    {
        const int N = 6, Rows = 24;
        var random = new Random(1);
        var set = new Polyhedron(N, Generate.Dense(Rows, N, (_, _) => random.Normal()), high: Generate.Filled(Rows, 1));
        using var solver = new UcgsSolver(new Linear(random.Normals(N)), set);
        var x = new double[N];
        double optimum = solver.Solve(x).Value;

        set.UpdateSides([], Generate.Filled(Rows, 2));
        Assert.True(solver.Resolve(x, default, new CancellationToken(canceled: true)).LowerBound <= (2 * optimum) + 1e-9);
        Assert.True(set.Contains(x, 1e-10));
        solver.Resolve(x).AssertSolves(2 * optimum, 1e-5, digits: 1e-6);
        Assert.False(set.Program.Splitting.Constraints.IsEnclosed);

        Assert.InRange(set.Diameter.Value, Plain.Norm(x), 1e3);
        Assert.True(set.Program.Splitting.Constraints.IsEnclosed);
    }

    [Fact]
    public void A_cold_solve_does_not_depend_on_the_bounds_that_the_set_was_built_with()
    {
        double[] SolveAfterUpdate(double first)
        {
            var set = new Polyhedron(2, lower: [first, first]);
            using var solver = new UcgsSolver(new WeightedSum((2, Bowl(3, 2))), set);
            set.UpdateBounds([], [3, Infinity]);
            var x = new double[2];
            solver.Solve(x).AssertSolves(-13, 1e-5);
            return x;
        }

        Assert.Equal(SolveAfterUpdate(-9), SolveAfterUpdate(-Infinity));
    }
}
