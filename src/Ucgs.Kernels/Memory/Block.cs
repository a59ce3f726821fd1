using System.Runtime.InteropServices;

namespace Ucgs.Kernels;

/// <summary>
/// Doubles that start on a cache line. They live on the pinned heap, so the alignment lasts and the garbage
/// collector still owns them. The contents start undefined.
/// </summary>
internal readonly struct Block
{
    private const int Line = 8;

    private readonly double[]? _array;
    private readonly int _offset;

    private Block(double[]? array, int offset, int length) => (_array, _offset, Length) = (array, offset, length);

    public int Length { get; }

    public Span<double> Span => new(_array, _offset, Length);

    public ref double this[int index] => ref Span[index];

    public static implicit operator Span<double>(Block block) => block.Span;

    public static implicit operator ReadOnlySpan<double>(Block block) => block.Span;

    public static Block Allocate(long length)
    {
        if (length == 0)
        {
            return default;
        }

        RequireRoom(length);
        double[] array = GC.AllocateUninitializedArray<double>((int)length + Line, pinned: true);
        long address = Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) / sizeof(double);
        return new Block(array, (int)(-address & (Line - 1)), (int)length);
    }

    /// <summary>Several blocks in one allocation, which on the pinned heap is much quicker than one each.</summary>
    public static (Block, Block, Block) Allocate(long first, long second, long third)
    {
        (long middle, long last) = (Padded(first), Padded(first) + Padded(second));
        Block all = Allocate(last + third);
        return (all.Part(0, (int)first), all.Part((int)middle, (int)second), all.Part((int)last, (int)third));
    }

    public static Block CopyOf(ReadOnlySpan<double> values)
    {
        Block block = Allocate(values.Length);
        values.CopyTo(block);
        return block;
    }

    public static Block Filled(long length, double value)
    {
        Block block = Allocate(length);
        block.Span.Fill(value);
        return block;
    }

    /// <summary>Rounds a length up to whole cache lines.</summary>
    public static long Padded(long length) => (length + Line - 1) & -Line;

    /// <summary>Refuses, before anything is allocated, a buffer that cannot exist in this process.</summary>
    public static void RequireRoom(long length)
    {
        if (length < 0 || length > Array.MaxLength - Line)
        {
            throw new ArgumentException($"The problem is too large: it needs a buffer of {length} numbers, and one holds at most {Array.MaxLength - Line}.");
        }

        RequireBytes(length * sizeof(double));
    }

    public static void RequireBytes(long bytes)
    {
        const long AlwaysFits = 1 << 24;
        if (bytes <= AlwaysFits)
        {
            return;
        }

        // What the heap holds may be garbage, so it is collected before anything is refused on its account.
        long available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (bytes > available || (bytes > available - GC.GetTotalMemory(false) && bytes > available - GC.GetTotalMemory(true)))
        {
            throw new ArgumentException(
                $"The problem is too large: it needs {bytes} bytes, and the process may use {available}, of which {GC.GetTotalMemory(false)} are taken.");
        }
    }

    public Span<double> Slice(int start, int length) => Span.Slice(start, length);

    /// <summary>Row <paramref name="index"/> of a row-major matrix of the given width.</summary>
    public Span<double> Row(int index, int width) => Span.Slice(index * width, width);

    /// <summary>A part that shares this block's memory.</summary>
    public Block Part(int start, int length) => new(_array, _offset + start, Slice(start, length).Length);
}
