using System.Runtime.InteropServices;

namespace Ucgs.Kernels;

// The entry-by-entry kernels.
internal static unsafe partial class Vec
{
    private interface IMap
    {
        /// <summary>How many of x, y and z it reads. The JIT would keep a load whose result is unused.</summary>
        static virtual int Inputs => 1;

        static abstract TV Apply<TV>(TV x, TV y, TV z, TV factor)
            where TV : unmanaged, IWidth<TV>;
    }

    /// <summary>destination = factor x.</summary>
    public static void Scale(ReadOnlySpan<double> x, double factor, Span<double> destination) => Map<Scaled>(x, x, x, factor, destination);

    /// <summary>destination = x / divisor, which is safe where 1 / divisor would overflow.</summary>
    public static void Divide(ReadOnlySpan<double> x, double divisor, Span<double> destination) => Map<Quotient>(x, x, x, divisor, destination);

    /// <summary>destinationᵢ = xᵢ / yᵢ.</summary>
    public static void Divide(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> destination) => Map<Ratio>(x, y, y, 0, destination);

    /// <summary>destination = x + factor y.</summary>
    public static void AddScaled(ReadOnlySpan<double> x, double factor, ReadOnlySpan<double> y, Span<double> destination) =>
        Map<SumWithScaled>(x, y, y, factor, destination);

    /// <summary>destination = x + factor (y - z).</summary>
    public static void AddScaledDifference(ReadOnlySpan<double> x, double factor, ReadOnlySpan<double> y, ReadOnlySpan<double> z, Span<double> destination) =>
        Map<SumWithScaledDifference>(x, y, z, factor, destination);

    /// <summary>destination = (1 - weight) from + weight to. Exact where the two agree and for a weight of 1.</summary>
    public static void Blend(ReadOnlySpan<double> from, ReadOnlySpan<double> to, double weight, Span<double> destination)
    {
        if (weight == 1)
        {
            to.CopyTo(destination);
        }
        else
        {
            AddScaledDifference(from, weight, to, from, destination);
        }
    }

    /// <summary>destinationᵢ = xᵢyᵢ.</summary>
    public static void Multiply(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> destination) => Map<Product>(x, y, y, 0, destination);

    /// <summary>destinationᵢ = min(xᵢ, yᵢ).</summary>
    public static void Lesser(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> destination) => Map<Minimum>(x, y, y, 0, destination);

    /// <summary>destinationᵢ = max(xᵢ, yᵢ).</summary>
    public static void Greater(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> destination) => Map<Maximum>(x, y, y, 0, destination);

    /// <summary>destinationᵢ = |xᵢ|.</summary>
    public static void Absolute(ReadOnlySpan<double> x, Span<double> destination) => Map<Magnitude>(x, x, x, 0, destination);

    /// <summary>destinationᵢ = |magnitudesᵢ| with the sign of signsᵢ.</summary>
    public static void CopySign(ReadOnlySpan<double> magnitudes, ReadOnlySpan<double> signs, Span<double> destination) =>
        Map<Signed>(magnitudes, signs, signs, 0, destination);

    /// <summary>destinationᵢ = xᵢ + shift.</summary>
    public static void Shift(ReadOnlySpan<double> x, double shift, Span<double> destination) => Map<Shifted>(x, x, x, shift, destination);

    /// <summary>destinationᵢ = max(xᵢ - level, 0).</summary>
    public static void Excess(ReadOnlySpan<double> x, double level, Span<double> destination) => Map<PositivePart>(x, x, x, level, destination);

    /// <summary>destinationᵢ = xᵢ + shift, clamped to [lowerᵢ, upperᵢ].</summary>
    public static void Clamp(ReadOnlySpan<double> x, double shift, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> destination) =>
        Map<Clamped>(x, lower, upper, shift, destination);

    /// <summary>destinationᵢ = negativeᵢ where signsᵢ &lt; 0, else otherwiseᵢ.</summary>
    public static void SelectBySign(ReadOnlySpan<double> signs, ReadOnlySpan<double> negative, ReadOnlySpan<double> otherwise, Span<double> destination) =>
        Map<Selection>(signs, negative, otherwise, 0, destination);

    /// <summary>destinationᵢ = 1 / √max(|xᵢ|, least).</summary>
    [MethodImpl(Hot)]
    public static void InverseRootAbove(ReadOnlySpan<double> x, double least, Span<double> destination)
    {
        RequireFit(destination.Length == x.Length);
        fixed (double* from = x, to = destination)
        {
            for (nint i = 0; i < x.Length; i += 4)
            {
                Lanes size = Vector256.MaxNative(Vector256.Abs(i + 4 <= x.Length ? Load(from + i) : LoadTail(from + i, x.Length - i)), All(least));
                StoreTail(Lanes.One / Vector256.Sqrt(size), to + i, x.Length - i);
            }
        }
    }

    /// <summary>Divides by the greatest magnitude, unless that is 0, and returns it.</summary>
    public static double Normalize(ReadOnlySpan<double> x, Span<double> destination)
    {
        double largest = MaxAbsolute(x);
        Divide(x, largest > 0 ? largest : 1, destination);
        return largest;
    }

    [MethodImpl(Inline)]
    private static void Map<T>(ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> z, double factor, Span<double> destination)
        where T : struct, IMap
    {
        RequireFit(y.Length == x.Length && z.Length == x.Length && destination.Length == x.Length);
        ref double p = ref MemoryMarshal.GetReference(x), q = ref MemoryMarshal.GetReference(y), r = ref MemoryMarshal.GetReference(z), d = ref MemoryMarshal.GetReference(destination);
        if (Eight.IsFaster)
        {
            Map<T, Eight>(x.Length, ref p, ref q, ref r, factor, ref d);
        }
        else
        {
            Map<T, Four>(x.Length, ref p, ref q, ref r, factor, ref d);
        }
    }

    // References rather than spans, so that every argument travels in a register.
    [MethodImpl(Hot)]
    private static void Map<T, TV>(nint n, ref double x, ref double y, ref double z, double factor, ref double destination)
        where T : struct, IMap
        where TV : unmanaged, IWidth<TV>
    {
        TV f = TV.All(factor);
        fixed (double* xs = &x, ys = &y, zs = &z, ds = &destination)
        {
            double* p = xs, q = ys, r = zs, d = ds;
            nint i = 0;
            for (; i + (4 * TV.Count) <= n; i += 4 * TV.Count)
            {
                // All loads come before the stores, which could otherwise seem to alias them.
                TV first = Apply<T, TV>(p + i, q + i, r + i, 0, f), second = Apply<T, TV>(p + i, q + i, r + i, 1, f);
                TV third = Apply<T, TV>(p + i, q + i, r + i, 2, f), fourth = Apply<T, TV>(p + i, q + i, r + i, 3, f);
                first.Store(d + i);
                second.Store(d + i + TV.Count);
                third.Store(d + i + (2 * TV.Count));
                fourth.Store(d + i + (3 * TV.Count));
            }

            for (; i + 4 <= n; i += 4)
            {
                Apply<T, Four>(p + i, q + i, r + i, 0, f.Low).Store(d + i);
            }

            for (; i < n; i++)
            {
                d[i] = T.Apply(Four.All(p[i]), Four.All(q[i]), Four.All(r[i]), f.Low).Value.ToScalar();
            }
        }
    }

    [MethodImpl(Inline)]
    private static TV Apply<T, TV>(double* x, double* y, double* z, int register, TV factor)
        where T : struct, IMap
        where TV : unmanaged, IWidth<TV> =>
        T.Apply(TV.Load(x + (register * TV.Count)), T.Inputs > 1 ? TV.Load(y + (register * TV.Count)) : default, T.Inputs > 2 ? TV.Load(z + (register * TV.Count)) : default, factor);

    private readonly struct Scaled : IMap
    {
        [MethodImpl(Inline)]
        static TV IMap.Apply<TV>(TV x, TV y, TV z, TV factor) => x * factor;
    }

    private readonly struct Quotient : IMap
    {
        [MethodImpl(Inline)]
        static TV IMap.Apply<TV>(TV x, TV y, TV z, TV factor) => x / factor;
    }

    private readonly struct Ratio : IMap
    {
        public static int Inputs => 2;

        [MethodImpl(Inline)]
        static TV IMap.Apply<TV>(TV x, TV y, TV z, TV factor) => x / y;
    }

    private readonly struct SumWithScaled : IMap
    {
        public static int Inputs => 2;

        [MethodImpl(Inline)]
        static TV IMap.Apply<TV>(TV x, TV y, TV z, TV factor) => TV.MulAdd(factor, y, x);
    }

    private readonly struct SumWithScaledDifference : IMap
    {
        public static int Inputs => 3;

        [MethodImpl(Inline)]
        static TV IMap.Apply<TV>(TV x, TV y, TV z, TV factor) => TV.MulAdd(factor, y - z, x);
    }

    private readonly struct Product : IMap
    {
        public static int Inputs => 2;

        [MethodImpl(Inline)]
        static TV IMap.Apply<TV>(TV x, TV y, TV z, TV factor) => x * y;
    }

    private readonly struct Minimum : IMap
    {
        public static int Inputs => 2;

        [MethodImpl(Inline)]
        static TV IMap.Apply<TV>(TV x, TV y, TV z, TV factor) => TV.Min(x, y);
    }

    private readonly struct Maximum : IMap
    {
        public static int Inputs => 2;

        [MethodImpl(Inline)]
        static TV IMap.Apply<TV>(TV x, TV y, TV z, TV factor) => TV.Max(x, y);
    }

    private readonly struct Magnitude : IMap
    {
        [MethodImpl(Inline)]
        static TV IMap.Apply<TV>(TV x, TV y, TV z, TV factor) => TV.Abs(x);
    }

    private readonly struct Signed : IMap
    {
        public static int Inputs => 2;

        [MethodImpl(Inline)]
        static TV IMap.Apply<TV>(TV x, TV y, TV z, TV factor) => TV.CopySign(x, y);
    }

    private readonly struct Shifted : IMap
    {
        [MethodImpl(Inline)]
        static TV IMap.Apply<TV>(TV x, TV y, TV z, TV factor) => x + factor;
    }

    private readonly struct PositivePart : IMap
    {
        [MethodImpl(Inline)]
        static TV IMap.Apply<TV>(TV x, TV y, TV z, TV factor) => TV.Max(x - factor, default);
    }

    private readonly struct Clamped : IMap
    {
        public static int Inputs => 3;

        [MethodImpl(Inline)]
        static TV IMap.Apply<TV>(TV x, TV y, TV z, TV factor) => TV.Min(TV.Max(x + factor, y), z);
    }

    private readonly struct Selection : IMap
    {
        public static int Inputs => 3;

        [MethodImpl(Inline)]
        static TV IMap.Apply<TV>(TV x, TV y, TV z, TV factor) => TV.SelectBySign(x, y, z);
    }
}
