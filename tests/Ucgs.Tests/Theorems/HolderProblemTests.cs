namespace Ucgs.Tests.Theorems;

/// <summary>The theorems' tests mean something only if the problem's constants are what it says.</summary>
public class HolderProblemTests
{
    public static TheoryData<double> Exponents => [1, 1 / 2.0, 1 / 3.0, 0];

    [Theory]
    [MemberData(nameof(Exponents))]
    public void The_Holder_constant_holds_and_is_attained(double nu)
    {
        var problem = new HolderProblem(nu);
        var random = new Random(1);
        for (int sample = 0; sample < 200; sample++)
        {
            double[] x = PointOfSimplex(problem.Dimension, random), y = PointOfSimplex(problem.Dimension, random);
            double[] offset = Plain.Scaled(Plain.Minus(x, problem.Minimizer), 0.02);

            Assert.InRange(Quotient(problem, x, y), 0, HolderProblem.Constant + Claim.Rounding);
            Assert.Equal(HolderProblem.Constant, Quotient(problem, Plain.Minus(problem.Minimizer, offset), Plain.Minus(problem.Minimizer, Plain.Scaled(offset, -1))), Claim.Rounding);
        }
    }

    [Theory]
    [MemberData(nameof(Exponents))]
    public void The_gradient_is_the_slope_of_the_value(double nu)
    {
        const double Step = 1e-6;
        var problem = new HolderProblem(nu);
        double[] x = PointOfSimplex(problem.Dimension, new Random(2));
        double Shifted(int entry, double shift) => problem.Value(Generate.Vector(x.Length, i => x[i] + (i == entry ? shift : 0)));

        Plain.AssertClose(Generate.Vector(x.Length, i => (Shifted(i, Step) - Shifted(i, -Step)) / (2 * Step)), Gradient(problem, x), 1e-8);
    }

    [Theory]
    [MemberData(nameof(Exponents))]
    public void The_minimizer_is_feasible_and_stationary(double nu)
    {
        var problem = new HolderProblem(nu);

        Assert.True(problem.Set.Contains(problem.Minimizer, 1e-14));
        Assert.Equal(HolderProblem.Optimum, problem.Value(problem.Minimizer));
        Assert.Equal(0, Plain.Norm(Gradient(problem, problem.Minimizer)));
        Assert.Equal(HolderProblem.Diameter, problem.Set.Diameter);
    }

    private static double[] PointOfSimplex(int dimension, Random random)
    {
        double[] weights = Generate.Vector(dimension, _ => Math.Pow(random.NextDouble(), 3));
        return Plain.Scaled(weights, 1 / weights.Sum());
    }

    private static double Quotient(HolderProblem problem, double[] x, double[] y) =>
        Plain.Distance(Gradient(problem, x), Gradient(problem, y)) / Math.Pow(Plain.Distance(x, y), problem.Exponent);

    private static double[] Gradient(HolderProblem problem, double[] x)
    {
        var gradient = new double[x.Length];
        problem.ValueAndGradient(x, gradient);
        return gradient;
    }
}
