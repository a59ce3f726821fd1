namespace Ucgs.Tests.Kernels;

public unsafe class MemoryTests
{
    private static nint AddressOf(Block block)
    {
        fixed (double* first = block.Span)
        {
            return (nint)first;
        }
    }

    [Fact]
    public void Blocks_start_on_a_cache_line_and_stay_there()
    {
        Block[] blocks = [.. Enumerable.Range(1, 40).Select(length => Block.Allocate(length))];
        GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: true);
        Assert.All(blocks, block => Assert.Equal(0, AddressOf(block) % 64));
    }

    [Fact]
    public void The_pool_hands_out_a_returned_block_once()
    {
        var pool = new BufferPool(1 << 20);
        Block first = pool.Rent(100);
        pool.Return(first);
        Assert.Equal(AddressOf(first), AddressOf(pool.Rent(100)));
        Assert.NotEqual(AddressOf(first), AddressOf(pool.Rent(100)));
        GC.KeepAlive(first);
    }

    [Fact]
    public void The_pool_keeps_no_more_than_its_limit()
    {
        var pool = new BufferPool(1000);
        Block older = pool.Rent(100), newer = pool.Rent(101);
        pool.Return(older);
        pool.Return(newer);
        Assert.NotEqual(AddressOf(older), AddressOf(pool.Rent(100)));
        Assert.Equal(AddressOf(newer), AddressOf(pool.Rent(101)));
        GC.KeepAlive(older);
    }
}
