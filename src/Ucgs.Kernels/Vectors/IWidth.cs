namespace Ucgs.Kernels;

/// <summary>
/// A register of doubles, so that a kernel's main loop is written once for <see cref="Four"/> and <see cref="Eight"/>.
/// What the main loop leaves over always goes four at a time.
/// </summary>
internal unsafe interface IWidth<TSelf>
    where TSelf : unmanaged, IWidth<TSelf>
{
    static abstract int Count { get; }

    /// <summary>The first four lanes.</summary>
    Four Low { get; }

    /// <summary>The last four lanes.</summary>
    Four High { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator /(TSelf a, TSelf b);

    static abstract TSelf Load(double* source);

    static abstract TSelf All(double value);

    /// <summary>a b + c, fused where the processor can.</summary>
    static abstract TSelf MulAdd(TSelf a, TSelf b, TSelf c);

    static abstract TSelf Abs(TSelf a);

    /// <summary>Unspecified with a NaN.</summary>
    static abstract TSelf Min(TSelf a, TSelf b);

    /// <summary>Unspecified with a NaN.</summary>
    static abstract TSelf Max(TSelf a, TSelf b);

    static abstract TSelf CopySign(TSelf magnitude, TSelf sign);

    static abstract TSelf SelectBySign(TSelf sign, TSelf negative, TSelf otherwise);

    void Store(double* destination);
}
