namespace Ucgs.Kernels;

// The searches.
internal static partial class Vec
{
    /// <summary>The first index from a start whose value is NaN or outside its limits, or else the length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int NextOutside(ReadOnlySpan<double> values, ReadOnlySpan<double> low, ReadOnlySpan<double> high, int start)
    {
        int i = start;
        for (; i <= values.Length - Lanes.Count; i += Lanes.Count)
        {
            Lanes block = Vector256.Create(values[i..]);
            Lanes within = Vector256.GreaterThanOrEqual(block, Vector256.Create(low[i..]))
                & Vector256.LessThanOrEqual(block, Vector256.Create(high[i..]));
            if (within.ExtractMostSignificantBits() is var bits and not 0b1111)
            {
                return i + (int)uint.TrailingZeroCount(~bits);
            }
        }

        while (i < values.Length && values[i] >= low[i] && values[i] <= high[i])
        {
            i++;
        }

        return i;
    }
}
