using Ucgs.Diagnostics;

namespace Ucgs.Tests.Diagnostics;

public class HessianCheckTests
{
    private const int N = 7;

    private static readonly FeasibleSet[] Sets =
        [new Box(N, -1, 1), new Simplex(N), new L2Ball(N, 1e-4), new L1Ball(N, 20),
            new ProductSet(new Simplex(2), new Simplex(5))];

    [Theory]
    [InlineData("none")]
    [InlineData("separable")]
    [InlineData("single precision")]
    [InlineData("kinked slope")]
    [InlineData("sum")]
    public void Right_curvature_passes(string trait)
    {
        foreach (var (set, seed) in Sets.SelectMany(set => Enumerable.Range(0, 3).Select(seed => (set, seed))))
        {
            Assert.Empty(ProblemCheck.Gradient(new WithBoth(trait), set, seed: seed).Findings);
            Assert.Empty(ProblemCheck.Gradient(new WithDiagonal(trait), set, seed: seed).Findings);
        }
    }

    [Theory]
    [InlineData("product off", "MultiplyHessian disagrees with differences of the gradient: entry 4")]
    [InlineData("lopsided", "not symmetric")]
    [InlineData("negated", "not positive semidefinite")]
    [InlineData("negated", "HessianDiagonal wrote a negative number")]
    [InlineData("diagonal off", "HessianDiagonal and MultiplyHessian disagree: entry 4")]
    [InlineData("accumulates", "MultiplyHessian depends on the former contents")]
    [InlineData("NaN", "HessianDiagonal wrote a number that is not finite")]
    [InlineData("throws", "MultiplyHessian threw")]
    public void A_planted_fault_is_named(string fault, string words) =>
        Assert.All(
            Sets[..2], set => Assert.Contains(words, ProblemCheck.Gradient(new WithBoth(fault), set).ToString()));

    [Theory]
    [InlineData("diagonal off", 0)]
    [InlineData("separable, diagonal off", 1)]
    public void A_wrong_diagonal_is_found_with_no_product(string fault, int set) => Assert.Contains(
        "HessianDiagonal disagrees with differences of the gradient: entry 4",
        ProblemCheck.Gradient(new WithDiagonal(fault), Sets[set]).ToString());

    [Fact]
    public void The_objective_is_evaluated_only_inside_the_set()
    {
        foreach (FeasibleSet set in Sets)
        {
            WithDiagonal[] objectives = [new WithDiagonal("none"), new WithBoth("none")];
            Assert.All(objectives, objective => Assert.True(ProblemCheck.Gradient(objective, set, samples: 8).Passed));
            Assert.All(objectives.SelectMany(objective => objective.Visited), x => Assert.True(set.Contains(x, 1e-14)));
        }
    }

    /// <summary>Σ (j + 1) h(xⱼ) + (c'x)² / 2, where h is a hyperbola or Huber's loss.</summary>
    private class WithDiagonal(string trait) : IHessianDiagonal
    {
        public List<double[]> Visited { get; } = [];

        public int Dimension => N;

        protected double[] Coupling { get; } =
            Generate.Vector(
                N, j => trait.StartsWith("separable", StringComparison.Ordinal) ? 0 : trait == "sum" ? 1 : j - 2.5);

        protected string Trait => trait;

        public double Value(ReadOnlySpan<double> x) => ValueAndGradient(x, new double[N]);

        public double ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient)
        {
            Visited.Add(x.ToArray());
            double along = Plain.Dot(Coupling, Visited[^1]), sum = along * along / 2;
            for (int j = 0; j < N; j++)
            {
                (double value, double slope, _) = Term(x[j], j);
                sum += value;
                gradient[j] = slope + (along * Coupling[j]);
            }

            return sum;
        }

        public void HessianDiagonal(ReadOnlySpan<double> x, Span<double> diagonal)
        {
            for (int j = 0; j < N; j++)
            {
                double factor = trait == "negated" ? -1 : trait == "NaN" ? double.NaN
                    : j == 4 && trait.EndsWith("diagonal off", StringComparison.Ordinal) ? 1.1 : 1;
                diagonal[j] = Rounded(factor * (Term(x[j], j).Curvature + (Coupling[j] * Coupling[j])));
            }
        }

        protected double Rounded(double value) => trait == "single precision" ? (float)value : value;

        protected (double Value, double Slope, double Curvature) Term(double t, int j)
        {
            double root = double.Hypot(1, t), clamped = Math.Clamp(t, -0.1, 0.1), weight = j + 1;
            return trait == "kinked slope"
                ? (weight * clamped * (t - (clamped / 2)), weight * clamped, clamped == t ? weight : 0)
                : (weight * root, weight * t / root, weight / (root * root * root));
        }
    }

    private sealed class WithBoth(string trait) : WithDiagonal(trait), IHessianProduct
    {
        public void MultiplyHessian(ReadOnlySpan<double> x, ReadOnlySpan<double> direction, Span<double> product)
        {
            double along = Trait == "throws" ? throw new InvalidOperationException()
                : Plain.Dot(Coupling, direction.ToArray());
            for (int j = 0; j < N; j++)
            {
                double entry = (Term(x[j], j).Curvature * direction[j]) + (along * Coupling[j]);
                product[j] = Trait switch
                {
                    "product off" when j == 4 => 1.05 * entry,
                    "lopsided" when j == 0 => entry + (0.1 * direction[1]),
                    "negated" => -entry,
                    "accumulates" => product[j] + entry,
                    _ => Rounded(entry),
                };
            }
        }
    }
}
