namespace Ucgs.Kernels;

/// <summary>Gaussian elimination with partial pivoting, for a small system that is not symmetric.</summary>
internal static class Elimination
{
    /// <summary>Replaces a row-major matrix by its LU factors. False if it is singular, or not finite.</summary>
    [MethodImpl(Hot)]
    public static bool TryFactor(Span<double> matrix, Span<int> swaps)
    {
        int order = swaps.Length;
        for (int k = 0; k < order; k++)
        {
            int best = k;
            for (int i = k + 1; i < order; i++)
            {
                best = Math.Abs(matrix[(i * order) + k]) > Math.Abs(matrix[(best * order) + k]) ? i : best;
            }

            Span<double> pivots = matrix.Slice(k * order, order);
            Span<double> other = matrix.Slice((swaps[k] = best) * order, order);
            for (int j = 0; j < order && best != k; j++)
            {
                (pivots[j], other[j]) = (other[j], pivots[j]);
            }

            if (!double.IsNormal(pivots[k]))
            {
                return false;
            }

            for (int i = k + 1; i < order; i++)
            {
                Span<double> row = matrix.Slice(i * order, order);
                row[k] /= pivots[k];
                Vec.AddScaled(row[(k + 1)..], -row[k], pivots[(k + 1)..], row[(k + 1)..]);
            }
        }

        return true;
    }

    /// <summary>Replaces a right-hand side by the solution.</summary>
    public static void Solve(ReadOnlySpan<double> factors, ReadOnlySpan<int> swaps, Span<double> side)
    {
        int order = swaps.Length;
        for (int i = 0; i < order; i++)
        {
            (side[i], side[swaps[i]]) = (side[swaps[i]], side[i]);
            side[i] -= Vec.Dot(factors.Slice(i * order, i), side[..i]);
        }

        for (int i = order - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = factors.Slice(i * order, order);
            side[i] = (side[i] - Vec.Dot(row[(i + 1)..], side[(i + 1)..])) / row[i];
        }
    }
}
