namespace Ucgs.Basics;

/// <summary>The weights of a convex combination.</summary>
internal static class Mixture
{
    /// <summary>Takes a step, or as much of it as keeps them all from going negative. Returns that share, and who blocked it or -1.</summary>
    [MethodImpl(Hot)]
    public static (double Length, int Blocked) Advance(Span<double> weights, ReadOnlySpan<double> step)
    {
        (double length, int blocked) = (1, -1);
        for (int i = 0; i < weights.Length; i++)
        {
            if (weights[i] + (length * step[i]) <= 0)
            {
                (length, blocked) = (weights[i] == 0 ? 0 : weights[i] / -step[i], i);
            }
        }

        Vec.AddScaled(weights, length, step, weights);
        Vec.Excess(weights, 0, weights);
        return (length, blocked);
    }
}
