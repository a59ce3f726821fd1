namespace Ucgs.Kernels;

/// <summary>A 512-bit register.</summary>
internal readonly unsafe struct Eight(Vector512<double> value) : IWidth<Eight>
{
    private readonly Vector512<double> _value = value;

    /// <summary>False without AVX-512, and on the processors that the runtime knows to slow down under it.</summary>
    public static bool IsFaster => Vector512.IsHardwareAccelerated;

    public static int Count => 8;

    public Four Low => _value.GetLower();

    public Four High => _value.GetUpper();

    [MethodImpl(Inline)]
    public static Eight operator +(Eight a, Eight b) => new(a._value + b._value);

    [MethodImpl(Inline)]
    public static Eight operator -(Eight a, Eight b) => new(a._value - b._value);

    [MethodImpl(Inline)]
    public static Eight operator *(Eight a, Eight b) => new(a._value * b._value);

    [MethodImpl(Inline)]
    public static Eight operator /(Eight a, Eight b) => new(a._value / b._value);

    [MethodImpl(Inline)]
    public static Eight Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(Inline)]
    public static Eight All(double value) => new(Vector512.Create(value));

    [MethodImpl(Inline)]
    public static Eight MulAdd(Eight a, Eight b, Eight c) => new(Vector512.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(Inline)]
    public static Eight Abs(Eight a) => new(Vector512.Abs(a._value));

    [MethodImpl(Inline)]
    public static Eight Min(Eight a, Eight b) => new(Vector512.MinNative(a._value, b._value));

    [MethodImpl(Inline)]
    public static Eight Max(Eight a, Eight b) => new(Vector512.MaxNative(a._value, b._value));

    [MethodImpl(Inline)]
    public static Eight CopySign(Eight magnitude, Eight sign) => new(Vector512.CopySign(magnitude._value, sign._value));

    [MethodImpl(Inline)]
    public static Eight SelectBySign(Eight sign, Eight negative, Eight otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(sign._value, Vector512<double>.Zero), negative._value, otherwise._value));

    [MethodImpl(Inline)]
    public void Store(double* destination) => _value.Store(destination);
}
