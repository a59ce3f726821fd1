namespace Ucgs.Tests;

/// <summary>Scalar arithmetic that shares nothing with the kernels, to check them against.</summary>
internal static class Plain
{
    public static double Dot(double[] x, double[] y) => x.Select((value, i) => value * y[i]).Sum();

    public static double Norm(double[] x) => Math.Sqrt(Dot(x, x));

    public static double[] Minus(double[] x, double[] y) => Generate.Vector(x.Length, i => x[i] - y[i]);

    public static double[] Scaled(double[] x, double factor) => Generate.Vector(x.Length, i => factor * x[i]);

    public static double Distance(double[] x, double[] y) => Norm(Minus(x, y));

    public static double[] Times(Matrix a, double[] x) => Generate.Vector(a.Rows, i => x.Select((value, j) => a[i, j] * value).Sum());

    public static double[] TransposeTimes(Matrix a, double[] x) => Generate.Vector(a.Columns, j => x.Select((value, i) => a[i, j] * value).Sum());

    public static void AssertClose(double[] expected, double[] actual, double tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        for (int i = 0; i < expected.Length; i++)
        {
            if (!(Math.Abs(expected[i] - actual[i]) <= tolerance))
            {
                Assert.Fail($"Entry {i} of {expected.Length} is {actual[i]}, not {expected[i]}.");
            }
        }
    }

    public static void AssertRefused(string argument, string words, Func<object> build)
    {
        var error = Assert.ThrowsAny<ArgumentException>(build);
        Assert.Equal(argument, error.ParamName);
        Assert.Contains(words, error.Message);
    }

    /// <summary>
    /// The runtime now and then grows a cache of its own on the thread that compiles a method, so an attempt may be
    /// repeated once. What the product allocates shows both times.
    /// </summary>
    public static void AssertZeroBytes(Func<long> attempt) => Assert.Equal(0, attempt() == 0 ? 0 : attempt());

    public static long BytesAllocatedBy(Action action)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
