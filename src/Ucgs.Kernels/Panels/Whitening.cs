namespace Ucgs.Kernels;

/// <summary>Makes the columns of a panel orthonormal, in their order, from their Gram matrix alone.</summary>
internal sealed class Whitening(int capacity)
{
    // Of a column's squared length, at least this share must be new. The rest would magnify rounding too much.
    private const double LeastNovelty = 1e-9;

    private readonly Block _rows = Block.Allocate((long)capacity * capacity), _overlaps = Block.Allocate(capacity);
    private readonly Block _gram = Block.Allocate((long)capacity * capacity);
    private readonly Block _mixing = Block.Allocate((long)capacity * capacity);
    private int _order;

    /// <summary>A'A, for the panel last measured.</summary>
    public Panel Gram => new(_gram, _order, _order);

    /// <summary>
    /// The triangle C for which A C is orthonormal, but for a zero in place of each dependent column.
    /// </summary>
    public Panel Mixing => new(_mixing, _order, _order);

    public void Measure(Compute compute, Panel panel)
    {
        int order = _order = panel.Columns;
        PanelProducts.Gram(compute, panel, Gram);

        // Gram-Schmidt on coefficients: row j says how to mix the panel's columns into the j-th orthonormal one.
        for (int j = 0; j < order; j++)
        {
            ReadOnlySpan<double> earlier = _rows.Slice(0, j * order);
            Span<double> row = _rows.Row(j, order), overlaps = _overlaps.Slice(0, j);
            DenseRows.Dot(earlier, Gram[j], overlaps);
            double square = Gram[j][j], novel = square - Vec.Dot(overlaps, overlaps);
            row.Clear();
            if (novel > LeastNovelty * square && novel > 1e-280)
            {
                row[j] = -1;
                DenseRows.Add(earlier, overlaps, row);
                Vec.Scale(row, -1 / Math.Sqrt(novel), row);
            }
        }

        MatrixProducts.Transpose(order, order, _rows, _mixing);
    }

    /// <summary>Writes the orthonormal columns. The destination may not overlap the panel.</summary>
    public void Orthonormalize(Compute compute, Panel panel, Panel destination)
    {
        Measure(compute, panel);
        PanelProducts.Multiply(compute, panel, Mixing, destination);
    }
}
