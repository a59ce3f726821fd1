namespace Ucgs.Refinement;

/// <summary>
/// The latest moves s, each with the change y that it made in the gradient, scaled so that s'y = 1. Rows are padded
/// with zeros to whole cache lines.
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

    /// <summary>
    /// Adds the pair between two points, in place of the oldest if need be. Its s'y is given, and positive.
    /// </summary>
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

    /// <summary>
    /// Makes the newest pair conjugate to the one before, if f looks quadratic along both. That is the pair that an
    /// exact line search would have left, so on a quadratic the steps become those of conjugate gradients.
    /// </summary>
    public void Conjugate()
    {
        const double MostAsymmetry = 0.1, LeastLeft = 1e-3;
        if (Count < 2)
        {
            return;
        }

        double along = Vec.Dot(Move(0), Change(1)), across = Vec.Dot(Change(0), Move(1)), left = 1 - (along * across);
        if (along * across > 0 && left > LeastLeft && Math.Abs(along - across) < MostAsymmetry * left)
        {
            Vec.AddScaled(Move(0), -along, Move(1), Move(0));
            Vec.AddScaled(Change(0), -across, Change(1), Change(0));
            Vec.Scale(Move(0), 1 / Math.Sqrt(left), Move(0));
            Vec.Scale(Change(0), 1 / Math.Sqrt(left), Change(0));
        }
    }

    private static void Write(ReadOnlySpan<double> from, ReadOnlySpan<double> to, double factor, Span<double> row)
    {
        row.Clear();
        Vec.AddScaledDifference(row[..to.Length], factor, to, from, row[..to.Length]);
    }
}
