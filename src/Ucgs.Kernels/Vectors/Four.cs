namespace Ucgs.Kernels;

/// <summary>A 256-bit register.</summary>
internal readonly unsafe struct Four(Lanes value) : IWidth<Four>
{
    public readonly Lanes Value = value;

    public static int Count => 4;

    public Four Low => this;

    public Four High => this;

    [MethodImpl(Inline)]
    public static Four operator +(Four a, Four b) => new(a.Value + b.Value);

    [MethodImpl(Inline)]
    public static Four operator -(Four a, Four b) => new(a.Value - b.Value);

    [MethodImpl(Inline)]
    public static Four operator *(Four a, Four b) => new(a.Value * b.Value);

    [MethodImpl(Inline)]
    public static Four operator /(Four a, Four b) => new(a.Value / b.Value);

    [MethodImpl(Inline)]
    public static implicit operator Four(Lanes value) => new(value);

    [MethodImpl(Inline)]
    public static Four Load(double* source) => new(Vector256.Load(source));

    [MethodImpl(Inline)]
    public static Four All(double value) => new(Vector256.Create(value));

    [MethodImpl(Inline)]
    public static Four MulAdd(Four a, Four b, Four c) => new(Vector256.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(Inline)]
    public static Four Abs(Four a) => new(Vector256.Abs(a.Value));

    [MethodImpl(Inline)]
    public static Four Min(Four a, Four b) => new(Vector256.MinNative(a.Value, b.Value));

    [MethodImpl(Inline)]
    public static Four Max(Four a, Four b) => new(Vector256.MaxNative(a.Value, b.Value));

    [MethodImpl(Inline)]
    public static Four CopySign(Four magnitude, Four sign) => new(Vector256.CopySign(magnitude.Value, sign.Value));

    [MethodImpl(Inline)]
    public static Four SelectBySign(Four sign, Four negative, Four otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(sign.Value, Lanes.Zero), negative.Value, otherwise.Value));

    [MethodImpl(Inline)]
    public void Store(double* destination) => Value.Store(destination);
}
