namespace Ucgs.Basics;

/// <summary>Measures steps in a solver's metric. With none it is the Euclidean norm, and costs nothing extra.</summary>
internal sealed class MetricNorm(Workspace workspace, int dimension, Metric? metric)
{
    private readonly Block _difference = workspace.Doubles(metric is null ? 0 : dimension);
    private readonly Block _product = workspace.Doubles(metric is null ? 0 : dimension);

    public Metric? Metric => metric;

    /// <summary>H d, which the next call may overwrite.</summary>
    public ReadOnlySpan<double> Apply(ReadOnlySpan<double> direction)
    {
        metric?.Multiply(direction, _product);
        return metric is null ? direction : _product;
    }

    public double DistanceSquared(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        if (metric is null)
        {
            return Vec.DistanceSquared(x, y);
        }

        Vec.AddScaled(x, -1, y, _difference);
        return Math.Max(0, Vec.Dot(_difference, Apply(_difference)));
    }

    /// <summary>The squared length of a move that has been measured in the Euclidean norm.</summary>
    public double LengthSquared(in Move move, ReadOnlySpan<double> from, ReadOnlySpan<double> to) =>
        metric is null ? move.LengthSquared : DistanceSquared(to, from);

    /// <summary>destination = gradient + factor H (x - center).</summary>
    public void AddPull(ReadOnlySpan<double> gradient, double factor, ReadOnlySpan<double> x, ReadOnlySpan<double> center, Span<double> destination)
    {
        if (metric is null)
        {
            Vec.AddScaledDifference(gradient, factor, x, center, destination);
            return;
        }

        Vec.AddScaled(x, -1, center, _difference);
        Vec.AddScaled(gradient, factor, Apply(_difference), destination);
    }

    /// <summary>A gradient's length in the dual norm, going by H's diagonal alone.</summary>
    public double SlopeOf(ReadOnlySpan<double> gradient)
    {
        if (metric is null)
        {
            return Vec.Norm(gradient);
        }

        Vec.Divide(gradient, metric.Weights, _product);
        return Math.Sqrt(Vec.Dot(gradient, _product));
    }
}
