namespace Ucgs.Kernels;

/// <summary>
/// Owns the buffers of one solver. A measuring workspace hands out empty ones and only adds up their sizes,
/// so the memory that a solver needs is found by the code that builds it.
/// </summary>
internal sealed class Workspace(BufferPool? pool)
{
    private readonly List<Block> _rented = [];

    public long Bytes { get; private set; }

    public long LongestBuffer { get; private set; }

    public static Workspace Measuring() => new(null);

    public Block Doubles(long length)
    {
        Count(length, sizeof(double));
        if (pool is null || length == 0)
        {
            return default;
        }

        _rented.Add(pool.Rent(length));
        return _rented[^1];
    }

    public int[] Integers(long length)
    {
        Count(length, sizeof(int));
        return pool is null ? [] : new int[length];
    }

    public void Release()
    {
        foreach (Block block in _rented)
        {
            pool!.Return(block);
        }

        _rented.Clear();
    }

    private void Count(long length, int size)
    {
        LongestBuffer = Math.Max(LongestBuffer, length);
        Bytes = long.CreateSaturating(Bytes + ((Int128)length * size));
    }
}
