using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Refinement;

/// <summary>Curvature makes the count of gradients small on every set, whatever the columns' units.</summary>
public class NewtonTests
{
    private const int N = 10;

    private static readonly Dictionary<string, Func<IFeasibleSet>> SetsByName = new()
    {
        ["group L1 ball"] = () => new GroupL1Ball([.. Enumerable.Range(0, N).Select(j => j % 3)], 5),
        ["K-sparse polytope"] = () => new KSparsePolytope(N, 3, 5),
        ["Lp ball"] = () => new LpBall(N, 1.5, 5),
        ["L1 ball"] = () => new L1Ball(N, 5),
        ["L2 ball"] = () => new L2Ball(N, 5),
        ["box"] = () => new Box(N, -2, 2),
        ["nuclear ball"] = () => new NuclearBall(2, 5, 5),
        ["ball and intercept"] = () => new ProductSet(new L2Ball(N - 1, 5), new Box(1, -1e4, 1e4)),
        ["polyhedron"] = () => new Polyhedron(N, Generate.Dense(1, N, (_, _) => 1), [0], [1], limits: [new L1Ball(N, 5)]),
    };

    public static TheoryData<string> Sets => [.. SetsByName.Keys];

    private static (DenseMatrix A, double[] Labels) Samples(int seed, double decades)
    {
        var random = new Random(seed);
        DenseMatrix a = random.Dense(400, N);
        double[] labels = [.. Plain.Times(a, random.Normals(N)).Select(t => t + random.Normal() > 0 ? 1.0 : 0)];
        double[] scales = Generate.Vector(N, j => Math.Pow(10, decades * ((2.0 * (j * 7 % N) / (N - 1)) - 1)));
        return (Generate.Dense(400, N, (i, j) => (a[i, j] + 1) * scales[j]), labels);
    }

    private static long Gradients(IObjective objective, IFeasibleSet set)
    {
        SolveResult result = Solve(objective, set, new() { MaxIterations = 2000 }).Result;
        Assert.Equal(SolveStatus.Converged, result.Status);
        return result.GradientEvaluations;
    }

    [Theory]
    [MemberData(nameof(Sets))]
    public void Logistic_regression_needs_no_scaling(string set) => Assert.All([0, 2, 4], decades =>
    {
        var (a, labels) = Samples(1, decades);
        Assert.InRange(Gradients(new Logistic(a, labels), SetsByName[set]()), 1, 60);
    });

    [Theory]
    [MemberData(nameof(Sets))]
    public void Kinks_reach_six_digits_in_few_gradients(string set)
    {
        var (a, labels) = Samples(2, decades: 1);
        IObjective[] objectives =
        [
            new Hinge(a, labels), new Quantile(a, labels, 0.9), new ResidualNorm(a, labels, 1),
            new WeightedSum((1, new Hinge(a, labels)), (0.01, DistanceTo(new double[N]))),
            new WeightedSum((1, new Logistic(a, labels)), (0.02, new TransactionCost(Generate.Filled(N, 1)))),
        ];
        Assert.All(objectives, objective => Assert.InRange(Gradients(objective, SetsByName[set]()), 1, 150));
    }

    [Fact]
    public void A_wide_intercept_does_not_keep_the_gap_of_kinks_open() => Assert.All(Enumerable.Range(10, 20), seed =>
    {
        var (a, labels) = Samples(seed, decades: 1);
        IObjective[] objectives = [new Hinge(a, labels), new Quantile(a, labels, 0.9), new ResidualNorm(a, labels, 1)];
        Assert.All(objectives, objective => Assert.InRange(Gradients(objective, SetsByName["ball and intercept"]()), 1, 40));
    });

    [Theory]
    [InlineData(30, false)]
    [InlineData(1e6, true)]
    public void Products_are_taken_only_when_the_loop_is_slow(double condition, bool areTaken)
    {
        var bowl = new Bowl(Generate.Vector(2000, j => Math.Pow(condition, j / 1999.0)));
        SolveResult result = Solve(bowl, new Box(2000, -1, 2)).Result;
        Assert.Equal((SolveStatus.Converged, areTaken), (result.Status, bowl.Products > 0));
        Assert.True(result.GradientEvaluations > 16);
    }

    [Theory]
    [MemberData(nameof(Sets))]
    public void Offered_products_are_as_good_as_our_own_curvature(string set)
    {
        var (a, labels) = Samples(3, decades: 3);
        var fit = new LeastSquares(a, labels);
        Assert.InRange(Gradients(new WithProducts(fit, a), SetsByName[set]()), 1, Gradients(fit, SetsByName[set]()) + 20);
    }

    [Fact]
    public void An_offered_diagonal_scales_the_variables()
    {
        var (a, labels) = Samples(4, decades: 3);
        var fit = new LeastSquares(a, labels);
        long scaled = Gradients(new WithDiagonal(fit, a), new Box(N, -100, 100));
        SolveResult plain = Solve(Objective.Create(N, fit.ValueAndGradient), new Box(N, -100, 100), new() { MaxIterations = 2000 }).Result;
        Assert.InRange(scaled, 1, Math.Min(30, plain.GradientEvaluations - 1));
    }

    [Fact]
    public void A_column_of_time_stamps_is_fitted_and_proven()
    {
        double[] y = [5.02, 7.18, 8.61, 9.24, 10.85, 12.9];
        double slope = y.Select((value, i) => value * (i - 2.5)).Sum() / 17.5;
        double optimum = y.Select((value, i) => Math.Pow(value - y.Average() - (slope * (i - 2.5)), 2)).Sum() / 2;
        var fit = new LeastSquares(Generate.Dense(6, 2, (i, j) => j == 0 ? 1 : 1.7e9 + (60 * i)), y);
        Solve(fit, new Box(2, -1e8, 1e8)).Result.AssertSolves(optimum, 1e-6 * optimum, digits: 1e-7);
    }

    [Fact]
    public void A_long_short_factor_model_past_any_dense_factor_takes_few_gradients()
    {
        const int Assets = 10_000, Factors = 50;
        var random = new Random(5);
        double[] loadings = Generate.Vector(Assets * Factors, at => (at % Factors == 0 ? 0.15 : 0) + (0.05 * random.Normal()));
        (double[] specific, double[] linear) = (random.Uniforms(Assets, 0.01, 0.2), random.Normals(Assets, 1e-3));
        var diagonal = new SparseMatrix(Assets, Assets, Enumerable.Range(0, Assets + 1).ToArray(), Enumerable.Range(0, Assets).ToArray(), specific);
        IObjective[] forms =
        [
            new FactorRisk(new DenseMatrix(Assets, Factors, loadings), Generate.Diagonal(Generate.Filled(Factors, 1)), specific, linear),
            new WeightedSum((1, new LeastSquares(DenseMatrix.FromColumnMajor(Factors, Assets, loadings), new double[Factors])), (1, new Quadratic(diagonal, linear))),
        ];
        Assert.All(forms, form => Assert.InRange(Gradients(form, new CappedSimplex(Assets, -1, 1)), 1, 30));
    }

    [Fact]
    public void A_large_round_ball_needs_no_scaling()
    {
        const int Size = 1500;
        var random = new Random(6);
        double[] values = Generate.Vector(2 * Size, at => Math.Pow(10, 3 * random.NextDouble()));
        var a = new SparseMatrix(2 * Size, Size, Enumerable.Range(0, (2 * Size) + 1).ToArray(), Enumerable.Range(0, 2 * Size).Select(i => i / 2).ToArray(), values);
        Assert.InRange(Gradients(new LeastSquares(a, random.Normals(2 * Size)), new L2Ball(Size, 3)), 1, 150);
    }

    [Fact]
    public void The_penalised_lasso_has_exact_zeros_and_needs_no_bounds()
    {
        var lasso = new WeightedSum((1, DistanceTo(3, 0.5, -2, -0.9)), (1, new TransactionCost([1, 1, 1, 1])));
        var (result, x) = Solve(lasso, new Box(4, double.NegativeInfinity, double.PositiveInfinity));
        result.AssertSolves(4.53, 1e-5, digits: 1e-13);
        Plain.AssertClose([2, 0, -1, 0], x, 1e-12);
        Assert.Equal((0, 0), (x[1], x[3]));
    }

    [Fact]
    public void The_nearest_doubly_stochastic_matrix_takes_few_oracle_calls()
    {
        const int Order = 60, Size = Order * Order;
        var identity = new SparseMatrix(Size, Size, Enumerable.Range(0, Size + 1).ToArray(), Enumerable.Range(0, Size).ToArray(), Generate.Filled(Size, 1));
        var set = new BirkhoffPolytope(Order);
        var (result, x) = Solve(new LeastSquares(identity, new Random(7).Uniforms(Size, 0, 1)), set);
        Assert.Equal(SolveStatus.Converged, result.Status);
        Assert.True(set.Contains(x, 1e-12));
        Assert.InRange(result.LinearOptimizations, 1, 20);
    }

    private class Wrapped(LeastSquares inner) : IObjective
    {
        public int Dimension => inner.Dimension;

        public double Value(ReadOnlySpan<double> x) => inner.Value(x);

        public double ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient) => inner.ValueAndGradient(x, gradient);
    }

    private sealed class WithProducts(LeastSquares inner, Matrix a) : Wrapped(inner), IHessianProduct
    {
        private readonly double[] _rows = new double[a.Rows];

        public void MultiplyHessian(ReadOnlySpan<double> x, ReadOnlySpan<double> direction, Span<double> product)
        {
            a.Multiply(direction, _rows);
            a.MultiplyTransposed(_rows, product);
        }
    }

    private sealed class WithDiagonal(LeastSquares inner, Matrix a) : Wrapped(inner), IHessianDiagonal
    {
        private readonly double[] _squares = Generate.Vector(a.Columns, j => Enumerable.Range(0, a.Rows).Sum(i => a[i, j] * a[i, j]));

        public void HessianDiagonal(ReadOnlySpan<double> x, Span<double> diagonal) => _squares.CopyTo(diagonal);
    }

    // Σ dᵢ (xᵢ - 1)² / 2 + 1, which counts its products.
    private sealed class Bowl(double[] diagonal) : IHessianProduct
    {
        public int Products { get; private set; }

        public int Dimension => diagonal.Length;

        public double Value(ReadOnlySpan<double> x) => ValueAndGradient(x, new double[Dimension]);

        public double ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient)
        {
            double[] offset = [.. x.ToArray().Select(value => value - 1)];
            Vec.Multiply(diagonal, offset, gradient);
            return 1 + (Vec.Dot(gradient, offset) / 2);
        }

        public void MultiplyHessian(ReadOnlySpan<double> x, ReadOnlySpan<double> direction, Span<double> product)
        {
            Products++;
            Vec.Multiply(diagonal, direction, product);
        }
    }
}
