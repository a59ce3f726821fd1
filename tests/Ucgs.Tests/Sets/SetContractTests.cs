namespace Ucgs.Tests.Sets;

public class SetContractTests
{
    public static TheoryData<string> Names => SetCatalogue.Names;

    private static IEnumerable<double[]> Directions(int n)
    {
        var random = new Random(n);
        double[][] special = [new double[n], Generate.Filled(n, 1), Generate.Filled(n, -1), Generate.Vector(n, i => i == n - 1 ? 1 : 0), Generate.Vector(n, i => (i % 3) - 1)];
        return special.Concat(Enumerable.Range(0, 25).Select(_ => random.Uniforms(n, -1, 1)));
    }

    private static double[] Vertex(IFeasibleSet set, double[] direction)
    {
        var vertex = new double[set.Dimension];
        set.MinimizeLinear(direction, 0, vertex);
        return vertex;
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_oracle_finds_a_feasible_minimiser_for_any_direction_at_any_scale(string name)
    {
        KnownSet known = SetCatalogue.All[name](2.5);
        foreach (double[] direction in Directions(known.Set.Dimension))
        {
            double minimum = known.Minimum(direction);
            foreach (double scale in new[] { 1, 1e-300, 1e300, 1.7e308 })
            {
                double[] vertex = Generate.Filled(direction.Length, double.NaN);
                double error = known.Set.MinimizeLinear(Plain.Scaled(direction, scale), 0, vertex) / scale;
                Assert.InRange(known.Violation(vertex), double.MinValue, 1e-13);
                Assert.InRange(error, 0, 1e-11);
                Assert.InRange(Plain.Dot(direction, vertex) - minimum, -1e-13, error + 1e-13);
                Assert.InRange(vertex.Count(entry => entry != 0), 0, known.Set.VertexNonzeros ?? int.MaxValue);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_loose_answer_stays_within_the_error_that_it_admits(string name)
    {
        KnownSet known = SetCatalogue.All[name](2.5);
        var vertex = new double[known.Set.Dimension];
        foreach (double[] direction in Directions(vertex.Length))
        {
            double error = known.Set.MinimizeLinear(direction, 0.5, vertex);
            Assert.InRange(error, Plain.Dot(direction, vertex) - known.Minimum(direction) - 1e-13, 0.5);
            Assert.InRange(known.Violation(vertex), double.MinValue, 1e-13);
            Assert.True(!known.Set.TryEstimateLinear(direction, 0.5, vertex) || known.Violation(vertex) <= 1e-13);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_former_contents_of_the_output_do_not_matter(string name)
    {
        IFeasibleSet set = SetCatalogue.All[name](1).Set;
        foreach (double[] direction in Directions(set.Dimension))
        {
            double[] vertex = Generate.Filled(set.Dimension, double.NaN);
            set.ForgetWarmStart();
            set.MinimizeLinear(direction, 0, vertex);
            set.ForgetWarmStart();
            Assert.Equal(Vertex(set, direction), vertex);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_diameter_bounds_every_distance_and_is_not_far_off(string name)
    {
        IFeasibleSet set = SetCatalogue.All[name](2.5).Set;
        double widest = Directions(set.Dimension).Max(d => Plain.Distance(Vertex(set, d), Vertex(set, Plain.Scaled(d, -1))));
        Assert.InRange(set.Diameter.Value, widest - 1e-13, 1.8 * widest);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_membership_test_agrees_with_the_definition(string name)
    {
        KnownSet known = SetCatalogue.All[name](2.5);
        IFeasibleSet set = known.Set;
        var start = new double[set.Dimension];
        Assert.True(!set.TryGetStart(start) || known.Violation(start) <= 1e-14);
        Assert.Equal(name is not ("custom" or "product of three"), set.CanTestMembership);
        foreach (double[] d in set.CanTestMembership ? Directions(set.Dimension).Skip(5) : [])
        {
            double[] vertex = Vertex(set, d), other = Vertex(set, [.. d.Reverse()]), outside = Plain.Minus(vertex, Plain.Scaled(d, 1e-6));
            Assert.True(set.Contains(vertex, 1e-13));
            Assert.True(set.Contains(Generate.Vector(d.Length, i => (0.3 * vertex[i]) + (0.7 * other[i])), 1e-13));
            Assert.Equal(known.Violation(outside) <= 1e-12, set.Contains(outside, 1e-12));
            Assert.False(set.Contains([double.NaN, .. vertex[1..]], 1));
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_projection_is_feasible_and_no_point_of_the_set_is_nearer(string name)
    {
        KnownSet known = SetCatalogue.All[name](2.5);
        double[] nearest = Generate.Filled(known.Set.Dimension, double.NaN);
        if (!known.Set.CanProject)
        {
            Assert.Throws<NotSupportedException>(() => known.Set.Project(new double[nearest.Length], nearest));
            return;
        }

        foreach (var (d, scale) in Directions(nearest.Length).SelectMany(d => new[] { 0.1, 2, 30, 1e9, 1e25 }.Select(scale => (d, scale))))
        {
            double[] x = Plain.Scaled(d, scale);
            known.Set.Project(x, nearest);
            double[] away = Plain.Scaled(Plain.Minus(nearest, x), 1 / Math.Max(1, scale));
            Assert.InRange(known.Violation(nearest), double.MinValue, 1e-13);
            Assert.InRange(Plain.Dot(away, nearest) - known.Minimum(away), -1e-11, 1e-11);
        }
    }
}
