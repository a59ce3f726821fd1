namespace Ucgs.Modeling.Tests;

internal static class Checks
{
    /// <summary>Tight enough that a point, which is as good as the root of the gap, has four digits.</summary>
    public static SolverOptions Tight { get; } = new() { Tolerance = 1e-9, RelativeTolerance = 1e-9 };

    public static double[] Numbers(int seed, int count, double scale = 1, double shift = 0) =>
        JobData.Generate(count, i => shift + (2 * scale * JobData.Noise(seed, i)));

    public static DenseMatrix Table(int seed, int rows, int columns) =>
        new(rows, columns, Numbers(seed, rows * columns));

    /// <summary>A definite matrix.</summary>
    public static DenseMatrix Gram(int seed, int order)
    {
        DenseMatrix a = Table(seed, order + 3, order);
        return JobData.Dense(order, order, (i, j) => Enumerable.Range(0, a.Rows).Sum(k => a[k, i] * a[k, j]) / order);
    }

    public static ModelResult Converged(this CompiledModel solver, ModelResult result)
    {
        Assert.True(result.Status == SolveStatus.Converged, $"{result}\n{solver.Explain()}");
        Assert.True(result.HasPoint);
        return result;
    }

    public static double Optimum(this CompiledModel solver) => solver.Converged(solver.Solve()).Value;

    public static double Optimum(this Model model)
    {
        using CompiledModel solver = model.Compile(Tight);
        return solver.Optimum();
    }

    public static void AssertNear(double expected, double actual, double tolerance = 1e-7) =>
        Assert.True(
            Math.Abs(expected - actual) <= tolerance * Math.Max(1, Math.Abs(expected)), $"{actual} is not {expected}.");

    public static void AssertNear(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual, double tolerance = 2e-4)
    {
        Assert.Equal(expected.Length, actual.Length);
        for (int i = 0; i < expected.Length; i++)
        {
            Assert.True(
                Math.Abs(expected[i] - actual[i]) <= tolerance * Math.Max(1, Math.Abs(expected[i])),
                $"Entry {i} is {actual[i]}, and not {expected[i]}.");
        }
    }

    public static void AssertRefused(Func<object> write, params string[] words)
    {
        string message = Assert.ThrowsAny<ArgumentException>(write).Message;
        Assert.All(words, word => Assert.Contains(word, message, StringComparison.Ordinal));
    }

    public static string[] Names(this ReadOnlySpan<Constraint> constraints) =>
        [.. constraints.ToArray().Select(one => one.Name)];

    /// <summary>The bytes that a second run allocates. The first may make the runtime load types.</summary>
    public static long BytesOf(Action work)
    {
        work();
        long before = GC.GetAllocatedBytesForCurrentThread();
        work();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    /// <summary>Adds a cone that never binds, so that nothing keeps its structure.</summary>
    public static void ForceLifting(this Model model) => model.Add(Norm2(model.Variable("idle", 2)) <= 1);
}
