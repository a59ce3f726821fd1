namespace Ucgs.Sets;

/// <summary>
/// The rows of X a, for a few vectors a, which come last among all rows. Together they name every entry of X. But in
/// factors they are V (V'a), which costs no more than reading V.
/// </summary>
/// <param name="vectors">Each a.</param>
/// <param name="scales">What each of all the rows was multiplied by.</param>
internal sealed class NullRows(double[][] vectors, double[] scales)
{
    private readonly Block _sum = Block.Allocate(Panel.Padded(vectors[0].Length));
    private readonly Block _weights = Block.Allocate(vectors[0].Length);
    private readonly int _first = scales.Length - (vectors.Length * vectors[0].Length);

    /// <summary>Adds U V'a to these rows' activities.</summary>
    [MethodImpl(Hot)]
    public void AddProducts(Panel left, Panel right, Span<double> activities)
    {
        int row = _first;
        foreach (double[] vector in vectors)
        {
            ReadOnlySpan<double> sum = Combine(right, vector);
            for (int i = 0; i < left.Rows; i++, row++)
            {
                activities[row] += scales[row] * Vec.Dot(left[i], sum);
            }
        }
    }

    /// <summary>product += factor (y a' + a y') V / 2, for these rows' multipliers y.</summary>
    public void AddAdjoint(double factor, ReadOnlySpan<double> multipliers, Panel v, Panel product)
    {
        for (int k = 0, row = _first; k < vectors.Length; k++, row += v.Rows)
        {
            Vec.Multiply(multipliers.Slice(row, v.Rows), scales.AsSpan(row, v.Rows), _weights);
            AddOuter(factor / 2, _weights, Combine(v, vectors[k]), product);
            AddOuter(factor / 2, vectors[k], Combine(v, _weights), product);
        }
    }

    [MethodImpl(Hot)]
    private static void AddOuter(double factor, ReadOnlySpan<double> column, ReadOnlySpan<double> row, Panel product)
    {
        for (int i = 0; i < product.Rows; i++)
        {
            Vec.AddScaled(product[i], factor * column[i], row, product[i]);
        }
    }

    // V'w.
    [MethodImpl(Hot)]
    private Span<double> Combine(Panel v, ReadOnlySpan<double> weights)
    {
        var sum = new Panel(_sum, 1, v.Columns);
        PanelProducts.Multiply(Compute.Managed, Panel.Reading(weights, 1, v.Rows), v, sum);
        return sum[0];
    }
}
