using Ucgs.Diagnostics;

namespace Ucgs.Tests.Diagnostics;

public class ProblemCheckTests
{
    private const int N = 9;

    [Theory]
    [InlineData(1e-8)]
    [InlineData(1)]
    [InlineData(1e8)]
    public void Every_built_in_set_passes(double size)
    {
        foreach (FeasibleSet set in Sets(size))
        {
            CheckReport report = ProblemCheck.Oracle(set, seed: (int)Math.Log10(size));
            Assert.True(report.Passed, $"{set}: {report}");
        }
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e-8, 1)]
    [InlineData(1e8, 1e-8)]
    [InlineData(1e5, 1e5)]
    public void Every_built_in_objective_passes_with_kinks_and_bad_scaling(double dataScale, double size)
    {
        var random = new Random(1);
        DenseMatrix a = Generate.Dense(30, N, (_, j) => dataScale * Math.Pow(10, j - 4) * random.Normal());
        double[] b = random.Normals(30), labels = [.. b.Select(value => (double)Math.Sign(value))];
        Objective[] objectives =
        [
            new Quadratic(random.Covariance(N, 4), random.Normals(N, dataScale)), new LeastSquares(a, b), new Logistic(a, labels), new Hinge(a, labels),
            new Huber(a, b, 0.5), new Quantile(a, b, 0.2), new ResidualPower(a, b, 1), new ResidualPower(a, b, 1.5), new ResidualNorm(a, new double[30]),
            new ResidualNorm(a, b, double.PositiveInfinity), new SumOfDistances(Generate.Diagonal(Generate.Filled(N, size))),
            new MatrixCompletion(random.Dense(3, 3, 0.7).AsSparse()), new WeightedSum((2, new Hinge(a, labels)), (1e-3, new LeastSquares(a, b))),
        ];
        foreach (Objective objective in objectives)
        {
            foreach (FeasibleSet set in (FeasibleSet[])[new Box(N, -size, size), new Simplex(N, size), new NuclearBall(3, 3, size)])
            {
                CheckReport report = ProblemCheck.Gradient(objective, set, samples: 16);
                Assert.True(report.Passed, $"{objective} on {set}: {report}");
            }
        }
    }

    [Theory]
    [InlineData("none")]
    [InlineData("large offset")]
    [InlineData("cancelled offset")]
    [InlineData("single precision")]
    public void Rounding_in_a_right_objective_is_not_reported(string trait) =>
        Assert.Equal("No fault was found.", ProblemCheck.Gradient(new Bowl(trait), new Box(N, -1, 1)).ToString());

    [Theory]
    [InlineData("one entry slightly off", "Entry 4 is")]
    [InlineData("reversed", "a tangent passes above")]
    [InlineData("concave", "not convex")]
    [InlineData("two values", "Value and ValueAndGradient disagree")]
    [InlineData("high bound", "KnownLowerBound")]
    [InlineData("skips an entry", "unwritten: entry 4")]
    [InlineData("accumulates", "former contents")]
    [InlineData("NaN at zero", "entry 0 is NaN at the set's start")]
    [InlineData("wrong at the kink", "finite differences")]
    [InlineData("throws", "threw: InvalidOperationException")]
    public void A_fault_planted_in_an_objective_is_named(string fault, string words) => AssertFinds(words, ProblemCheck.Gradient(new Bowl(fault), new Box(N, -1, 1)));

    [Theory]
    [InlineData("none")]
    [InlineData("short and says so")]
    public void An_honest_custom_set_passes(string trait) => Assert.Empty(ProblemCheck.Oracle(new Cube(trait)).Findings);

    [Theory]
    [InlineData("maximises", "seems to maximise")]
    [InlineData("short", "misses the minimum")]
    [InlineData("ignores tiny costs", "a tiny direction")]
    [InlineData("overflows", "a huge direction")]
    [InlineData("divides by the cost", "NaN for the zero direction")]
    [InlineData("refuses negative costs", "threw: ArgumentException")]
    [InlineData("outside", "MinimizeLinear wrote a point outside")]
    [InlineData("skips an entry", "unwritten")]
    [InlineData("accumulates", "former contents")]
    [InlineData("negative error", "negative or NaN")]
    [InlineData("diameter", "Diameter is too small")]
    [InlineData("nonzeros", "VertexNonzeros is too small")]
    [InlineData("start", "TryGetStart wrote a point outside")]
    [InlineData("radial projection", "nearest point")]
    [InlineData("only corners", "not convex")]
    [InlineData("accepts all", "accepts too much")]
    public void A_fault_planted_in_a_set_is_named(string fault, string words) => AssertFinds(words, ProblemCheck.Oracle(new Cube(fault)));

    [Fact]
    public void The_seed_decides_the_report()
    {
        string Report(int seed) => ProblemCheck.Gradient(new Bowl("reversed"), new Simplex(N), seed: seed).ToString();
        Assert.Equal(Report(1), Report(1));
        Assert.NotEqual(Report(1), Report(2));
    }

    [Fact]
    public void The_objective_is_evaluated_only_inside_the_set()
    {
        var (set, bowl, outside) = (new Simplex(N), new Bowl("reversed"), 0);
        Objective watched = Objective.Create(N, (x, gradient) =>
        {
            outside += set.Contains(x, 1e-14) ? 0 : 1;
            return bowl.ValueAndGradient(x, gradient);
        });
        AssertFinds("sign looks reversed", ProblemCheck.Gradient(watched, set));
        Assert.Equal(0, outside);
    }

    [Fact]
    public void Wrong_arguments_are_named()
    {
        Assert.Throws<ArgumentException>("set", () => ProblemCheck.Gradient(new Bowl("none"), new Simplex(2)));
        Assert.Throws<ArgumentOutOfRangeException>("samples", () => ProblemCheck.Oracle(new Simplex(2), samples: 0));
        Assert.Throws<ArgumentNullException>("set", () => ProblemCheck.Oracle(null));
    }

    private static void AssertFinds(string words, CheckReport report) => Assert.True(report.ToString().Contains(words, StringComparison.Ordinal), report.ToString());

    private static FeasibleSet[] Sets(double r)
    {
        var random = new Random(2);
        return
        [
            new Simplex(N, r), new Simplex(1, r), new Simplex(N, r, SumConstraint.AtMost), new CappedSimplex(N, 0, r / 4, r), new Box(N, -r, 2 * r), new Box(N, r, r),
            new L1Ball(N, r), new L2Ball(N, r, random.Normals(N, 100 * r)), new LpBall(N, 3, r), new WeightedL1Ball(random.Uniforms(N, 0.01, 100), r),
            new GroupL1Ball([0, 0, 1, 1, 1, 2], r), new OrderedWeightBall([3, 2, 2, 1], r), new KSparsePolytope(N, 3, r), new Ellipsoid(random.Covariance(N, 20), r),
            new ConvexHull(Generate.Dense(5, N, (_, _) => r * random.Normal())), new BirkhoffPolytope(4), new Spectrahedron(4, r), new Fantope(4, 2), new NuclearBall(3, 4, r),
            new Spectrahedron(12, r, oracle: SpectralOracle.Lanczos), new NuclearBall(10, 12, r, SpectralOracle.Lanczos), new ProductSet(new Simplex(3, r), new L2Ball(2)),
        ];
    }

    /// <summary>|x|², with one planted trait.</summary>
    private sealed class Bowl(string trait) : IObjective
    {
        public int Dimension => N;

        public double KnownLowerBound => trait == "high bound" ? 0.5 : double.NegativeInfinity;

        public double Value(ReadOnlySpan<double> x) => ValueAndGradient(x, new double[N]) + (trait == "two values" ? 1e-6 : 0);

        public double ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient)
        {
            double square = Vec.Dot(x, x);
            for (int j = 0; j < N; j++)
            {
                gradient[j] = trait switch
                {
                    "one entry slightly off" when j == 4 => 2.002 * x[j],
                    "reversed" or "concave" => -2 * x[j],
                    "skips an entry" when j == 4 => gradient[j],
                    "accumulates" => gradient[j] + (2 * x[j]),
                    "NaN at zero" => x[j] / Math.Sqrt(square),
                    "wrong at the kink" => square == 0 ? 1e3 : x[j] / Math.Sqrt(square),
                    _ => 2 * x[j],
                };
            }

            return trait switch
            {
                "large offset" => 1e12 + square,
                "cancelled offset" => 1e10 + square - 1e10,
                "single precision" => (float)square,
                "concave" => -square,
                "NaN at zero" or "wrong at the kink" => Math.Sqrt(square),
                "throws" => throw new InvalidOperationException(),
                _ => square,
            };
        }
    }

    /// <summary>[-1, 1]ⁿ, with one planted trait.</summary>
    private sealed class Cube(string trait) : IFeasibleSet
    {
        public int Dimension => N;

        public double? Diameter => trait == "diameter" ? 5.9 : 6;

        public int? VertexNonzeros => trait == "nonzeros" ? N - 1 : N;

        public bool CanTestMembership => true;

        public bool CanProject => trait is "none" or "radial projection";

        public double MinimizeLinear(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
        {
            for (int j = 0; j < N; j++)
            {
                double cost = direction[j], best = cost > 0 ? -1 : 1;
                vertex[j] = trait switch
                {
                    "maximises" => -best,
                    "short" or "short and says so" => 0.95 * best,
                    "ignores tiny costs" => cost > 1e-12 ? -1 : 1,
                    "overflows" when double.IsInfinity(cost * cost) => 0,
                    "divides by the cost" => -cost / Math.Abs(cost),
                    "refuses negative costs" when cost < 0 => throw new ArgumentException("A cost is negative."),
                    "outside" => 1.00001 * best,
                    "skips an entry" when cost == 0 => vertex[j],
                    "accumulates" => vertex[j] + best,
                    _ => best,
                };
            }

            return trait switch { "short and says so" => 0.05 * Vec.SumAbsolute(direction), "negative error" => Vec.Dot(direction, vertex), _ => 0 };
        }

        public bool TryGetStart(Span<double> start)
        {
            start.Fill(2);
            return trait == "start";
        }

        public bool Contains(ReadOnlySpan<double> x, double tolerance) =>
            trait == "accepts all" || (Vec.MaxAbsolute(x) <= 1 + tolerance && (trait != "only corners" || Vec.SumAbsolute(x) == N));

        public void Project(ReadOnlySpan<double> x, Span<double> nearest)
        {
            for (int j = 0; j < N; j++)
            {
                nearest[j] = trait == "radial projection" ? x[j] / Math.Max(1, Vec.MaxAbsolute(x)) : Math.Clamp(x[j], -1, 1);
            }
        }
    }
}
