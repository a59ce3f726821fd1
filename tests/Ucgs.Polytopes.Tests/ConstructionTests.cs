namespace Ucgs.Polytopes.Tests;

public class ConstructionTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e-30, 1)]
    [InlineData(1, 1e-9)]
    public void An_empty_polytope_is_refused(double size, double margin)
    {
        Refused("empty", () => new Polytope(2, Stack([1, 1]), [size * (2 - margin)], lower: [size, size]));
        Refused("empty", () => new Polytope(2, Stack([1, 1], [-1, -1], [1, -1], [-1, 1]), [size, -size * (1 + margin), size, size]));
        Refused("empty", () => new Polytope(1, Stack([0.0]), [-size], lower: [0], upper: [1]));
    }

    [Fact]
    public void An_unbounded_polytope_is_refused()
    {
        Refused("unbounded", () => new Polytope(int.MaxValue));
        Refused("unbounded: variable 1 has no upper", () => new Polytope(2, lower: [0, 0], upper: [1, double.PositiveInfinity]));
        Refused("unbounded: variable 0 has no lower", () => new Polytope(2, equalities: Stack([1, 1]), targets: [1]));
        Refused("unbounded", () => new Polytope(2, Stack([1, -1], [-1, 1]), [1, 1], lower: [0, 0]));
    }

    [Fact]
    public void A_wrong_argument_is_named_with_its_entry()
    {
        Assert.Equal("inequalities", Refused("2 columns", () => new Polytope(3, Stack([1, 1]), [1])));
        Assert.Equal("limits", Refused("must have 0", () => new Polytope(2, limits: [1])));
        Assert.Equal("targets", Refused("Entry 0", () => new Polytope(2, equalities: Stack([1, 1]), targets: [double.NaN])));
        Assert.Equal("lower", Refused("Entry 1", () => new Polytope(2, lower: [0, 2], upper: [1, 1])));
        Assert.Equal("upper", Refused("Entry 0", () => new Polytope(1, lower: [0], upper: [double.NegativeInfinity])));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.3, 0)]
    [InlineData(0.1, -7e5)]
    public void Free_variables_that_equalities_pin_down_make_a_single_point(double x, double y)
    {
        using var polytope = new Polytope(2, equalities: Stack([3, 1], [1, -7]), targets: [(3 * x) + y, x - (7 * y)]);
        var vertex = new double[2];
        Assert.InRange(polytope.MinimizeLinear([1, -2], 0, vertex), 0, 1e-9);
        Assert.Equal(x, vertex[0], 1e-9);
        Assert.Equal(y, vertex[1], 1e-9);
        Assert.InRange(polytope.Diameter.Value, 0, 1e-8);
    }

    [Fact]
    public void Membership_does_not_depend_on_the_scale_of_a_row()
    {
        var rows = new SparseMatrix(1, 3, new[] { 0, 2 }, new[] { 0, 1 }, new[] { 1e-30, 1e-30 });
        using var polytope = new Polytope(3, rows, [1e-30], lower: [0, 0, 0], upper: [2, 2, 2]);
        Assert.True(polytope.Contains([0.5, 0.5 + 1e-12, 2], 1e-9));
        Assert.False(polytope.Contains([0.5, 0.5 + 1e-6, 2], 1e-9));
        Assert.False(polytope.Contains([0, -1e-6, 0], 1e-9));
        Assert.False(polytope.Contains([0, 0, double.NaN], 1e-9));
    }

    [Fact]
    public void The_start_has_the_greatest_first_coordinate()
    {
        using var polytope = new Polytope(2, Stack([1, 2]), [4], lower: [0, 0]);
        var start = new double[2];
        Assert.True(polytope.TryGetStart(start));
        Assert.Equal([4, 0], start);
    }

    [Fact]
    public void Bad_queries_and_use_after_disposal_throw()
    {
        var polytope = new Polytope(1, lower: [0], upper: [1]);
        Assert.Throws<ArgumentException>("direction", () => polytope.MinimizeLinear([double.NaN], 0, new double[1]));
        Assert.Throws<ArgumentException>("vertex", () => polytope.MinimizeLinear([1], 0, new double[2]));
        Assert.Throws<ArgumentOutOfRangeException>("tolerance", () => polytope.Contains([1], double.NaN));
        polytope.Dispose();
        polytope.Dispose();
        Assert.Throws<ObjectDisposedException>(() => polytope.MinimizeLinear([1], 0, new double[1]));
    }

    private static string Refused(string words, Func<Polytope> build)
    {
        ArgumentException refusal = Assert.Throws<ArgumentException>(build);
        Assert.Contains(words, refusal.Message, StringComparison.Ordinal);
        return refusal.ParamName;
    }
}
