using static Ucgs.Tests.Generate;
using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Planning;

public class PlanTests
{
    [Theory]
    [InlineData("controller", "the dual active-set method, since it is small")]
    [InlineData("portfolio", "a feasible start, since it has few rows")]
    [InlineData("chain", "the interior-point method, since it has many rows")]
    [InlineData("cone", "the interior-point method, since it has cones")]
    [InlineData("open", "the interior-point method, since it may be flat or unbounded")]
    public void Each_kind_of_program_takes_its_route_and_needs_few_gradients(string kind, string plan)
    {
        var (objective, set) = Build(kind);
        using var solver = new UcgsSolver(objective, set);
        Assert.Contains($"It begins with {plan}", solver.Explain());
        SolveResult result = solver.Solve(new double[set.Dimension]);
        Assert.Equal(SolveStatus.Converged, result.Status);
        Assert.InRange(result.GradientEvaluations, 1, 6);
    }

    [Theory]
    [InlineData("controller")]
    [InlineData("portfolio")]
    [InlineData("chain")]
    [InlineData("cone")]
    [InlineData("open")]
    public void A_set_inside_a_product_takes_the_same_route_and_counts_as_outside(string kind)
    {
        (string Plan, SolveStatus, long, long, long) Run(bool inside)
        {
            var (objective, set) = Build(kind);
            using var solver = new UcgsSolver(objective, inside ? new ProductSet(set) : set);
            SolveResult result = solver.Solve(new double[set.Dimension]);
            return (solver.Explain(), result.Status, result.GradientEvaluations, result.Projections, result.LinearOptimizations);
        }

        Assert.Equal(Run(inside: false), Run(inside: true));
    }

    [Fact]
    public void Isotonic_regression_on_ten_thousand_points_is_one_sparse_program()
    {
        const int N = 10_000;
        var random = new Random(1);
        double[] data = Vector(N, i => Math.Log(1 + i) + random.Normal());
        var fit = new LeastSquares(Identity(N), data);
        var (result, x) = Solve(fit, Chain(N), new() { RelativeTolerance = 1e-9 });
        double[] expected = PoolAdjacentViolators(data);
        result.AssertSolves(fit.Value(expected), 1e-5, digits: 1e-12);
        Plain.AssertClose(expected, x, 5e-3);
        Assert.InRange(result.GradientEvaluations, 1, 6);
        Assert.False(result.RestsOnReach);
    }

    private static (Objective Objective, FeasibleSet Set) Build(string kind)
    {
        var random = new Random(1);
        Quadratic Risk(int n) => new(random.Covariance(n, 3 * n), random.Normals(n));
        return kind switch
        {
            "controller" => (Risk(12), new Polyhedron(12, random.Dense(30, 12), high: Filled(30, 1))),
            "portfolio" => (Risk(30), new Polyhedron(30, Rows(Filled(30, 1)), [1], [1], new double[30], Filled(30, 0.2))),
            "chain" => (new Quadratic(Identity(400), random.Normals(400)), Chain(400)),
            "cone" => (Risk(4), new ConicSet(4, coneMatrix: Identity(4), cones: [Cone.SecondOrder(4)])),
            _ => (new Linear(random.Uniforms(200, 1, 2)), new Polyhedron(200, random.Dense(5, 200), Filled(5, 1), lower: new double[200])),
        };
    }

    // x₀ ≤ x₁ ≤ x₂ and so on.
    private static Polyhedron Chain(int n)
    {
        int[] starts = [.. Enumerable.Range(0, n).Select(i => 2 * i)];
        int[] columns = [.. Enumerable.Range(1, 2 * (n - 1)).Select(at => at / 2)];
        var steps = new SparseMatrix(n - 1, n, starts, columns, Vector(columns.Length, at => at % 2 == 0 ? 1 : -1));
        return new Polyhedron(n, steps, high: new double[n - 1]);
    }

    private static double[] PoolAdjacentViolators(double[] data)
    {
        var pools = new Stack<(double Sum, int Count)>();
        foreach (double value in data)
        {
            (double sum, int count) = (value, 1);
            while (pools.TryPeek(out var last) && last.Sum / last.Count > sum / count)
            {
                (sum, count) = (sum + last.Sum, count + pools.Pop().Count);
            }

            pools.Push((sum, count));
        }

        return [.. pools.Reverse().SelectMany(pool => Enumerable.Repeat(pool.Sum / pool.Count, pool.Count))];
    }
}
