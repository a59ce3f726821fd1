namespace Ucgs.Tests.Objectives;

public class ObjectiveTests
{
    private static readonly DenseMatrix Identity = Generate.Diagonal(1, 1, 1);

    private static readonly (string Argument, string Words, Func<object> Build)[] Mistakes =
    [
        ("matrix", "square", () => new Quadratic(new Random(1).Dense(2, 3))),
        ("matrix", "row 1, column 0", () => new Quadratic(new DenseMatrix(2, 2, new[] { 1, 0.5, 0, 1 }))),
        ("matrix", "row 0, column 1", () => new Quadratic(new DenseMatrix(2, 2, new[] { 1, 0.5, 0, 1 }).AsSparse())),
        ("matrix", "row 1 is -1E-08", () => new Quadratic(Generate.Diagonal(1e8, -1e-8))),
        ("linear", "Entry 2 is NaN", () => new Quadratic(Identity, [0, 0, double.NaN])),
        ("target", "has 2 entries", () => new LeastSquares(Identity, [1, 2])),
        ("weights", "Entry 1 is -1", () => new LeastSquares(Identity, [1, 2, 3], [1, -1, 1])),
        ("weights", "add up to 0", () => new Logistic(Identity, [1, 1, 1], [0, 0, 0])),
        ("target", "Entry 2 is 2", () => new Logistic(Identity, [0, 1, 2])),
        ("target", "Entry 2 is 0", () => new Hinge(Identity, [-1, 1, 0])),
        ("p", "between 1 and 2", () => new ResidualPower(Identity, [1, 2, 3], 2.5)),
        ("p", "at least 1", () => new ResidualNorm(Identity, [1, 2, 3], 0.5)),
        ("threshold", "positive", () => new Huber(Identity, [1, 2, 3], 0)),
        ("level", "between 0 and 1", () => new Quantile(Identity, [1, 2, 3], 1.1)),
        ("anchors", "has 3 entries", () => SumOfDistances.Spectral(Identity, 2, 2)),
        ("terms", "Term 1 has 1 variables", () => new WeightedSum((1, new Quadratic(Identity)), (1, new Quadratic(Generate.Diagonal(1))))),
        ("weights", "Entry 0 is -1", () => new WeightedSum((-1, new Quadratic(Identity)))),
    ];

    [Fact]
    public void Bad_arguments_are_refused_by_name_and_entry() => Assert.All(Mistakes, mistake => Plain.AssertRefused(mistake.Argument, mistake.Words, mistake.Build));

    [Fact]
    public void A_slightly_indefinite_matrix_is_refused_and_a_singular_one_is_not()
    {
        DenseMatrix singular = new Random(1).Covariance(40, 5);
        DenseMatrix indefinite = Generate.Dense(40, 40, (i, j) => singular[i, j] - (i == j ? 1e-10 : 0));
        Assert.All(singular.InEveryStorage(), matrix => Assert.Equal(0, new Quadratic(matrix).KnownLowerBound));
        Assert.All(indefinite.InEveryStorage(), matrix => Plain.AssertRefused("matrix", "not convex", () => new Quadratic(matrix)));
        Assert.Equal(double.NegativeInfinity, new Quadratic(indefinite, checkConvexity: false).KnownLowerBound);
    }

    [Theory]
    [InlineData(6, true)]
    [InlineData(5.99, false)]
    public void A_banded_matrix_that_is_not_diagonally_dominant_is_judged_by_its_factor(double diagonal, bool convex)
    {
        // With a 6, this is the square of the second difference.
        SparseMatrix band = Generate.Dense(300, 300, (i, j) => Math.Abs(i - j) switch { 0 => diagonal, 1 => -4, 2 => 1, _ => 0 }).AsSparse();
        Assert.Equal(convex, Record.Exception(() => new Quadratic(band)) is null);
    }

    [Theory]
    [InlineData(0.03)]
    [InlineData(0.5)]
    public void The_Hessian_over_chosen_variables_is_the_change_of_the_gradient(double density)
    {
        var random = new Random(1);
        (int[] chosen, double[] x, double[] labels) = ([0, 3, 4, 9, 17, 29], random.Normals(30), Generate.Vector(150, i => i % 2));
        foreach (Matrix a in random.Dense(150, 30, density).InEveryStorage())
        {
            var objective = new WeightedSum((2, new Logistic(a, labels, random.Uniforms(150, 0, 1))), (0.5, new Huber(a, labels, 0.7)), (3, new LeastSquares(a, labels)), (1, new Quadratic(random.Covariance(30, 5))));
            var budget = new Ucgs.Basics.Budget();
            budget.Begin(new SolverOptions().Limits, default);
            var (selection, image, hessian) = (new Selection(new Workspace(new BufferPool(0)), 30, 6, budget), new double[objective.ImageLength], new double[36]);
            selection.Select(chosen);
            objective.Lift(x, image);
            ICurvature curvature = objective.Curvature;
            curvature.Fix(x, image);
            curvature.AddBlock(1, selection, hessian);
            double Slope(int of, int along, double by)
            {
                var gradient = new double[30];
                objective.ValueAndGradient(Generate.Vector(30, i => x[i] + (i == along ? by : 0)), gradient);
                return gradient[of];
            }

            Assert.All(Enumerable.Range(0, 36).Where(at => at % 6 <= at / 6), at =>
                Assert.Equal((Slope(chosen[at / 6], chosen[at % 6], 1e-6) - Slope(chosen[at / 6], chosen[at % 6], -1e-6)) / 2e-6, hessian[at], 1e-5));
        }
    }

    [Fact]
    public void The_logistic_loss_keeps_its_digits_at_extreme_margins()
    {
        var (loss, gradient) = (new Logistic(Generate.Diagonal(1), [1]), new double[1]);
        Assert.Equal((1e300, -1), (loss.ValueAndGradient([-1e300], gradient), gradient[0]));
        Assert.Equal((0, 0), (loss.ValueAndGradient([1e300], gradient), gradient[0]));
        Assert.Equal(1, loss.Value([50]) / Math.Exp(-50), 1e-14);
    }

    [Fact]
    public void A_high_order_norm_does_not_overflow() =>
        Assert.Equal(2e200, new ResidualNorm(Identity, [2e200, 1, 1e300], 500, [1, 1, 0]).Value([0, 0, 0]));

    [Fact]
    public void On_an_anchor_that_is_the_median_the_subgradient_is_zero()
    {
        double[] gradient = [9, 9];
        new SumOfDistances(new DenseMatrix(3, 2, new[] { 0, 0, 1, 0.1, -1, 0.1 })).ValueAndGradient([0, 0], gradient);
        Assert.Equal([0, 0], gradient);
    }
}
