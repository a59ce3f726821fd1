namespace Ucgs.Sets;

/// <summary>{|x - c| ≤ r} in the Euclidean norm.</summary>
/// <param name="dimension">The number of variables.</param>
/// <param name="radius">r, not negative.</param>
/// <param name="center">c; zero if empty.</param>
public sealed class L2Ball(int dimension, double radius = 1, ReadOnlySpan<double> center = default) : NormBall(dimension, radius, center)
{
    /// <inheritdoc/>
    public override bool CanProject => true;

    internal override bool IsRound => true;

    /// <summary>Writes the unit vector against a direction of any scale, or 0 against 0.</summary>
    internal static void Oppose(ReadOnlySpan<double> direction, Span<double> vertex)
    {
        if (Vec.Normalize(direction, vertex) > 0)
        {
            Vec.Scale(vertex, -1 / Vec.Norm(vertex), vertex);
        }
    }

    internal static void Project(ReadOnlySpan<double> x, double radius, Span<double> nearest) => Vec.Scale(x, Math.Min(1, radius / Vec.Norm(x)), nearest);

    private protected override double MinimizeOnUnit(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        Oppose(direction, vertex);
        return 0;
    }

    private protected override double Norm(Span<double> offset) => Vec.Norm(offset);

    private protected override void ProjectOffset(Span<double> offset, Span<double> nearest) => Project(offset, Radius, nearest);
}
