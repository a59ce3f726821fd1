namespace Ucgs.Kernels;

/// <summary>
/// The memory of a panel whose width varies. Columns keep their place and contents when it is widened.
/// </summary>
internal sealed class PanelBuffer(int rows)
{
    private Block _values;
    private int _stride;

    /// <summary>The first columns.</summary>
    public Panel this[int columns] => new(_values, rows, columns, _stride);

    /// <summary>Makes room for so many columns, which allocates unless there is room already.</summary>
    public void Reserve(int columns)
    {
        if (columns <= _stride)
        {
            return;
        }

        // With an odd number of cache lines to a row, a band of columns spreads over the whole cache.
        int stride = Panel.Padded(columns) | Panel.Group;
        Block values = Block.Allocate((long)rows * stride);
        this[_stride].CopyTo(new Panel(values, rows, _stride, stride));
        (_values, _stride) = (values, stride);
    }
}
