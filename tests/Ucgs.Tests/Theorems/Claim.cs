namespace Ucgs.Tests.Theorems;

/// <summary>Assertions that name the quantity and the iteration when they fail.</summary>
internal static class Claim
{
    /// <summary>The rounding forgiven where a bound can be met with equality. The quantities are at most of order 1.</summary>
    public const double Rounding = 1e-11;

    public static void AtMost(double actual, double bound, string what, int k)
    {
        if (!(actual <= bound))
        {
            Assert.Fail($"At iteration {k}, {what} is {actual}, above its bound of {bound}.");
        }
    }

    /// <summary>Equal to twelve digits.</summary>
    public static void Same(double expected, double actual, string what, int k)
    {
        if (!(Math.Abs(expected - actual) <= 1e-12 * Math.Abs(expected)))
        {
            Assert.Fail($"At iteration {k}, {what} is {actual}, not {expected}.");
        }
    }
}
