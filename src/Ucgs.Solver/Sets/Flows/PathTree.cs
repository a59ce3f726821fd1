namespace Ucgs.Sets;

/// <summary>The paths from one origin to all that it reaches.</summary>
internal sealed class PathTree(int origin, int nodes)
{
    /// <summary>The mark of the origin, and of the nodes that it does not reach.</summary>
    public const int NoArc = -1;

    public int Origin => origin;

    /// <summary>The arc by which each node is reached.</summary>
    public int[] Arcs { get; } = new int[nodes];

    /// <summary>The first <see cref="Count"/> are the nodes that have an arc, each before its parent.</summary>
    public int[] Order { get; } = new int[nodes];

    /// <summary>With 0, the next search starts from nothing.</summary>
    public int Count { get; set; }
}
