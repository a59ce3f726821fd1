namespace Ucgs.Tests.Objectives;

public class ObjectiveContractTests
{
    public static TheoryData<string> Names => ObjectiveCatalogue.Names;

    /// <summary>Those whose curvature is their Hessian, and not a stand-in for one.</summary>
    public static TheoryData<string> Curved =>
        [.. ObjectiveCatalogue.All.Keys.Where(name => Builds(name).First().Known.Objective is { IsSmooth: true, Curvature: not null })];

    private static IEnumerable<(KnownObjective Known, double[] Anchor)> Builds(string name, bool kinks = false) =>
        from seed in Enumerable.Range(0, 12)
        let anchor = Generate.Vector(6 + (seed % 4), i => (i % 4) - 1)
        select (ObjectiveCatalogue.All[name](new Site(seed, anchor, Kinks: kinks)), anchor);

    [Theory]
    [MemberData(nameof(Names))]
    public void The_value_is_the_documented_formula(string name)
    {
        foreach (var (known, anchor) in Builds(name))
        {
            double[] x = known.Inside(new Random(1).Normals(anchor.Length));
            double value = known.Objective.Value(x);
            Assert.Equal(known.Formula(x), value, 1e-13 * (1 + Math.Abs(value)));
            Assert.Equal(value, known.Objective.ValueAndGradient(x, new double[x.Length]));
            Assert.True(value >= known.Objective.KnownLowerBound);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_gradient_matches_finite_differences_of_the_formula(string name)
    {
        foreach (var (known, anchor) in Builds(name))
        {
            double[] x = known.Inside(new Random(2).Normals(anchor.Length)), gradient = Generate.Filled(x.Length, double.NaN);
            double Moved(int axis, double by) => known.Formula(Generate.Vector(x.Length, i => x[i] + (i == axis ? by : 0)));
            known.Objective.ValueAndGradient(x, gradient);
            Plain.AssertClose(Generate.Vector(x.Length, i => (Moved(i, 1e-6) - Moved(i, -1e-6)) / 2e-6), gradient, 1e-6);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_subgradient_at_a_kink_stays_below_the_function(string name)
    {
        var random = new Random(3);
        foreach (var (known, kink) in Builds(name, kinks: true))
        {
            double[] anchor = known.Inside(kink);
            var gradient = new double[anchor.Length];
            double value = known.Objective.ValueAndGradient(anchor, gradient);
            foreach (double[] step in Enumerable.Range(0, 30).Select(i => random.Normals(anchor.Length, Math.Pow(10, -(i % 6)))))
            {
                Assert.InRange(value - Plain.Dot(gradient, step), double.MinValue, known.Formula(Plain.Minus(anchor, step)) + 1e-12);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Curved))]
    public void The_curvature_matches_differences_of_the_gradient(string name)
    {
        foreach (var (known, anchor) in Builds(name))
        {
            double[] x = known.Inside(new Random(4).Normals(anchor.Length));
            Curvatures.AssertMatchesDifferences(known.Objective, x, elsewhere: known.Inside(anchor));
        }
    }

    [Theory]
    [InlineData("log barrier")]
    [InlineData("mixture")]
    [InlineData("design")]
    public void Outside_the_domain_the_value_is_infinite_and_nothing_is_NaN(string name)
    {
        var (random, outside) = (new Random(5), 0);
        foreach (var (known, anchor) in Builds(name).SelectMany(build => Enumerable.Repeat(build, 10)))
        {
            double[] x = random.Normals(anchor.Length, 10), gradient = new double[x.Length];
            double value = known.Objective.ValueAndGradient(x, gradient);
            Assert.Equal(double.IsPositiveInfinity(known.Formula(x)), double.IsPositiveInfinity(value));
            Assert.DoesNotContain(gradient.Append(value), double.IsNaN);
            outside += double.IsFinite(value) ? 0 : 1;
        }

        Assert.InRange(outside, 50, 119);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_point_of_the_wrong_length_is_refused(string name) =>
        Plain.AssertRefused("x", "has 2 entries", () => Builds(name).First().Known.Objective.Value([1, 2]));
}
