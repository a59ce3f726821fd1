namespace Ucgs.Polytopes.Tests;

public class FeasibilityTests
{
    public static TheoryData<double> Bounds => [10, 1e7, 1e11, 1e15, 1e300];

    public static MatrixTheoryData<double, int, int> Kinds => new([1, 1e7, 1e15], [0, 6], [0, 7, 10, 14, 20]);

    [Theory]
    [MemberData(nameof(Bounds))]
    public void A_wide_box_forgives_no_row_and_no_bound(double bound)
    {
        using var polytope = new Polytope(
            3, Stack([1, 1, 0], [1, -1, 0]), [2, 0], lower: [0.5, -bound, -bound], upper: Filled(3, bound));
        Assert.True(polytope.Contains([1, 1 + 1e-12, bound], 1e-9));
        Assert.False(polytope.Contains([1, 1 + 1e-7, bound], 1e-9));
        Assert.False(polytope.Contains([0.7 + 1e-7, 0.7, bound], 1e-9));
        Assert.False(polytope.Contains([0.5 - 1e-7, 1, bound], 1e-9));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e-20, 1e-20)]
    [InlineData(1e15, 1)]
    public void A_row_whose_terms_vanish_may_still_round(double bound, double unit)
    {
        using var polytope = new Polytope(
            2, equalities: Stack([3, -7]), targets: [0], lower: Filled(2, -bound), upper: Filled(2, bound));
        Assert.True(polytope.Contains([0, 0], 0));
        Assert.True(polytope.Contains([1e-16 * unit, -2e-16 * unit], 1e-9));
        Assert.False(polytope.Contains([1e-10 * unit, 0], 1e-9));
    }

    [Theory]
    [MemberData(nameof(Bounds))]
    public void A_corner_that_is_tiny_beside_the_box_is_found_and_proved(double bound)
    {
        using var polytope = new Polytope(
            2, Stack([1, 0], [0, 1], [0.3, 0.7]), [1, 1, 0.9999], lower: Filled(2, -bound), upper: Filled(2, bound));
        var vertex = new double[2];
        Assert.InRange(polytope.MinimizeLinear([-1, -1], 0, vertex), 0, bound > 1e15 ? double.MaxValue : 1e-13);
        Assert.Equal(1, vertex[0], 1e-14);
        Assert.Equal(0.6999 / 0.7, vertex[1], 1e-14);
    }

    [Theory]
    [InlineData(1e7)]
    [InlineData(1e15)]
    public void A_start_that_wide_bounds_would_put_far_out_has_the_scale_of_the_rows(double bound)
    {
        using var polytope = new Polytope(
            3, equalities: Stack([1, 2, 3]), targets: [1], lower: Filled(3, -bound), upper: Filled(3, bound));
        var start = new double[3];
        polytope.TryGetStart(start);
        Assert.Equal(1, Dot([1, 2, 3], start), 1e-14);
        Assert.InRange(start.Max(Math.Abs), 0, 10);
    }

    [Theory]
    [InlineData(1e-10)]
    [InlineData(1e-4)]
    public void A_point_just_outside_is_repaired_by_a_step_of_that_size(double off)
    {
        Constraints given = Constraints.Read(3, null, [], Stack([1, 2, 3]), [1], [0.1, -1e15, -1e15], Filled(3, 1e15));
        var oracle = new CertifiedOracle(given);
        double[] x = [0.1 - (off / 100), 30.45 + off, -20], nearby = new double[3];
        Assert.Equal(off < 1e-9, oracle.Approach(x, 1e-9, null, nearby));
        Assert.True(oracle.Approach(x, double.PositiveInfinity, null, nearby));
        Assert.True(nearby[0] >= 0.1 && oracle.Contains(nearby, 1e-12));
        Assert.Equal(x, nearby, (a, b) => Math.Abs(a - b) < 20 * off);
    }

    [Fact]
    public void A_row_that_repeats_another_to_seven_digits_leaves_a_set_to_solve_on()
    {
        // The second row adds (1, -2, 0)·x ≤ -1 to the first, so the nearest point is (1/7, 4/7, 2/7).
        double[] nearly = [-(1 - 1e-7) / 3, -(1 + 2e-7) / 3, -1.0 / 3];
        using var polytope =
            new Polytope(3, Stack(nearly), [-(1 + 1e-7) / 3], Stack([1, 1, 1]), [1], Filled(3, -10), Filled(3, 10));
        using var solver = new UcgsSolver(DistanceFrom(new double[3]), polytope);
        SolveResult result = solver.Solve(new double[3]);
        Assert.Equal(SolveStatus.Converged, result.Status);
        Assert.Equal(3.0 / 14, result.Value, 1e-6);
    }

    [Fact]
    public void Rows_that_conflict_only_by_rounding_are_feasible()
    {
        using var polytope =
            new Polytope(2, equalities: Stack([1, 0], [0, 1], [1, 1]), targets: [0.1, 0.2, 0.3 + 1e-13], lower: [0, 0]);
        var vertex = new double[2];
        Assert.InRange(polytope.MinimizeLinear([1, -3], 0, vertex), 0, 1e-11);
        Assert.True(polytope.Contains(vertex, 1e-11));
    }

    [Theory]
    [InlineData(10)]
    [InlineData(1e15)]
    [InlineData(double.PositiveInfinity)]
    public void An_empty_polytope_names_the_rows_that_conflict_however_wide_the_box(double bound)
    {
        var (rows, lower, upper) = (Stack([1, -1], [3, 3]), Filled(2, -bound), Filled(2, bound));
        var refusal = Assert.Throws<ArgumentException>(
            () => new Polytope(2, rows, [5, 2.9999], Stack([1, 1]), [1], lower, upper));
        Assert.Matches("empty.* satisfies inequality 1, equality 0 ", refusal.Message);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Random_polytopes_give_feasible_vertices_with_true_and_useful_errors(
        double bound, int decades, int digits)
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var planted = new Planted(seed, bound, decades, digits);
            using Polytope polytope = planted.System.Build();
            Assert.True(polytope.Contains(planted.Point, 1e-14));
            foreach (double[] direction in (double[][])[planted.AnyDirection(), planted.SupportingDirection(), planted.AnyDirection()])
            {
                var vertex = new double[direction.Length];
                double error = polytope.MinimizeLinear(direction, 0, vertex);
                double terms = AbsoluteDot(direction, vertex) + planted.Terms(direction);
                planted.System.AssertFeasible(vertex);
                Assert.True(Dot(direction, vertex) - error <= Dot(direction, planted.Point) + (1e-14 * terms));

                // Where two rows agree to k digits, their rounding moves the optimum 10^k times as far. From 13
                // digits on they count as one row.
                Assert.InRange(error, 0, 1e-11 * Math.Pow(10, digits < 13 ? digits : 0) * terms);
            }
        }
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1, 7)]
    [InlineData(1e7, 0)]
    [InlineData(1e7, 7)]
    public void Random_contradictions_are_proved(double bound, int digits)
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var planted = new Planted(seed, bound, decades: 3, digits);
            planted.Contradict(margin: 1e-3);
            Assert.StartsWith(
                "The polytope is empty", Assert.Throws<ArgumentException>(planted.System.Build).Message, StringComparison.Ordinal);
        }
    }
}
