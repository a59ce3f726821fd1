namespace Ucgs.Kernels;

/// <summary>What one pass learns about a move under a gradient g.</summary>
/// <param name="Slope">⟨g, to - from⟩.</param>
/// <param name="LengthSquared">|to - from|².</param>
/// <param name="Magnitude">Σ |gᵢ| (|toᵢ| + |fromᵢ|), the scale of the rounding in the slope.</param>
internal readonly record struct Move(double Slope, double LengthSquared, double Magnitude);

// The kernels that do several of the solver's operations in one pass over memory.
internal static unsafe partial class Vec
{
    /// <summary>Measures the move from one point to another.</summary>
    public static Move Measure(ReadOnlySpan<double> gradient, ReadOnlySpan<double> from, ReadOnlySpan<double> to) =>
        Eight.IsFaster ? MeasurePass<No, Eight>(gradient, from, to, to, 0, default) : MeasurePass<No, Four>(gradient, from, to, to, 0, default);

    /// <summary>Writes <see cref="Blend"/> of y and x, and measures the move to it.</summary>
    public static Move BlendAndMeasure(ReadOnlySpan<double> y, ReadOnlySpan<double> x, double weight, ReadOnlySpan<double> gradient, ReadOnlySpan<double> from, Span<double> destination)
    {
        RequireFit(destination.Length == y.Length);
        y = weight == 1 ? x : y;
        return Eight.IsFaster ? MeasurePass<Yes, Eight>(gradient, from, y, x, weight, destination) : MeasurePass<Yes, Four>(gradient, from, y, x, weight, destination);
    }

    /// <summary>The sum and the number of the entries above <paramref name="level"/>.</summary>
    [MethodImpl(Hot)]
    public static (double Sum, int Count) Above(ReadOnlySpan<double> x, double level)
    {
        Lanes sumA = Lanes.Zero, sumB = sumA, bar = All(level);
        var count = Vector256<long>.Zero;
        fixed (double* start = x)
        {
            double* p = start;
            nint left = x.Length;
            for (; left >= 8; left -= 8, p += 8)
            {
                Lanes a = Load(p), b = Load(p + 4), inA = Vector256.GreaterThan(a, bar), inB = Vector256.GreaterThan(b, bar);
                sumA += a & inA;
                sumB += b & inB;
                count -= inA.AsInt64() + inB.AsInt64();
            }

            for (; left > 0; left -= 4, p += 4)
            {
                Lanes a = LoadTail(p, left, level), inA = Vector256.GreaterThan(a, bar);
                sumA += a & inA;
                count -= inA.AsInt64();
            }
        }

        return (Total(sumA + sumB), (int)Vector256.Sum(count));
    }

    /// <summary>The number of entries that lie strictly between their bounds.</summary>
    [MethodImpl(Hot)]
    public static int CountInside(ReadOnlySpan<double> x, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        RequireFit(lower.Length == x.Length && upper.Length == x.Length);
        var counts = Vector256<long>.Zero;
        int i = 0, count = 0;
        fixed (double* p = x, low = lower, high = upper)
        {
            for (; i + 4 <= x.Length; i += 4)
            {
                counts -= (Vector256.LessThan(Load(low + i), Load(p + i)) & Vector256.LessThan(Load(p + i), Load(high + i))).AsInt64();
            }

            for (; i < x.Length; i++)
            {
                count += low[i] < p[i] && p[i] < high[i] ? 1 : 0;
            }
        }

        return count + (int)Vector256.Sum(counts);
    }

    /// <summary>Applies a plane rotation: (x, y) becomes (c x - s y, s x + c y).</summary>
    [MethodImpl(Hot)]
    public static void Rotate(double cosine, double sine, Span<double> x, Span<double> y)
    {
        nint n = x.Length, i = 0;
        RequireFit(y.Length == n);
        Lanes c = All(cosine), s = All(sine), minusS = -s;
        fixed (double* xs = x, ys = y)
        {
            double* p = xs, q = ys;
            for (; i + 4 <= n; i += 4)
            {
                Lanes a = Load(p + i), b = Load(q + i);
                MulAdd(c, a, minusS * b).Store(p + i);
                MulAdd(c, b, s * a).Store(q + i);
            }

            for (; i < n; i++)
            {
                (p[i], q[i]) = (MulAdd(cosine, p[i], -sine * q[i]), MulAdd(cosine, q[i], sine * p[i]));
            }
        }
    }

    [MethodImpl(Hot)]
    private static Move MeasurePass<TBlend, TV>(ReadOnlySpan<double> gradient, ReadOnlySpan<double> from, ReadOnlySpan<double> y, ReadOnlySpan<double> x, double weight, Span<double> destination)
        where TBlend : struct, IFlag
        where TV : unmanaged, IWidth<TV>
    {
        nint n = gradient.Length, i = 0;
        RequireFit(from.Length == n && y.Length == n && x.Length == n);
        TV slopes = default, lengths = default, magnitudes = default, w = TV.All(weight);
        fixed (double* gs = gradient, fs = from, ys = y, xs = x, ds = destination)
        {
            double* g = gs, f = fs, p = ys, q = xs, d = ds;
            for (; i + TV.Count <= n; i += TV.Count)
            {
                TV to = TV.Load(p + i), origin = TV.Load(f + i), direction = TV.Load(g + i);
                if (TBlend.IsSet)
                {
                    to = TV.MulAdd(w, TV.Load(q + i) - to, to);
                    to.Store(d + i);
                }

                Accumulate(direction, origin, to, ref slopes, ref lengths, ref magnitudes);
            }

            Four slope = Fold<Entries, TV>(slopes), length = Fold<Entries, TV>(lengths), magnitude = Fold<Entries, TV>(magnitudes);
            for (; i < n; i += 4)
            {
                Lanes to = LoadTail(p + i, n - i), origin = LoadTail(f + i, n - i), direction = LoadTail(g + i, n - i);
                if (TBlend.IsSet)
                {
                    to = MulAdd(w.Low.Value, LoadTail(q + i, n - i) - to, to);
                    StoreTail(to, d + i, n - i);
                }

                Accumulate<Four>(direction, origin, to, ref slope, ref length, ref magnitude);
            }

            return new Move(Total(slope.Value), Total(length.Value), Total(magnitude.Value));
        }
    }

    [MethodImpl(Inline)]
    private static void Accumulate<TV>(TV gradient, TV from, TV to, ref TV slope, ref TV length, ref TV magnitude)
        where TV : unmanaged, IWidth<TV>
    {
        TV step = to - from;
        slope = TV.MulAdd(gradient, step, slope);
        length = TV.MulAdd(step, step, length);
        magnitude = TV.MulAdd(TV.Abs(gradient), TV.Abs(to) + TV.Abs(from), magnitude);
    }
}
