using Google.OrTools.LinearSolver;
using Objective = Ucgs.Objectives.Objective;

namespace Ucgs.Polytopes.Tests;

public class OracleTests
{
    public static TheoryData<string> Names => ["simplex", "capped", "box", "l1", "l1 in a vast box", "birkhoff"];

    [Theory]
    [InlineData(0, 0, 1)]
    [InlineData(150, 0, 1)]
    [InlineData(8, 4, 1)]
    [InlineData(0, 0, 1e-40)]
    [InlineData(0, 0, 1e40)]
    public void It_finds_the_best_enumerated_vertex_at_any_scale_of_rows_and_variables(int rowDecades, int columnDecades, double size)
    {
        var random = new Random(1);
        for (int trial = 0; trial < 30; trial++)
        {
            int n = 1 + (trial % 4);
            (double[][] rows, double[] limits) = RandomRows(random, n, n + 5);
            double[][] vertices = Vertices(rows, limits);
            double[] rowScales = [.. Draw(random, rows.Length).Select(u => Math.Pow(10, u * rowDecades))];
            double[] units = [.. Draw(random, n).Select(u => size * Math.Pow(10, u * columnDecades))];
            double[][] scaled = [.. rows.Select((row, i) => row.Select((a, j) => a * rowScales[i] / units[j]).ToArray())];
            using var polytope = new Polytope(n, Stack(scaled), [.. limits.Select((b, i) => b * rowScales[i])]);
            double reach = vertices.Max(v => v.Sum(Math.Abs));

            // A row's own normal ties a whole face.
            foreach (double[] direction in Enumerable.Range(0, 8).Select(_ => Draw(random, n)).Concat(rows.Select(row => row.Select(a => -a).ToArray())))
            {
                double[] vertex = Filled(n, double.NaN);
                double error = polytope.MinimizeLinear([.. direction.Select((d, j) => d / units[j])], 0, vertex);
                double[] plain = [.. vertex.Select((v, j) => v / units[j])];
                Assert.InRange(error, 0, 1e-12 * reach);
                Assert.InRange(Dot(direction, plain) - vertices.Min(v => Dot(direction, v)), -1e-12 * reach, error + (1e-13 * reach));
                Assert.All(rows.Zip(limits), row => Assert.True(Dot(row.First, plain) <= row.Second + (1e-13 * reach)));
                Assert.True(polytope.Contains(vertex, 1e-13));
            }

            Assert.True(polytope.Diameter >= vertices.Max(a => vertices.Max(b => Math.Sqrt(units.Select((unit, j) => Math.Pow(unit * (a[j] - b[j]), 2)).Sum()))) * (1 - 1e-13));
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void It_agrees_with_the_built_in_set_on_zero_tiny_huge_and_tied_directions(string name)
    {
        (Polytope polytope, FeasibleSet twin) = Twins(name);
        using Polytope owned = polytope;
        int n = twin.Dimension;
        var (random, vertex, expected) = (new Random(2), new double[n], new double[n]);
        foreach (double scale in (double[])[1, 1e-300, 1e300])
        {
            foreach (double[] direction in (double[][])[new double[n], Filled(n, 1), Filled(n, -1), Draw(random, n), [.. Draw(random, n).Select(d => 1 + (1e-11 * d))]])
            {
                double error = polytope.MinimizeLinear([.. direction.Select(d => d * scale)], 0, vertex) / scale;
                twin.MinimizeLinear(direction, 0, expected);
                Assert.True(twin.Contains(vertex, 1e-14));
                Assert.InRange(error, 0, 1e-12);
                Assert.True(Dot(direction, vertex) <= Dot(direction, expected) + error + 1e-14);
            }
        }
    }

    [Fact]
    public void The_error_covers_cost_differences_too_small_for_the_simplex_method_to_see()
    {
        using var polytope = new Polytope(3, Stack([0, 1, 1]), [1], lower: [0, 0, 0], upper: [1, 1, 1]);
        var vertex = new double[3];
        polytope.MinimizeLinear([1, 1, 1], 0, vertex);
        double error = polytope.MinimizeLinear([1, -2e-15, -6e-15], 0, vertex);
        Assert.Equal(0, vertex[0]);
        Assert.InRange(error, 6e-15 + Dot([0, -2e-15, -6e-15], vertex), 1e-14);
    }

    [Theory]
    [InlineData("simplex", 1)]
    [InlineData("capped", 8)]
    [InlineData("l1", 1)]
    [InlineData("birkhoff", 5)]
    public void A_tie_still_gives_a_vertex(string name, int nonzeros)
    {
        using Polytope polytope = Twins(name).Polytope;
        var vertex = new double[polytope.Dimension];
        for (int tied = 1; tied <= vertex.Length; tied++)
        {
            polytope.MinimizeLinear([.. vertex.Select((_, j) => j < tied ? -1.0 : 0)], 0, vertex);
            Assert.Equal(nonzeros, vertex.Count(value => Math.Abs(value) > 1e-13));
        }
    }

    [Theory]
    [InlineData(20, 60)]
    [InlineData(60, 100)]
    public void It_agrees_with_the_simplex_method_of_another_solver(int n, int count)
    {
        var (random, vertex) = (new Random(3), new double[n]);
        (double[][] rows, double[] limits) = RandomRows(random, n, count);
        using var polytope = new Polytope(n, Stack(rows), limits);
        using var glop = Solver.CreateSolver("GLOP");
        Variable[] x = glop.MakeNumVarArray(n, double.NegativeInfinity, double.PositiveInfinity);
        LinearExpr Combine(double[] weights) => x.Zip(weights, (v, w) => w * v).Aggregate((a, b) => a + b);
        foreach ((double[] row, double limit) in rows.Zip(limits))
        {
            glop.Add(Combine(row) <= limit);
        }

        for (int call = 0; call < 10; call++)
        {
            double[] direction = Draw(random, n);
            glop.Minimize(Combine(direction));
            Assert.Equal(Solver.ResultStatus.OPTIMAL, glop.Solve());
            Assert.InRange(polytope.MinimizeLinear(direction, 0, vertex), 0, 1e-9);
            Assert.Equal(x.Select(variable => variable.SolutionValue()), vertex, (a, b) => Math.Abs(a - b) < 1e-6);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_solve_to_a_tight_tolerance_brackets_the_projection_onto_the_built_in_set(string name)
    {
        (Polytope polytope, FeasibleSet twin) = Twins(name);
        using Polytope owned = polytope;
        var (objective, x) = (DistanceFrom([.. Draw(new Random(5), twin.Dimension).Select(v => v / 2)]), new double[twin.Dimension]);
        SolveResult expected = Solve(objective, twin, 1e-12, x), result = Solve(objective, polytope, 1e-10, x);
        Assert.Equal(SolveStatus.Converged, result.Status);
        Assert.True(twin.Contains(x, 1e-13));
        Assert.True(result.LowerBound <= expected.Value && expected.LowerBound <= result.Value);
    }

    [Fact]
    public void A_cold_solve_on_a_used_polytope_gives_the_bits_of_a_fresh_one()
    {
        using Polytope used = RandomPolytope(6, 25, 80), fresh = RandomPolytope(6, 25, 80);
        var (random, first, second) = (new Random(7), new double[25], new double[25]);
        Assert.Equal(SolveStatus.Converged, Solve(DistanceFrom(Draw(random, 25)), used, 1e-9, first).Status);
        Objective objective = DistanceFrom([.. Draw(random, 25).Select(v => 3 * v)]);
        SolveResult again = Solve(objective, used, 1e-9, first), anew = Solve(objective, fresh, 1e-9, second);
        Assert.Equal(SolveStatus.Converged, again.Status);
        Assert.Equal((anew.LowerBound, anew.LinearOptimizations), (again.LowerBound, again.LinearOptimizations));
        Assert.Equal(second, first);
    }

    private static SolveResult Solve(Objective objective, IFeasibleSet set, double tolerance, double[] x)
    {
        using var solver = new UcgsSolver(objective, set, new SolverOptions { Tolerance = tolerance, MaxIterations = 2000 });
        return solver.Solve(x);
    }
}
