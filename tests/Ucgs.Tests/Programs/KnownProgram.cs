using Ucgs.Programs;

namespace Ucgs.Tests.Programs;

/// <summary>A small program around a chosen solution, in the form that a solver of programs takes.</summary>
internal sealed class KnownProgram
{
    public const int N = 8;
    private const double None = double.PositiveInfinity;

    private readonly DenseMatrix _a;
    private readonly double[] _low, _high, _lower, _upper, _linear;
    private readonly ConicSet _set;

    /// <summary>Row 0 is an equality, rows 1 and 2 are tight, and the last is the sum of those two if dependent.</summary>
    public KnownProgram(int seed, int rank, bool dependent = false, bool boxed = true)
    {
        var random = new Random(seed);
        double[] Quarters() => Generate.Vector(N, _ => random.Next(-8, 9) / 4.0);
        double[][] rows = [.. Enumerable.Range(0, 6).Select(_ => Quarters())];
        double[][] root = [.. Enumerable.Range(0, rank).Select(_ => Quarters())];
        rows[5] = dependent ? Generate.Vector(N, j => rows[1][j] + rows[2][j]) : rows[5];
        (_a, X) = (Generate.Rows(rows), Quarters());
        Q = Generate.Dense(N, N, (i, j) => root.Sum(row => row[i] * row[j]));
        double[] activity = Plain.Times(_a, X), bent = Plain.Times(Q, X);
        double[] push = Plain.TransposeTimes(_a, [-1.5, 0.5, 2, 0, 0, 0]);
        _low = Generate.Vector(6, i => i == 0 ? activity[i] : i == 3 ? activity[i] - 1 : -None);
        _high = Generate.Vector(6, i => activity[i] + (i < 3 || (i == 5 && dependent) ? 0 : 1));
        _lower = Generate.Vector(N, j => j == 0 ? X[j] : boxed ? -4 : -None);
        _upper = Generate.Vector(N, j => j == 1 ? X[j] : boxed ? 4 : None);
        _linear = Generate.Vector(N, j => -bent[j] - push[j] + (j == 0 ? 1 : j == 1 ? -2 : 0));
        _set = new ConicSet(N, _a, _low, _high, _lower, _upper);
        (Splitting, Model) = (Split(_set), new DenseModel(N, Block.CopyOf(Q.Values.Span)));
    }

    public double[] X { get; }

    public DenseMatrix Q { get; }

    public VariableSplitting Splitting { get; }

    public DenseModel Model { get; }

    public static Workspace NewWorkspace() => new(new BufferPool(0));

    public static VariableSplitting Split(ConicSet set)
    {
        var splitting = new VariableSplitting(NewWorkspace(), set.Data, set.Dimension);
        splitting.Read();
        return splitting;
    }

    /// <summary>A feasible point that is not the solution.</summary>
    public double[] Start()
    {
        var start = new double[N];
        _set.TryGetStart(start);
        return start;
    }

    public double[] Slope(double[] x) => [.. Plain.Times(Q, x).Zip(_linear, (a, b) => a + b)];

    /// <summary>Makes the dependent row ask for more than its two parts allow.</summary>
    public void Contradict()
    {
        (_low[5], _high[5]) = (_high[5] + 0.125, None);
        _set.UpdateSides(_low, _high);
        Splitting.Read();
    }

    /// <summary>The point is feasible and as good as the solution, and the splitting's multipliers show it.</summary>
    public void AssertOptimal(double[] x, double tolerance)
    {
        double[] y = Splitting.Multipliers.ToArray(), activity = Plain.Times(_a, x);
        double[] reduced = [.. Slope(x).Zip(Plain.TransposeTimes(_a, y), (a, b) => a + b)];
        Assert.Equal(Value(X), Value(x), tolerance);
        Assert.All(y, (rate, i) => AssertComplementary(rate, activity[i], _low[i], _high[i], 1e-9, tolerance));
        Assert.All(reduced, (rate, j) => AssertComplementary(-rate, x[j], _lower[j], _upper[j], 0, tolerance));
    }

    /// <summary>The splitting's multipliers combine the rows into one that no point of the box satisfies.</summary>
    public void AssertFarkasVector()
    {
        double[] y = Splitting.Multipliers.ToArray();
        double most = y.Select((rate, i) => rate == 0 ? 0 : rate * (rate > 0 ? _high : _low)[i]).Sum();
        double least = Plain.TransposeTimes(_a, y)
            .Select((a, j) => Math.Abs(a) < 1e-11 * Plain.Norm(y) ? 0 : a * (a > 0 ? _lower : _upper)[j]).Sum();
        Assert.True(least > most + (1e-6 * Plain.Norm(y)));
    }

    private static void AssertComplementary(double rate, double value, double low, double high, double off, double tolerance)
    {
        Assert.InRange(value, low - off, high + off);
        Assert.InRange(Math.Abs(rate) * Math.Min(1, Math.Abs((rate > 0 ? high : low) - value)), 0, tolerance);
    }

    private double Value(double[] x) => (Plain.Dot(x, Plain.Times(Q, x)) / 2) + Plain.Dot(x, _linear);
}
