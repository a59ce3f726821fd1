namespace Ucgs.Kernels;

/// <summary>
/// Owns the buffers of one solver. A measuring workspace hands out empty ones and only adds up their sizes,
/// so the memory that a solver needs is found by the code that builds it.
/// </summary>
internal sealed class Workspace(BufferPool? pool)
{
    // A solver has many short buffers. Cutting them from slabs is far quicker than renting each.
    private const int LongestInSlab = 1024, SlabLength = 4096;

    private readonly List<Block> _rented = [];
    private Block _slab;
    private int _slabUsed;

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

        if (length > LongestInSlab)
        {
            _rented.Add(pool.Rent(length));
            return _rented[^1];
        }

        if (_slabUsed + length > _slab.Length)
        {
            _rented.Add(_slab = pool.Rent(SlabLength));
            _slabUsed = 0;
        }

        Block block = _slab.Part(_slabUsed, (int)length);
        _slabUsed += (int)Block.Padded(length);
        return block;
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
