namespace Ucgs.Sets;

/// <summary>{Σ wᵢ |x - c|₍ᵢ₎ ≤ r}, where the magnitudes are sorted largest first: the ball of the OWL or SLOPE norm.</summary>
public sealed class OrderedWeightBall : NormBall
{
    private const int MostNewtonSteps = 200;

    private readonly Block _weights, _sorted, _pooled, _poolSums, _poolWeights;
    private readonly int[] _order, _poolSizes;

    /// <summary>Builds the set.</summary>
    /// <param name="weights">w: never rising, never negative, and with a positive first entry.</param>
    /// <param name="radius">r, not negative.</param>
    /// <param name="center">c; zero if empty.</param>
    public OrderedWeightBall(ReadOnlySpan<double> weights, double radius = 1, ReadOnlySpan<double> center = default)
        : base(weights.Length, radius, center)
    {
        Require.NonNegative(weights, Dimension);
        for (int i = 0; i < Dimension; i++)
        {
            if (i == 0 ? weights[0] == 0 : weights[i] > weights[i - 1])
            {
                throw Require.Entry(weights, i, i == 0 ? "be positive" : "not exceed the one before it", nameof(weights));
            }
        }

        (_weights, _sorted, _pooled) = (Block.CopyOf(weights), Block.Allocate(Dimension), Block.Allocate(Dimension));
        (_poolSums, _poolWeights, _order, _poolSizes) = (Block.Allocate(Dimension), Block.Allocate(Dimension), new int[Dimension], new int[Dimension]);
        Sorting.Prepare();
    }

    /// <inheritdoc/>
    public override bool CanProject => true;

    // A vertex has k entries of magnitude 1 / (w₁ + ... + wₖ).
    private protected override double UnitReach
    {
        get
        {
            (double reach, double total) = (0, 0);
            for (int k = 1; k <= Dimension; k++)
            {
                reach = Math.Max(reach, Math.Sqrt(k) / (total += _weights[k - 1]));
            }

            return reach;
        }
    }

    /// <summary>The K-norm ball: the k largest magnitudes of x - c add up to at most r.</summary>
    /// <param name="dimension">The number of variables.</param>
    /// <param name="k">From 1 to the dimension.</param>
    /// <param name="radius">r, not negative.</param>
    /// <param name="center">c; zero if empty.</param>
    public static OrderedWeightBall KNorm(int dimension, int k, double radius = 1, ReadOnlySpan<double> center = default)
    {
        Block weights = Block.Filled(Require.Between(dimension, 1, int.MaxValue), 0);
        weights.Slice(0, Require.Between(k, 1, dimension)).Fill(1);
        return new OrderedWeightBall(weights, radius, center);
    }

    [MethodImpl(Hot)]
    private protected override double MinimizeOnUnit(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        Vec.Normalize(direction, vertex);
        SortMagnitudes(vertex);
        (double gain, double total, double bestRatio, double bestTotal, int count) = (0, 0, -1, 1, 0);
        for (int k = 0; k < Dimension; k++)
        {
            (gain, total) = (gain + _sorted[k], total + _weights[k]);
            (bestRatio, bestTotal, count) = gain / total > bestRatio ? (gain / total, total, k + 1) : (bestRatio, bestTotal, count);
        }

        vertex.Clear();
        foreach (int i in _order.AsSpan(0, count))
        {
            vertex[i] = -Math.CopySign(1 / bestTotal, direction[i]);
        }

        return 0;
    }

    private protected override double Norm(Span<double> offset)
    {
        SortMagnitudes(offset);
        return Vec.Dot(_sorted, _weights);
    }

    // The norm of the proximal point is convex and piecewise linear in its multiplier, so Newton's method rises to the root.
    private protected override void ProjectOffset(Span<double> offset, Span<double> nearest)
    {
        SortMagnitudes(offset);
        double multiplier = 0, norm = Shrink(multiplier, out double slope);
        for (int step = 0; step < MostNewtonSteps && multiplier + ((norm - Radius) / slope) is var next && next > multiplier; step++)
        {
            norm = Shrink(multiplier = next, out slope);
        }

        // From so far away that nothing is left of the differences, the nearest point is the oracle's.
        if (norm == 0 && multiplier > 0)
        {
            Vec.Scale(offset, -1, offset);
            MinimizeOnUnit(offset, 0, nearest);
            Vec.Scale(nearest, Radius, nearest);
            return;
        }

        double correction = multiplier > 0 || norm > Radius ? Radius / norm : 1;
        for (int k = 0; k < Dimension; k++)
        {
            nearest[_order[k]] = Math.CopySign(correction * _pooled[k], offset[_order[k]]);
        }
    }

    private void SortMagnitudes(ReadOnlySpan<double> x)
    {
        Vec.Absolute(x, _sorted);
        Vec.Scale(_sorted, -1, _sorted);
        Sorting.Ascending(_sorted, _order);
        Vec.Absolute(_sorted, _sorted);
    }

    // Subtracts multiplier w, and pools neighbours that then rise. Returns the result's norm, and how fast that falls.
    [MethodImpl(Hot)]
    private double Shrink(double multiplier, out double slope)
    {
        Span<double> sums = _poolSums, weights = _poolWeights;
        int pools = 0;
        for (int k = 0; k < Dimension; k++)
        {
            (double sum, double weight, int size) = (_sorted[k] - (multiplier * _weights[k]), _weights[k], 1);
            for (; pools > 0 && sums[pools - 1] / _poolSizes[pools - 1] <= sum / size; pools--)
            {
                (sum, weight, size) = (sum + sums[pools - 1], weight + weights[pools - 1], size + _poolSizes[pools - 1]);
            }

            (sums[pools], weights[pools], _poolSizes[pools]) = (sum, weight, size);
            pools++;
        }

        slope = 0;
        for (int pool = 0, first = 0; pool < pools; first += _poolSizes[pool++])
        {
            _pooled.Slice(first, _poolSizes[pool]).Fill(Math.Max(0, sums[pool] / _poolSizes[pool]));
            slope += sums[pool] > 0 ? weights[pool] * weights[pool] / _poolSizes[pool] : 0;
        }

        return Vec.Dot(_pooled, _weights);
    }
}
