namespace Ucgs.Sets;

/// <summary>
/// A set whose points are sums Σ scaleᵢ shapeᵢ, in which each block chooses its shape from a convex set of its own. So
/// the shapes of different answers of the oracle can be mixed block by block. In a product the blocks do not overlap.
/// </summary>
internal interface IBlocks
{
    int Count { get; }

    /// <summary>Roughly the nonzeros of one shape from every block.</summary>
    long Entries { get; }

    /// <summary>Whether no two blocks share a variable.</summary>
    bool AreDisjoint { get; }

    /// <summary>
    /// A counter that rises when an update may have spoilt earlier shapes, or null if that cannot be told.
    /// </summary>
    long? ShapeRevision { get; }

    /// <summary>Not negative.</summary>
    double ScaleOf(int block);

    /// <summary>Writes a start, unless some block would have to ask its oracle for one.</summary>
    bool TryStart(Span<double> start);

    /// <summary>
    /// Writes the nonzeros of a block's shape in the start or answer that was written last, and counts them.
    /// </summary>
    int ReadShape(int block, ReadOnlySpan<double> point, Span<int> indices, Span<double> values);
}

/// <summary>Any set, as a single block.</summary>
internal sealed class WholeBlock(FeasibleSet set) : IBlocks
{
    public int Count => 1;

    public long Entries => Math.Min(set.VertexNonzeros ?? int.MaxValue, set.Dimension);

    public bool AreDisjoint => true;

    public long? ShapeRevision => set.Revision;

    public double ScaleOf(int block) => 1;

    public bool TryStart(Span<double> start) => set.Blocks?.TryStart(start) ?? set.StartCore(start);

    [MethodImpl(Hot)]
    public int ReadShape(int block, ReadOnlySpan<double> point, Span<int> indices, Span<double> values)
    {
        int count = 0;
        for (int i = 0; i < point.Length; i++)
        {
            if (point[i] != 0)
            {
                (indices[count], values[count]) = (i, point[i]);
                count++;
            }
        }

        return count;
    }
}
