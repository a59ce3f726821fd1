namespace Ucgs.Kernels;

/// <summary>
/// Owns the buffers of one solver. A measuring workspace hands out empty ones and only adds up their sizes,
/// so the memory that a solver needs is found by the code that builds it.
/// </summary>
internal sealed class Workspace(BufferPool? pool)
{
    // A solver has many short buffers. Cutting them from one slab is far quicker than renting each.
    private const int LongestInSlab = 2048;

    private readonly List<Block> _rented = [];
    private Block _slab;
    private long _slabUsed;

    /// <summary>A workspace for building again what <paramref name="measured"/> has measured.</summary>
    public Workspace(BufferPool pool, Workspace measured)
        : this(pool) => _rented.Add(_slab = pool.Rent(measured._slabUsed));

    /// <summary>Whether the buffers are empty ones, which may not be touched.</summary>
    public bool IsMeasuring => pool is null;

    public long Bytes { get; private set; }

    public long LongestBuffer { get; private set; }

    public static Workspace Measuring() => new(null);

    public Block Doubles(long length)
    {
        Count(length, sizeof(double));
        long start = _slabUsed;
        _slabUsed += length <= LongestInSlab ? Block.Padded(length) : 0;
        if (pool is null || length == 0)
        {
            return default;
        }

        if (length <= LongestInSlab && _slabUsed <= _slab.Length)
        {
            return _slab.Part((int)start, (int)length);
        }

        _rented.Add(pool.Rent(length));
        return _rented[^1];
    }

    public int[] Integers(long length)
    {
        Count(length, sizeof(int));
        return pool is null || length == 0 ? [] : new int[length];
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
