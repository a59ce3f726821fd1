using CsCheck;

namespace Ucgs.Tests.Kernels;

public class VecTests
{
    private const int Guard = 9;

    private static IEnumerable<(double[] X, double[] Y, double[] Z)> EveryLength() =>
        Enumerable.Range(0, 257).Select(n => (new Random(n).Normals(n), new Random(n + 300).Normals(n), new Random(n + 600).Normals(n)));

    // A read past either end meets a NaN.
    private static Span<double> Guarded(double[] x) => ((double[])[.. Generate.Filled(Guard, double.NaN), .. x, .. Generate.Filled(Guard, double.NaN)]).AsSpan(Guard, x.Length);

    private static void AssertWrites(int n, Func<int, double> expected, Action<Span<double>> kernel)
    {
        double[] memory = Generate.Filled(n + (2 * Guard), 7e7);
        kernel(memory.AsSpan(Guard, n));
        Plain.AssertClose(Generate.Vector(memory.Length, i => i < Guard || i >= Guard + n ? 7e7 : expected(i - Guard)), memory, 1e-14);
    }

    [Theory]
    [InlineData(-1.5)]
    [InlineData(1.5)]
    [InlineData(double.NaN)]
    public void The_next_value_outside_its_limits_is_found_from_any_start(double outside)
    {
        (double[] low, double[] high) = (Generate.Filled(11, -1), Generate.Filled(11, 1));
        for (int at = 0; at < 11; at++)
        {
            double[] x = Generate.Vector(11, i => i == at ? outside : (i % 3) - 1);
            Assert.All(Enumerable.Range(0, 12), start => Assert.Equal(start <= at ? at : 11, Vec.NextOutside(x, low, high, start)));
        }
    }

    [Fact]
    public void Reductions_match_a_scalar_loop_at_every_length()
    {
        foreach (var (x, y, _) in EveryLength())
        {
            Assert.Equal(Plain.Dot(x, y), Vec.Dot(Guarded(x), Guarded(y)), 1e-12);
            Assert.Equal(x.Zip(y, (a, b) => Math.Abs(a * b)).Sum(), Vec.AbsoluteDot(Guarded(x), Guarded(y)), 1e-12);
            Assert.Equal(Math.Pow(Plain.Distance(x, y), 2), Vec.DistanceSquared(Guarded(x), Guarded(y)), 1e-11);
            Assert.Equal(x.Sum(), Vec.Sum(Guarded(x)), 1e-12);
            Assert.Equal(x.Sum(Math.Abs), Vec.SumAbsolute(Guarded(x)), 1e-12);
            Assert.Equal(x.Where(a => a > -0.3).Sum(), Vec.Above(Guarded(x), -0.3).Sum, 1e-12);
            Assert.Equal(x.Count(a => a > -0.3), Vec.Above(Guarded(x), -0.3).Count);
            Assert.True(Vec.IsFinite(Guarded(x)));
            if (x.Length > 0)
            {
                Assert.Equal(x.Max(), Vec.Max(Guarded(x)));
                Assert.Equal(Array.IndexOf(x, x.Min()), Vec.IndexOfMin(Guarded(x)));
                Assert.Equal(Array.IndexOf(x, x.MaxBy(Math.Abs)), Vec.IndexOfMaxAbsolute(Guarded(x)));
            }
        }
    }

    [Fact]
    public void Maps_match_a_scalar_loop_and_stay_inside_their_span()
    {
        foreach (var (x, y, z) in EveryLength())
        {
            int n = x.Length;
            double[] high = Generate.Vector(n, i => y[i] + 1);
            AssertWrites(n, i => x[i] + (0.3 * y[i]), d => Vec.AddScaled(x, 0.3, y, d));
            AssertWrites(n, i => x[i] + (2 * (y[i] - z[i])), d => Vec.AddScaledDifference(x, 2, y, z, d));
            AssertWrites(n, i => (0.75 * x[i]) + (0.25 * y[i]), d => Vec.Blend(x, y, 0.25, d));
            AssertWrites(n, i => x[i] * y[i], d => Vec.Multiply(x, y, d));
            AssertWrites(n, i => x[i] / 3, d => Vec.Divide(x, 3, d));
            AssertWrites(n, i => Math.CopySign(x[i], y[i]), d => Vec.CopySign(x, y, d));
            AssertWrites(n, i => Math.Max(x[i] - 0.2, 0), d => Vec.Excess(x, 0.2, d));
            AssertWrites(n, i => Math.Clamp(x[i] + 0.2, y[i], high[i]), d => Vec.Clamp(x, 0.2, y, high, d));
            AssertWrites(n, i => x[i] < 0 ? y[i] : z[i], d => Vec.SelectBySign(x, y, z, d));
        }
    }

    [Fact]
    public void The_fused_pass_blends_and_measures()
    {
        foreach (var (x, y, z) in EveryLength())
        {
            double[] g = new Random(5).Normals(x.Length), blend = Generate.Vector(x.Length, i => (0.6 * y[i]) + (0.4 * x[i]));
            Move move = default;
            AssertWrites(x.Length, i => blend[i], d => move = Vec.BlendAndMeasure(Guarded(y), Guarded(x), 0.4, Guarded(g), Guarded(z), d));
            Assert.Equal(Plain.Dot(g, Plain.Minus(blend, z)), move.Slope, 1e-12);
            Assert.Equal(Math.Pow(Plain.Distance(blend, z), 2), move.LengthSquared, 1e-11);
            Assert.Equal(g.Select((a, i) => Math.Abs(a) * (Math.Abs(blend[i]) + Math.Abs(z[i]))).Sum(), move.Magnitude, 1e-11);
            Assert.Equal(move.Slope, Vec.Measure(g, z, blend).Slope, 1e-12);
        }
    }

    [Fact]
    public void A_blend_never_leaves_the_interval_of_its_ends() =>
        Gen.Select(Gen.Double[-1e9, 1e9], Gen.Double[-1e-3, 1e-3], Gen.Double.Unit).Sample(
            (from, to, weight) =>
            {
                double[] blend = [0];
                Vec.Blend([from], [to], weight, blend);
                return blend[0] >= Math.Min(from, to) && blend[0] <= Math.Max(from, to);
            },
            seed: "0N0XIzNsQ0O2", iter: 2000, threads: 1);

    [Theory]
    [InlineData(1e-300)]
    [InlineData(1e300)]
    public void The_norm_survives_extreme_scales(double scale) => Assert.Equal(5, Vec.Norm([3 * scale, 4 * scale]) / scale, 1e-14);

    [Fact]
    public void A_non_finite_entry_is_found_wherever_it_is()
    {
        for (int at = 0; at < 39; at++)
        {
            Assert.Equal(at, Vec.IndexOfNonFinite(Generate.Vector(39, i => i != at ? 1e308 : at % 2 == 0 ? double.NaN : double.NegativeInfinity)));
        }
    }

    [Fact]
    public void Mismatched_lengths_are_refused() => Assert.Throws<ArgumentException>(() => Vec.Dot(new double[3], new double[4]));
}
