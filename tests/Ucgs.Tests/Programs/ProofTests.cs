using Ucgs.Programs;
using static Ucgs.Tests.Generate;
using static Ucgs.Tests.Programs.KnownProgram;

namespace Ucgs.Tests.Programs;

/// <summary>The dual gap, and the checks of Farkas vectors and rays.</summary>
public class ProofTests
{
    private const double None = double.PositiveInfinity;

    [Fact]
    public void Any_multipliers_give_a_true_gap_and_the_right_ones_a_tight_one()
    {
        var random = new Random(1);
        for (int seed = 0; seed < 50; seed++)
        {
            var program = new KnownProgram(seed, rank: 0);
            var (gap, x) = (new DualGap(NewWorkspace(), program.Splitting), program.Start());
            double[] slope = program.Slope(x), right = [-1.5, 0.5, 2, 0, 0, 0];
            double fall = Plain.Dot(slope, Plain.Minus(x, program.X));
            foreach (double noise in (double[])[0, 1e-12, 1e-3, 1e3])
            {
                Plain.Minus(right, random.Normals(6, noise)).CopyTo(program.Splitting.Multipliers);
                Assert.InRange(gap.Measure(slope, x), fall - 1e-13, fall + 1e-11 + (1e3 * noise));
            }
        }
    }

    [Fact]
    public void A_missing_bound_is_answered_for_by_curvature_or_by_a_reach()
    {
        var gap = new DualGap(NewWorkspace(), Split(new ConicSet(2, lower: [0, -None], upper: [1, None])));
        Assert.Equal(None, gap.Measure([0, 3], [0, 1]));
        Assert.Equal(3 * 11, gap.Within([0, 3], [10, 10]), 1e-12);
        Assert.Equal(9 / 4.0, gap.Measure([0, 3], [0, 1], new DiagonalModel(NewWorkspace(), 2, 2)), 1e-12);
    }

    [Theory]
    [InlineData(1, -1, 2, None, true)]
    [InlineData(1e-200, -1e-200, 1.000001, None, true)]
    [InlineData(1, -1, 1, None, false)]
    [InlineData(-1, 1, 2, None, false)]
    [InlineData(0, 0, 2, None, false)]
    [InlineData(double.NaN, -1, 2, None, false)]
    [InlineData(1, -1.000001, 2, None, false)]
    [InlineData(1, -1.000001, 2, 10, true)]
    [InlineData(1, -1.000001, 2, 1e9, false)]
    public void A_Farkas_vector_must_hold_on_the_whole_box(double first, double second, double low, double bound, bool proves)
    {
        var set = new ConicSet(2, Rows([1, 1], [1, 1]), [-None, low], [1, None], Filled(2, -bound), Filled(2, bound));
        Assert.Equal(proves, Split(set).Constraints.ProvesEmpty([first, second], new double[2], new double[2]));
    }

    [Theory]
    [InlineData(1, 1, 2, true)]
    [InlineData(1, 1.1, 2, true)]
    [InlineData(1, 1 - 1e-9, 2, false)]
    [InlineData(1, 1, 1 - 1e-9, false)]
    [InlineData(-1, 1, 2, false)]
    [InlineData(0, 0, 0, false)]
    [InlineData(1, double.NaN, 2, false)]
    public void A_ray_must_keep_every_row_and_cone_and_go_downhill(double x, double y, double z, bool proves)
    {
        // x - y ≤ 5 and |y| ≤ z + 100, for the cost -x.
        var set = new ConicSet(
            3, Rows([1, -1, 0]), high: [5], coneMatrix: Rows([0, 0, 1], [0, 1, 0]), coneOffsets: [100, 0], cones: [Cone.SecondOrder(2)]);
        Assert.Equal(proves, Split(set).Constraints.ProvesDescent([x, y, z], [-1, 0, 0]));
    }

    [Fact]
    public void A_ray_must_be_flat()
    {
        var model = new DenseModel(2, Block.CopyOf([1e12, 1e6, 1e6, 1]));
        Assert.True(model.IsFlatAlong([1, -1e6], new double[2]));
        Assert.False(model.IsFlatAlong([1, -1e6 + 1e-3], new double[2]));
    }
}
