namespace Ucgs.Sets;

/// <summary>A ball that is {|xⱼ - cⱼ| ≤ cap r, Σ wⱼ |xⱼ - cⱼ| ≤ total r}, as constraints. An infinite share is no constraint.</summary>
internal sealed class AbsoluteBall(NormBall ball, Block weights, double cap, double total) : IPolyhedral
{
    public Outline Outline => double.IsFinite(total) ? new(1, ball.Dimension, Layers: 1) : default;

    /// <summary>Whether it is one absolute row and nothing else.</summary>
    public bool IsOneRow => double.IsInfinity(cap);

    public void WriteBounds(VariableSplitting splitting, int first)
    {
        Span<double> lower = splitting.Cuts(0)[first..], upper = splitting.Cuts(splitting.Pieces)[first..];
        for (int j = 0; j < ball.Dimension; j++)
        {
            // Without a cap the bounds are well outside the ball, so that only the row is ever tight.
            double reach = ball.Radius * (IsOneRow ? 2 * total / (weights.Length == 0 ? 1 : weights[j]) : cap);
            double middle = ball.Center.IsEmpty ? 0 : ball.Center[j];
            (lower[j], upper[j]) = (middle - reach, middle + reach);
        }

        splitting.WriteCuts(0, first, double.IsFinite(total) ? ball.Center : default);
    }

    public void WriteRows(VariableSplitting splitting, int first)
    {
        if (double.IsFinite(total))
        {
            splitting.WriteAbsoluteRow(first, ball.Dimension, weights, ball.Center, total * ball.Radius);
        }
    }
}
