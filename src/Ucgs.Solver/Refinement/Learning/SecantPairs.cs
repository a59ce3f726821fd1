namespace Ucgs.Refinement;

/// <summary>
/// The latest moves s, each with the change y that it made in the gradient, scaled so that s'y = 1. Rows are padded with
/// zeros to whole cache lines.
/// </summary>
internal sealed class SecantPairs(Workspace workspace, int dimension, int capacity)
{
    private readonly Block _moves = workspace.Doubles(capacity * Block.Padded(dimension));
    private readonly Block _changes = workspace.Doubles(capacity * Block.Padded(dimension));
    private int _next;

    public int Capacity => capacity;

    public int Count { get; private set; }

    public int Stride => (int)Block.Padded(dimension);

    /// <summary>Every y, in the order of <see cref="Slot"/>.</summary>
    public ReadOnlySpan<double> Changes => _changes.Slice(0, Count * Stride);

    public void Clear() => (Count, _next) = (0, 0);

    /// <summary>Where a pair is stored. The newest has the age 0.</summary>
    public int Slot(int age) => (_next - 1 - age + capacity) % capacity;

    public Span<double> Move(int age) => _moves.Row(Slot(age), Stride);

    public Span<double> Change(int age) => _changes.Row(Slot(age), Stride);

    /// <summary>Adds the pair between two points, in place of the oldest if need be. Its s'y is given, and positive.</summary>
    public void Add(
        ReadOnlySpan<double> from,
        ReadOnlySpan<double> to,
        ReadOnlySpan<double> slopeFrom,
        ReadOnlySpan<double> slopeTo,
        double product)
    {
        (_next, Count) = ((_next + 1) % capacity, Math.Min(Count + 1, capacity));
        Write(from, to, 1 / Math.Sqrt(product), Move(0));
        Write(slopeFrom, slopeTo, 1 / Math.Sqrt(product), Change(0));
    }

    private static void Write(ReadOnlySpan<double> from, ReadOnlySpan<double> to, double factor, Span<double> row)
    {
        row.Clear();
        Vec.AddScaledDifference(row[..to.Length], factor, to, from, row[..to.Length]);
    }
}
