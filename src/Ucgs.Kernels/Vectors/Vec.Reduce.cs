namespace Ucgs.Kernels;

/// <summary>
/// Vector kernels. Inputs come first and the destination last; a destination may be one of the inputs, but
/// may not overlap one partly. The order of every sum depends on the length and the processor, never on alignment.
/// </summary>
internal static unsafe partial class Vec
{
    private interface IReduction
    {
        /// <summary>The padding that leaves the result as it is.</summary>
        static virtual double Neutral => 0;

        static abstract TV Step<TV>(TV x, TV y, TV running)
            where TV : unmanaged, IWidth<TV>;

        [MethodImpl(Inline)]
        static virtual TV Merge<TV>(TV a, TV b)
            where TV : unmanaged, IWidth<TV> => a + b;
    }

    /// <summary>Σ xᵢyᵢ.</summary>
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y) => Reduce<Products>(x, y);

    /// <summary>Σ |xᵢyᵢ|. Not finite if any entry of either is not.</summary>
    public static double AbsoluteDot(ReadOnlySpan<double> x, ReadOnlySpan<double> y) => Reduce<AbsoluteProducts>(x, y);

    /// <summary>Σ (xᵢ - yᵢ)².</summary>
    public static double DistanceSquared(ReadOnlySpan<double> x, ReadOnlySpan<double> y) => Reduce<SquaredDifferences>(x, y);

    public static double Sum(ReadOnlySpan<double> x) => Reduce<Entries>(x, x);

    public static double SumAbsolute(ReadOnlySpan<double> x) => Reduce<Magnitudes>(x, x);

    /// <summary>The least entry; unspecified with a NaN.</summary>
    public static double Min(ReadOnlySpan<double> x) => Reduce<Least>(x, x);

    /// <summary>The greatest entry; unspecified with a NaN.</summary>
    public static double Max(ReadOnlySpan<double> x) => Reduce<Greatest>(x, x);

    /// <summary>The greatest magnitude; unspecified with a NaN.</summary>
    public static double MaxAbsolute(ReadOnlySpan<double> x) => Reduce<GreatestMagnitude>(x, x);

    public static bool IsFinite(ReadOnlySpan<double> x) => Reduce<Poison>(x, x) == 0;

    /// <summary>The Euclidean norm, free of overflow and underflow.</summary>
    public static double Norm(ReadOnlySpan<double> x)
    {
        double squares = Dot(x, x);
        if (squares is (> 1e-280 and < 1e280) or double.NaN)
        {
            return Math.Sqrt(squares);
        }

        double largest = MaxAbsolute(x);
        if (largest == 0 || double.IsInfinity(largest))
        {
            return largest;
        }

        squares = 0;
        foreach (double entry in x)
        {
            squares += entry / largest * (entry / largest);
        }

        return largest * Math.Sqrt(squares);
    }

    /// <summary>The first index of the least entry; some valid index with a NaN.</summary>
    public static int IndexOfMin(ReadOnlySpan<double> x) => Math.Max(0, IndexOf<Entries>(x, Min(x)));

    /// <summary>The first index of the greatest magnitude; some valid index with a NaN.</summary>
    public static int IndexOfMaxAbsolute(ReadOnlySpan<double> x) => Math.Max(0, IndexOf<Magnitudes>(x, MaxAbsolute(x)));

    /// <summary>The first NaN or infinity, or -1.</summary>
    public static int IndexOfNonFinite(ReadOnlySpan<double> x)
    {
        if (IsFinite(x))
        {
            return -1;
        }

        int index = 0;
        while (double.IsFinite(x[index]))
        {
            index++;
        }

        return index;
    }

    public static bool IsZero(ReadOnlySpan<double> x) => x.IsEmpty || (x[0] == 0 && SumAbsolute(x) == 0);

    [MethodImpl(Hot)]
    private static int IndexOf<TTerm>(ReadOnlySpan<double> x, double value)
        where TTerm : struct, IReduction
    {
        fixed (double* p = x)
        {
            for (int i = 0; i < x.Length; i += 4)
            {
                Lanes entries = LoadTail(p + i, x.Length - i, double.NaN);
                uint matches = Vector256.Equals(TTerm.Step<Four>(entries, entries, default).Value, All(value)).ExtractMostSignificantBits();
                if (matches != 0)
                {
                    return i + System.Numerics.BitOperations.TrailingZeroCount(matches);
                }
            }
        }

        return -1;
    }

    // Once two vectors outgrow the first-level cache, 512-bit loads are the slower.
    [MethodImpl(Inline)]
    private static double Reduce<T>(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
        where T : struct, IReduction => Eight.IsFaster && x.Length < 4096 ? Reduce<T, Eight>(x, y) : Reduce<T, Four>(x, y);

    // Four running results hide the latency of the addition.
    [MethodImpl(Hot)]
    private static double Reduce<T, TV>(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
        where T : struct, IReduction
        where TV : unmanaged, IWidth<TV>
    {
        RequireFit(x.Length == y.Length);
        TV a = TV.All(T.Neutral), b = a, c = a, d = a;
        Four rest;
        fixed (double* xStart = x, yStart = y)
        {
            double* p = xStart, q = yStart;
            nint left = x.Length;
            for (; left >= 4 * TV.Count; left -= 4 * TV.Count, p += 4 * TV.Count, q += 4 * TV.Count)
            {
                a = T.Step(TV.Load(p), TV.Load(q), a);
                b = T.Step(TV.Load(p + TV.Count), TV.Load(q + TV.Count), b);
                c = T.Step(TV.Load(p + (2 * TV.Count)), TV.Load(q + (2 * TV.Count)), c);
                d = T.Step(TV.Load(p + (3 * TV.Count)), TV.Load(q + (3 * TV.Count)), d);
            }

            for (; left >= TV.Count; left -= TV.Count, p += TV.Count, q += TV.Count)
            {
                a = T.Step(TV.Load(p), TV.Load(q), a);
            }

            rest = Fold<T, TV>(T.Merge(T.Merge(a, b), T.Merge(c, d)));
            for (; left > 0; left -= 4, p += 4, q += 4)
            {
                rest = T.Step<Four>(LoadTail(p, left, T.Neutral), LoadTail(q, left, T.Neutral), rest);
            }
        }

        rest = T.Merge<Four>(rest, Vector256.Shuffle(rest.Value, Vector256.Create(2L, 3, 0, 1)));
        return T.Merge<Four>(rest, Vector256.Shuffle(rest.Value, Vector256.Create(1L, 0, 3, 2))).Value.ToScalar();
    }

    /// <summary>Merges running results down to four lanes.</summary>
    [MethodImpl(Inline)]
    private static Four Fold<T, TV>(TV running)
        where T : struct, IReduction
        where TV : unmanaged, IWidth<TV> => TV.Count > 4 ? T.Merge(running.Low, running.High) : running.Low;

    private readonly struct Products : IReduction
    {
        [MethodImpl(Inline)]
        static TV IReduction.Step<TV>(TV x, TV y, TV running) => TV.MulAdd(x, y, running);
    }

    private readonly struct AbsoluteProducts : IReduction
    {
        [MethodImpl(Inline)]
        static TV IReduction.Step<TV>(TV x, TV y, TV running) => running + TV.Abs(x * y);
    }

    private readonly struct SquaredDifferences : IReduction
    {
        [MethodImpl(Inline)]
        static TV IReduction.Step<TV>(TV x, TV y, TV running) => TV.MulAdd(x - y, x - y, running);
    }

    private readonly struct Entries : IReduction
    {
        [MethodImpl(Inline)]
        static TV IReduction.Step<TV>(TV x, TV y, TV running) => running + x;
    }

    private readonly struct Magnitudes : IReduction
    {
        [MethodImpl(Inline)]
        static TV IReduction.Step<TV>(TV x, TV y, TV running) => running + TV.Abs(x);
    }

    // x - x is 0 for a finite x and NaN otherwise.
    private readonly struct Poison : IReduction
    {
        [MethodImpl(Inline)]
        static TV IReduction.Step<TV>(TV x, TV y, TV running) => running + (x - y);
    }

    private readonly struct Least : IReduction
    {
        public static double Neutral => double.PositiveInfinity;

        [MethodImpl(Inline)]
        static TV IReduction.Step<TV>(TV x, TV y, TV running) => TV.Min(running, x);

        [MethodImpl(Inline)]
        static TV IReduction.Merge<TV>(TV a, TV b) => TV.Min(a, b);
    }

    private readonly struct Greatest : IReduction
    {
        public static double Neutral => double.NegativeInfinity;

        [MethodImpl(Inline)]
        static TV IReduction.Step<TV>(TV x, TV y, TV running) => TV.Max(running, x);

        [MethodImpl(Inline)]
        static TV IReduction.Merge<TV>(TV a, TV b) => TV.Max(a, b);
    }

    private readonly struct GreatestMagnitude : IReduction
    {
        [MethodImpl(Inline)]
        static TV IReduction.Step<TV>(TV x, TV y, TV running) => TV.Max(running, TV.Abs(x));

        [MethodImpl(Inline)]
        static TV IReduction.Merge<TV>(TV a, TV b) => TV.Max(a, b);
    }
}
