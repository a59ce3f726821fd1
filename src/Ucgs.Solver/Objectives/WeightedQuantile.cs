namespace Ucgs.Objectives;

/// <summary>Hoare's selection, with weights.</summary>
internal static class WeightedQuantile
{
    /// <summary>
    /// The least key such that those up to it weigh at least <paramref name="mass"/>, or the greatest if all of them do
    /// not. The keys are finite. Both spans are reordered.
    /// </summary>
    [MethodImpl(Hot)]
    public static double Find(Span<double> keys, Span<double> weights, double mass)
    {
        // Pivots at scattered places keep the time linear on ordered data too.
        for (ulong place = 1; ; place = (place * 6364136223846793005) + 1442695040888963407)
        {
            double pivot = keys[(int)((place >> 33) % (ulong)keys.Length)];
            int below = MoveToFront(keys, weights, pivot);
            double lighter = Vec.Sum(weights[..below]);
            if (below > 0 && lighter >= mass)
            {
                keys = keys[..below];
                weights = weights[..below];
                continue;
            }

            int upTo = below + MoveToFront(keys[below..], weights[below..], Math.BitIncrement(pivot));
            mass -= lighter + Vec.Sum(weights[below..upTo]);
            if (mass <= 0 || upTo == keys.Length)
            {
                return pivot;
            }

            keys = keys[upTo..];
            weights = weights[upTo..];
        }
    }

    // Moves the keys below a limit to the front, with no branch on them, and returns their number.
    [MethodImpl(Hot)]
    private static int MoveToFront(Span<double> keys, Span<double> weights, double limit)
    {
        int front = 0;
        for (int i = 0; i < keys.Length; i++)
        {
            (double key, double weight) = (keys[i], weights[i]);
            (keys[i], weights[i]) = (keys[front], weights[front]);
            (keys[front], weights[front]) = (key, weight);
            front += key < limit ? 1 : 0;
        }

        return front;
    }
}
