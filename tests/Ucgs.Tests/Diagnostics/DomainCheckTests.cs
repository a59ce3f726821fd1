using Ucgs.Diagnostics;

namespace Ucgs.Tests.Diagnostics;

public class DomainCheckTests
{
    private const int N = 60;

    public static TheoryData<int> SetNumbers => [0, 1, 2, 3];

    [Theory]
    [MemberData(nameof(SetNumbers))]
    public void Infinite_values_and_slopes_at_the_edge_pass(int number)
    {
        Objective[] objectives =
        [
            Entropy(), new NegativeLogSum(Generate.Diagonal(Generate.Filled(N, 1))),
            new DOptimalDesign(new Random(1).Dense(N, 9)),
            new Poisson(new Random(2).Dense(20, N), Generate.Filled(20, 2)),
        ];
        Assert.All(
            objectives, objective => Assert.Empty(ProblemCheck.Gradient(objective, Set(number), samples: 16).Findings));
    }

    [Theory]
    [MemberData(nameof(SetNumbers))]
    public void A_wrong_gradient_is_found_inside_a_domain_that_holds_no_vertex(int number) =>
        Assert.Contains("finite differences", ProblemCheck.Gradient(Entropy(slope: 1.5), Set(number)).ToString());

    [Fact]
    public void NaN_outside_the_domain_is_a_finding() =>
        Assert.Contains("not finite: NaN", ProblemCheck.Gradient(Entropy(outside: double.NaN), Set(2)).ToString());

    [Fact]
    public void An_objective_that_is_nowhere_finite_does_not_pass() =>
        Assert.Contains("Nothing could be checked", ProblemCheck.Gradient(Entropy(), new Box(N, -2, -1)).ToString());

    [Fact]
    public void A_hole_in_the_domain_is_not_convex()
    {
        Objective holed = Objective.Create(
            1, (x, gradient) => (gradient[0] = 0) + (Math.Abs(x[0]) < 0.2 ? double.PositiveInfinity : 0));
        Assert.Contains("not convex", ProblemCheck.Gradient(holed, new Box(1, -1, 1)).ToString());
    }

    private static FeasibleSet Set(int number) =>
        new[] { new Simplex(N), Solving.OracleOnly(new Simplex(N)), new Box(N, -1, 1), new L2Ball(N, 300) }[number];

    private static Objective Entropy(double slope = 1, double outside = double.PositiveInfinity) =>
        Objective.Create(N, (x, gradient) => EntropyAt(x, gradient, slope, outside));

    private static double EntropyAt(ReadOnlySpan<double> x, Span<double> gradient, double slope, double outside)
    {
        double sum = 0;
        for (int j = 0; j < N; j++)
        {
            sum += x[j] > 0 ? x[j] * Math.Log(x[j]) : x[j] == 0 ? 0 : outside;
            gradient[j] = slope * (1 + Math.Log(x[j]));
        }

        return sum;
    }
}
