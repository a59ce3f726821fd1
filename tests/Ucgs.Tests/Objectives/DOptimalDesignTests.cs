namespace Ucgs.Tests.Objectives;

public class DOptimalDesignTests
{
    // A shift of the points leaves the determinant alone, but makes the columns nearly dependent.
    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    public void A_parabola_is_best_measured_at_the_ends_and_the_middle(double shift)
    {
        var design = new DOptimalDesign(Powers(17, 3, shift));
        var (result, x) = Solving.Solve(design, new Simplex(17), new() { Tolerance = 1e-8 });
        result.AssertSolves(Math.Log(27.0 / 4), 1e-8, digits: 1e-10);
        Plain.AssertClose(Generate.Vector(17, i => i % 8 == 0 ? 1.0 / 3 : 0), x, 1e-3);
    }

    [Fact]
    public void A_design_on_too_few_points_is_infinite_whatever_the_rounding()
    {
        var random = new Random(1);
        var design = new DOptimalDesign(random.Dense(30, 6));
        foreach (int first in Enumerable.Range(0, 200).Select(i => i % 25))
        {
            double[] x = Generate.Vector(30, i => i >= first && i < first + 5 ? random.NextDouble() : 0);
            Assert.Equal(double.PositiveInfinity, design.Value(x));
        }
    }

    [Fact]
    public void A_set_that_cannot_project_is_led_into_the_domain()
    {
        var design = new DOptimalDesign(Generate.Diagonal(Generate.Filled(12, 1)));
        SolveResult result =
            Solving.Solve(design, Solving.OracleOnly(new Simplex(12)), new() { Tolerance = 1e-6 }).Result;
        result.AssertSolves(12 * Math.Log(12), 1e-6);
    }

    [Fact]
    public void Dependent_columns_are_refused()
    {
        Plain.AssertRefused(
            "matrix", "Column 2", () => new DOptimalDesign(Generate.Dense(9, 3, (i, j) => (0.1 * i) + j)));
        Plain.AssertRefused("matrix", "Column 1", () => new DOptimalDesign(Generate.Diagonal(1, 0)));
        Plain.AssertRefused("matrix", "fewer rows", () => new DOptimalDesign(Powers(2, 3, 0)));
    }

    [Fact]
    public void An_update_allocates_nothing_and_a_refused_one_changes_nothing()
    {
        var design = new DOptimalDesign(Powers(5, 3, 0));
        double[] x = Generate.Filled(5, 0.2);
        (double before, Action undo) = (design.Value(x), design.Snapshot());
        Assert.Throws<ArgumentException>(() => design.UpdateMatrix(Generate.Dense(5, 3, (_, _) => 1)));
        Assert.Equal(before, design.Value(x));

        Matrix other = new Random(2).Dense(5, 3).AsSparse();
        Plain.AssertZeroBytes(() => Plain.BytesAllocatedBy(() => design.UpdateMatrix(other)));
        Assert.Equal(new DOptimalDesign(other).Value(x), design.Value(x));
        undo();
        Assert.Equal(before, design.Value(x));
    }

    private static DenseMatrix Powers(int points, int order, double shift) =>
        Generate.Dense(points, order, (i, j) => Math.Pow(shift - 1 + (2.0 * i / (points - 1)), j));
}
