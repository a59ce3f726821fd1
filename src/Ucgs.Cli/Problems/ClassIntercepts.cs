using Ucgs.IO.Input;
using Ucgs.Sets;

namespace Ucgs.Cli.Problems;

/// <summary>
/// The intercepts of multinomial, which are free of the set. A shift of them all changes nothing, so the solver holds
/// the first still, and the user sees them add up to 0. The others lie in intervals that provably hold their optima.
/// </summary>
internal sealed class ClassIntercepts : IChangeOfVariables
{
    private readonly Matrix _features;
    private readonly double[] _logShares;
    private double _spread;

    /// <param name="samples">With each label a place among the classes.</param>
    /// <param name="classes">Their names.</param>
    public ClassIntercepts(Samples samples, string[] classes)
    {
        var weights = new double[classes.Length];
        for (int row = 0; row < samples.B.Length; row++)
        {
            weights[(int)samples.B[row]] += samples.Weights?[row] ?? 1;
        }

        if (Array.IndexOf(weights, 0) is var empty and >= 0)
        {
            throw new InputException(
                $"{Flags.Intercept.Name} needs weight on every class, but '{classes[empty]}' has none.");
        }

        (_features, Names) = (samples.A, classes);
        _logShares = Array.ConvertAll(weights, weight => Math.Log(weight / weights[0]));
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>
    /// The user's set, with the intervals beside it. At the best intercepts each class's mean probability is its share.
    /// So two intercepts differ from the log of their shares' ratio by at most the largest difference of two scores,
    /// which is at most √2 |a| |x|.
    /// </summary>
    public IFeasibleSet Beside(IFeasibleSet set)
    {
        _spread =
            set.Diameter is { } diameter ? 1.5 * LongestRow() * (diameter + SomeLength(set)) : double.PositiveInfinity;
        double[] lower = [0, .. _logShares[1..].Select(center => center - _spread - 1)];
        double[] upper = [0, .. _logShares[1..].Select(center => center + _spread + 1)];
        return new ProductSet(set, new Box(lower, upper));
    }

    public double[] ForSolver(double[] point)
    {
        double[] own = point[^Names.Count..];
        return [.. point[..^Names.Count],
            .. own.Zip(_logShares, (b, center) => Math.Clamp(b - own[0], center - _spread, center + _spread))];
    }

    public double[] ForUser(double[] point)
    {
        double mean = point[^Names.Count..].Average();
        return [.. point[..^Names.Count], .. point[^Names.Count..].Select(intercept => intercept - mean)];
    }

    private static double SomeLength(IFeasibleSet set)
    {
        var vertex = new double[set.Dimension];
        set.MinimizeLinear([.. Enumerable.Repeat(1.0, set.Dimension)], 0, vertex);
        return vertex.Aggregate(0.0, double.Hypot);
    }

    private double LongestRow()
    {
        var squares = new double[_features.Rows];
        foreach ((int row, _, double value) in _features.Entries())
        {
            squares[row] += value * value;
        }

        return Math.Sqrt(squares.Max());
    }
}
