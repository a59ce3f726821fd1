using MathNet.Numerics.LinearAlgebra;

namespace Ucgs.Tests.Theorems;

/// <summary>
/// Section 5 of the paper. For x = B u, the function f(B⁻¹x) on the image of the simplex has, in the norm of H = (BB')⁻¹,
/// exactly the constants M and D that f has on the simplex.
/// </summary>
public class MetricTests
{
    private const int N = 12;

    public static TheoryData<double, double, bool> Cases { get; } = new(
        from row in new[] { (1, 1e-4), (0.5, 1e-2), (0.0, 0.3) }
        from dense in new[] { false, true }
        select (row.Item1, row.Item2, dense));

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_counts_keep_the_theorems_bounds_with_constants_measured_in_the_metric(double nu, double tolerance, bool dense)
    {
        var plain = new HolderProblem(nu);
        var (objective, set, metric) = Stretch(plain, dense);
        var options = new SolverOptions { Method = Method.Paper, Tolerance = tolerance };
        SolveResult result = Solving.Solve(objective, set, options with { Metric = metric }).Result;

        result.AssertSolves(HolderProblem.Optimum, tolerance);
        Assert.InRange(result.Iterations, 1, plain.GradientBound(tolerance));
        Assert.InRange(result.LinearOptimizations, 1, HolderProblem.OracleBound(result.Iterations) + (2 * result.GradientEvaluations));

        // It is the same method in other coordinates, so only rounding parts the two runs.
        int unstretched = Solving.Solve(plain, plain.Set, options).Result.Iterations;
        Assert.InRange(result.Iterations, 0.7 * unstretched, 1.4 * unstretched);
        Assert.NotEqual(SolveStatus.Converged, Solving.Solve(objective, set, options with { MaxIterations = 2 * result.Iterations }).Result.Status);
    }

    [Theory]
    [InlineData(false, InnerSolver.Auto)]
    [InlineData(true, InnerSolver.Auto)]
    [InlineData(true, InnerSolver.ConditionalGradient)]
    public void The_default_method_takes_a_metric_too(bool dense, InnerSolver inner)
    {
        var (objective, set, metric) = Stretch(new HolderProblem(1), dense);
        SolveResult result = Solving.Solve(objective, set, new() { Metric = metric, Inner = inner, Tolerance = 1e-8 }).Result;
        result.AssertSolves(HolderProblem.Optimum, 1e-8);
        Assert.InRange(result.GradientEvaluations, 1, 150);
    }

    [Fact]
    public void A_diagonal_metric_keeps_the_projection_of_a_flat_set()
    {
        double[] scales = Generate.Vector(40, j => Math.Pow(10, (j / 5.0) - 4));
        var fit = new LeastSquares(Generate.Diagonal(scales), scales);
        using var solver = new UcgsSolver(
            Objective.Create(40, fit.ValueAndGradient), new L1Ball(40, 30), new() { Metric = Metric.Diagonal([.. scales.Select(s => s * s)]) });
        SolveResult result = solver.Solve(new double[40]);
        Assert.Equal((InnerSolver.Projection, SolveStatus.Converged), (solver.Inner, result.Status));
        Assert.InRange(result.GradientEvaluations, 1, 300);
    }

    [Fact]
    public void A_metric_that_cannot_serve_is_refused()
    {
        Plain.AssertRefused("weights", "Entry 1", () => Metric.Diagonal([1, 0]));
        Plain.AssertRefused("matrix", "positive definite", () => Metric.Dense(Generate.Diagonal(1, -1)));
        Plain.AssertRefused("options", "3 variables", () => new UcgsSolver(Solving.DistanceTo(1, 2), new Simplex(2), new() { Metric = Metric.Diagonal([1, 1, 1]) }));
        var dense = new SolverOptions { Metric = Metric.Dense(Generate.Diagonal(1, 2)), Inner = InnerSolver.Projection };
        Plain.AssertRefused("Inner", "metric", () => new UcgsSolver(Solving.DistanceTo(1, 2), new Simplex(2), dense));
    }

    private static (IObjective, IFeasibleSet, Metric) Stretch(HolderProblem plain, bool dense)
    {
        var random = new Random(5);
        var map = Matrix<double>.Build.Dense(N, N, (i, j) => Math.Pow(10, (i / 3.0) - 2) * (i == j ? 1 : dense ? 0.3 * random.Normal() : 0));
        Matrix<double> inverse = map.Inverse(), shape = inverse.TransposeThisAndMultiply(inverse);
        var back = new DenseMatrix(N, N, inverse.ToRowMajorArray());
        var objective = Objective.Create(N, (x, gradient) =>
        {
            (double[] u, double[] slope) = (new double[N], new double[N]);
            back.Multiply(x, u);
            double value = plain.ValueAndGradient(u, slope);
            back.MultiplyTransposed(slope, gradient);
            return value;
        });
        Metric metric = dense
            ? Metric.Dense(new DenseMatrix(N, N, shape.ToRowMajorArray()), HolderProblem.Diameter)
            : Metric.Diagonal(shape.Diagonal().ToArray(), HolderProblem.Diameter);
        return (objective, new ConvexHull(new DenseMatrix(N, N, map.ToColumnMajorArray())), metric);
    }
}
