namespace Ucgs.Tests.Objectives;

public sealed class ConvexityTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(0, 1e-100)]
    [InlineData(-3, 1e100)]
    [InlineData(1.7, 1)]
    public void The_least_shift_is_minus_the_least_eigenvalue(double diagonal, double unit)
    {
        // The path of five points has the least eigenvalue -sqrt(3).
        double[] values = [.. Enumerable.Range(0, 25)
            .Select(k => unit * Math.Abs((k / 5) - (k % 5)) switch { 0 => diagonal, 1 => 1, _ => 0 })];
        double expected = (Math.Sqrt(3) - diagonal) * unit;
        foreach (Matrix matrix in new DenseMatrix(5, 5, values).InEveryStorage())
        {
            double shift = Convexity.LeastShift(matrix);
            Assert.InRange(shift, expected * (1 - 1e-9), expected * (1 + 2e-6));
            Assert.Equal(
                ((diagonal * unit) + shift) / 2, new Quadratic(Convexity.Shift(matrix, shift)).Value([0, 0, 1, 0, 0]));
            Plain.AssertRefused("matrix", "not convex", () => new Quadratic(Convexity.Shift(matrix, 0.999 * shift)));
        }
    }

    [Fact]
    public void A_singular_convex_matrix_needs_no_shift() =>
        Assert.Equal(0, Convexity.LeastShift(new DenseMatrix(2, 2, new double[] { 1, 2, 2, 4 })));

    [Fact]
    public void No_shift_mends_asymmetry() =>
        Plain.AssertRefused(
            "matrix", "symmetric", () => Convexity.LeastShift(new DenseMatrix(2, 2, new double[] { 1, 2, 0, 4 })));
}
