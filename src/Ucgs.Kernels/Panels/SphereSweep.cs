namespace Ucgs.Kernels;

/// <summary>One sweep of successive over-relaxation for ⟨C, V V'⟩, with each row of V on a sphere.</summary>
internal static unsafe class SphereSweep
{
    /// <summary>
    /// Row by row, finds the best vᵢ given the others, which is u = -radiusᵢ g / |g| for g = Σ Cᵢⱼ vⱼ over j ≠ i, and
    /// puts u + momentum (u - vᵢ) back on the sphere. For a momentum within [0, 1) the value never rises.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Run(
        SparseMatrix cost, ReadOnlySpan<double> radii, double momentum, Panel v, Span<double> scratch)
    {
        RequireFit(cost.Rows == v.Rows && cost.Columns == v.Rows && radii.Length == v.Rows);
        RequireFit(v.Columns % Panel.Group == 0 && scratch.Length >= v.Columns);
        nint width = v.Columns, stride = v.Stride;
        fixed (int* starts = cost.RowStarts.Span, columns = cost.ColumnIndices.Span)
        fixed (double* entries = cost.Values.Span, rows = v.Values, pull = scratch)
        {
            for (int i = 0; i < radii.Length; i++)
            {
                double* own = rows + (i * stride);
                Lanes squares = Lanes.Zero, overlaps = squares, lengths = squares;
                for (nint k = 0; k < width; k += Panel.Group)
                {
                    Lanes low = Lanes.Zero, high = low;
                    for (nint at = starts[i], end = starts[i + 1]; at < end; at++)
                    {
                        if (columns[at] != i)
                        {
                            double* other = rows + (columns[at] * stride) + k;
                            low = MulAdd(All(entries[at]), Load(other), low);
                            high = MulAdd(All(entries[at]), Load(other + 4), high);
                        }
                    }

                    low.Store(pull + k);
                    high.Store(pull + k + 4);
                    Lanes first = Load(own + k), second = Load(own + k + 4);
                    squares = MulAdd(low, low, MulAdd(high, high, squares));
                    overlaps = MulAdd(low, first, MulAdd(high, second, overlaps));
                    lengths = MulAdd(first, first, MulAdd(second, second, lengths));
                }

                // The new row is a g + b vᵢ, whose length follows from the three sums.
                double square = Total(squares), a = -(1 + momentum) * radii[i], b = -momentum * Math.Sqrt(square);
                double length = (a * a * square) + (2 * a * b * Total(overlaps)) + (b * b * Total(lengths));
                if (length > 1e-280)
                {
                    double scale = radii[i] / Math.Sqrt(length);
                    for (nint k = 0; k < width; k += 4)
                    {
                        MulAdd(All(scale * a), Load(pull + k), All(scale * b) * Load(own + k)).Store(own + k);
                    }
                }
            }
        }
    }
}
