namespace Ucgs.Diagnostics;

/// <summary>Seeded directions, and points of a set as mixtures of those already known.</summary>
internal sealed class Sampler(int dimension, int seed)
{
    private readonly SeededRandom _random = new(seed);

    /// <summary>The points of the set that are known so far.</summary>
    public List<double[]> Points { get; } = [];

    /// <summary>from + share (to - from). Rounding never takes an entry outside its two ends unless the share is.</summary>
    public static double[] Between(double[] from, double[] to, double share) =>
    [
        .. from.Zip(to, (a, b) => share is >= 0 and <= 1 ? Math.Clamp(a + (share * (b - a)), Math.Min(a, b), Math.Max(a, b)) : a + (share * (b - a))),
    ];

    public static double[] Difference(double[] left, double[] right) => [.. left.Zip(right, (a, b) => a - b)];

    public double[] Vector(Func<int, double> entry) => [.. Enumerable.Range(0, dimension).Select(entry)];

    public double[] Direction() => Vector(_ => _random.NextNormal());

    public double[] Known() => Points[(int)(_random.NextUniform() * Points.Count)];

    public double[] Mixture()
    {
        double[] point = Known();
        for (int count = 2; count <= 6; count++)
        {
            point = Between(point, Known(), (0.5 + _random.NextUniform()) / count);
        }

        return point;
    }

    /// <summary>The mean of the known points, which is well inside most sets.</summary>
    public double[] Centre() => Points.Index().Aggregate(Points[0], (mean, next) => Between(mean, next.Item, 1.0 / (next.Index + 1)));

    /// <summary>The greatest magnitude of each coordinate among the known points.</summary>
    public double[] Reach() => Vector(j => Points.Max(point => Math.Abs(point[j])));
}
