namespace Ucgs.Kernels;

/// <summary>
/// Vector kernels. Inputs come first and the destination last; a destination may be one of the inputs, but
/// may not overlap one partly. The order of every sum depends on the length alone, never on alignment.
/// </summary>
internal static unsafe partial class Vec
{
    private interface IReduction
    {
        /// <summary>The padding that leaves the result as it is.</summary>
        static virtual double Neutral => 0;

        static abstract Lanes Step(Lanes x, Lanes y, Lanes running);

        static virtual Lanes Merge(Lanes a, Lanes b) => a + b;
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
                Lanes entries = x.Length - i >= 4 ? Load(p + i) : LoadTail(p + i, x.Length - i, double.NaN);
                uint matches = Vector256.Equals(TTerm.Step(entries, entries, Lanes.Zero), All(value)).ExtractMostSignificantBits();
                if (matches != 0)
                {
                    return i + System.Numerics.BitOperations.TrailingZeroCount(matches);
                }
            }
        }

        return -1;
    }

    // Four running results hide the latency of the addition.
    [MethodImpl(Hot)]
    private static double Reduce<T>(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
        where T : struct, IReduction
    {
        RequireFit(x.Length == y.Length);
        Lanes a = All(T.Neutral), b = a, c = a, d = a;
        fixed (double* xStart = x, yStart = y)
        {
            double* p = xStart, q = yStart;
            nint left = x.Length;
            for (; left >= 16; left -= 16, p += 16, q += 16)
            {
                a = T.Step(Load(p), Load(q), a);
                b = T.Step(Load(p + 4), Load(q + 4), b);
                c = T.Step(Load(p + 8), Load(q + 8), c);
                d = T.Step(Load(p + 12), Load(q + 12), d);
            }

            for (; left >= 4; left -= 4, p += 4, q += 4)
            {
                a = T.Step(Load(p), Load(q), a);
            }

            if (left > 0)
            {
                b = T.Step(LoadTail(p, left, T.Neutral), LoadTail(q, left, T.Neutral), b);
            }
        }

        a = T.Merge(T.Merge(a, b), T.Merge(c, d));
        a = T.Merge(a, Vector256.Shuffle(a, Vector256.Create(2L, 3, 0, 1)));
        return T.Merge(a, Vector256.Shuffle(a, Vector256.Create(1L, 0, 3, 2))).ToScalar();
    }

    private readonly struct Products : IReduction
    {
        public static Lanes Step(Lanes x, Lanes y, Lanes running) => MulAdd(x, y, running);
    }

    private readonly struct AbsoluteProducts : IReduction
    {
        [MethodImpl(Inline)]
        public static Lanes Step(Lanes x, Lanes y, Lanes running) => running + Vector256.Abs(x * y);
    }

    private readonly struct SquaredDifferences : IReduction
    {
        [MethodImpl(Inline)]
        public static Lanes Step(Lanes x, Lanes y, Lanes running)
        {
            Lanes difference = x - y;
            return MulAdd(difference, difference, running);
        }
    }

    private readonly struct Entries : IReduction
    {
        public static Lanes Step(Lanes x, Lanes y, Lanes running) => running + x;
    }

    private readonly struct Magnitudes : IReduction
    {
        public static Lanes Step(Lanes x, Lanes y, Lanes running) => running + Vector256.Abs(x);
    }

    // x - x is 0 for a finite x and NaN otherwise.
    private readonly struct Poison : IReduction
    {
        public static Lanes Step(Lanes x, Lanes y, Lanes running) => running + (x - y);
    }

    private readonly struct Least : IReduction
    {
        public static double Neutral => double.PositiveInfinity;

        public static Lanes Step(Lanes x, Lanes y, Lanes running) => Merge(running, x);

        public static Lanes Merge(Lanes a, Lanes b) => Vector256.MinNative(a, b);
    }

    private readonly struct Greatest : IReduction
    {
        public static double Neutral => double.NegativeInfinity;

        public static Lanes Step(Lanes x, Lanes y, Lanes running) => Merge(running, x);

        public static Lanes Merge(Lanes a, Lanes b) => Vector256.MaxNative(a, b);
    }

    private readonly struct GreatestMagnitude : IReduction
    {
        public static Lanes Step(Lanes x, Lanes y, Lanes running) => Merge(running, Vector256.Abs(x));

        public static Lanes Merge(Lanes a, Lanes b) => Vector256.MaxNative(a, b);
    }
}
