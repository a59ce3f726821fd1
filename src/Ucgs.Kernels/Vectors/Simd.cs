[module: SkipLocalsInit]

namespace Ucgs.Kernels;

/// <summary>
/// The vocabulary of the kernels: four doubles at a time. Where AVX2 is missing the runtime splits or
/// emulates the same operations, so there is one code path.
/// </summary>
internal static unsafe class Simd
{
    /// <summary>Compiles a kernel optimised on its first call, so that no request runs it unoptimised.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>The distance from 1 to the next double.</summary>
    public const double Ulp = 2.220446049250313e-16;

    [MethodImpl(Inline)]
    public static Lanes Load(double* source) => Vector256.Load(source);

    [MethodImpl(Inline)]
    public static Lanes All(double value) => Vector256.Create(value);

    /// <summary>a b + c, fused where the processor can.</summary>
    [MethodImpl(Inline)]
    public static Lanes MulAdd(Lanes a, Lanes b, Lanes c) => Vector256.MultiplyAddEstimate(a, b, c);

    [MethodImpl(Inline)]
    public static double MulAdd(double a, double b, double c) => double.MultiplyAddEstimate(a, b, c);

    [MethodImpl(Inline)]
    public static double Total(Lanes v) => Vector128.Sum(v.GetLower() + v.GetUpper());

    /// <summary>Loads at least one double and at most four, and pads with <paramref name="fill"/>.</summary>
    [MethodImpl(Inline)]
    public static Lanes LoadTail(double* source, nint count, double fill = 0) =>
        count >= 4 ? Load(source) : Vector256.Create(source[0], count > 1 ? source[1] : fill, count > 2 ? source[2] : fill, fill);

    /// <summary>Stores the first <paramref name="count"/> lanes: at least one, and at most all.</summary>
    [MethodImpl(Inline)]
    public static void StoreTail(Lanes v, double* destination, nint count)
    {
        if (count >= 4)
        {
            v.Store(destination);
            return;
        }

        destination[0] = v[0];
        if (count > 1)
        {
            destination[1] = v[1];
        }

        if (count > 2)
        {
            destination[2] = v[2];
        }
    }

    /// <summary>Kernels index without checks, so each one checks its lengths first.</summary>
    [MethodImpl(Inline)]
    public static void RequireFit(bool lengthsFit)
    {
        if (!lengthsFit)
        {
            ThrowMisfit();
        }
    }

    private static void ThrowMisfit() => throw new ArgumentException("The lengths of a kernel's arguments do not match.");
}
