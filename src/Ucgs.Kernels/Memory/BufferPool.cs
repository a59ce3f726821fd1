namespace Ucgs.Kernels;

/// <summary>
/// Keeps the blocks of disposed solvers for the next ones. Solvers of one shape ask for the same lengths, so
/// a block is matched exactly. It is used when a solver is built or disposed, never during a solve.
/// </summary>
internal sealed class BufferPool(long retainedBytes)
{
    private const int MostBlocks = 1024;

    private readonly Lock _gate = new();
    private readonly List<Block> _idle = [];
    private long _idleBytes;

    public static BufferPool Shared { get; } = new(retainedBytes: 256L << 20);

    public Block Rent(long length)
    {
        lock (_gate)
        {
            int index = _idle.FindLastIndex(block => block.Length == length);
            if (index >= 0)
            {
                return Take(index);
            }
        }

        return Block.Allocate(length);
    }

    /// <summary>Takes a block back. Beyond the limit, the oldest ones are left to the garbage collector.</summary>
    public void Return(Block block)
    {
        lock (_gate)
        {
            _idle.Add(block);
            _idleBytes += (long)block.Length * sizeof(double);
            while (_idleBytes > retainedBytes || _idle.Count > MostBlocks)
            {
                Take(0);
            }
        }
    }

    private Block Take(int index)
    {
        Block block = _idle[index];
        _idle.RemoveAt(index);
        _idleBytes -= (long)block.Length * sizeof(double);
        return block;
    }
}
