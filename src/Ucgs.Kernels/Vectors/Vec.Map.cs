namespace Ucgs.Kernels;

// The entry-by-entry kernels.
internal static unsafe partial class Vec
{
    private interface IMap
    {
        static abstract Lanes Apply(Lanes x, Lanes y, Lanes z, Lanes factor);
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

    /// <summary>Divides by the greatest magnitude, unless that is 0, and returns it.</summary>
    public static double Normalize(ReadOnlySpan<double> x, Span<double> destination)
    {
        double largest = MaxAbsolute(x);
        Divide(x, largest > 0 ? largest : 1, destination);
        return largest;
    }

    [MethodImpl(Hot)]
    private static void Map<T>(ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> z, double factor, Span<double> destination)
        where T : struct, IMap
    {
        nint n = x.Length, i = 0;
        RequireFit(y.Length == n && z.Length == n && destination.Length == n);
        Lanes f = All(factor);
        fixed (double* xs = x, ys = y, zs = z, ds = destination)
        {
            double* p = xs, q = ys, r = zs, d = ds;
            for (; i + 16 <= n; i += 16)
            {
                // All loads come before the stores, which could otherwise seem to alias them.
                Lanes first = T.Apply(Load(p + i), Load(q + i), Load(r + i), f), second = T.Apply(Load(p + i + 4), Load(q + i + 4), Load(r + i + 4), f);
                Lanes third = T.Apply(Load(p + i + 8), Load(q + i + 8), Load(r + i + 8), f), fourth = T.Apply(Load(p + i + 12), Load(q + i + 12), Load(r + i + 12), f);
                first.Store(d + i);
                second.Store(d + i + 4);
                third.Store(d + i + 8);
                fourth.Store(d + i + 12);
            }

            for (; i + 4 <= n; i += 4)
            {
                T.Apply(Load(p + i), Load(q + i), Load(r + i), f).Store(d + i);
            }

            for (; i < n; i++)
            {
                d[i] = T.Apply(All(p[i]), All(q[i]), All(r[i]), f).ToScalar();
            }
        }
    }

    private readonly struct Scaled : IMap
    {
        public static Lanes Apply(Lanes x, Lanes y, Lanes z, Lanes factor) => x * factor;
    }

    private readonly struct Quotient : IMap
    {
        public static Lanes Apply(Lanes x, Lanes y, Lanes z, Lanes factor) => x / factor;
    }

    private readonly struct Ratio : IMap
    {
        public static Lanes Apply(Lanes x, Lanes y, Lanes z, Lanes factor) => x / y;
    }

    private readonly struct SumWithScaled : IMap
    {
        public static Lanes Apply(Lanes x, Lanes y, Lanes z, Lanes factor) => MulAdd(factor, y, x);
    }

    private readonly struct SumWithScaledDifference : IMap
    {
        public static Lanes Apply(Lanes x, Lanes y, Lanes z, Lanes factor) => MulAdd(factor, y - z, x);
    }

    private readonly struct Product : IMap
    {
        public static Lanes Apply(Lanes x, Lanes y, Lanes z, Lanes factor) => x * y;
    }

    private readonly struct Magnitude : IMap
    {
        public static Lanes Apply(Lanes x, Lanes y, Lanes z, Lanes factor) => Vector256.Abs(x);
    }

    private readonly struct Signed : IMap
    {
        public static Lanes Apply(Lanes x, Lanes y, Lanes z, Lanes factor) => Vector256.CopySign(x, y);
    }

    private readonly struct Shifted : IMap
    {
        public static Lanes Apply(Lanes x, Lanes y, Lanes z, Lanes factor) => x + factor;
    }

    private readonly struct PositivePart : IMap
    {
        [MethodImpl(Inline)]
        public static Lanes Apply(Lanes x, Lanes y, Lanes z, Lanes factor) => Vector256.MaxNative(x - factor, Lanes.Zero);
    }

    private readonly struct Clamped : IMap
    {
        [MethodImpl(Inline)]
        public static Lanes Apply(Lanes x, Lanes y, Lanes z, Lanes factor) => Vector256.MinNative(Vector256.MaxNative(x + factor, y), z);
    }

    private readonly struct Selection : IMap
    {
        [MethodImpl(Inline)]
        public static Lanes Apply(Lanes x, Lanes y, Lanes z, Lanes factor) => Vector256.ConditionalSelect(Vector256.LessThan(x, Lanes.Zero), y, z);
    }
}
