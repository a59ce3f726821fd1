namespace Ucgs.Conic;

/// <summary>A vector of three entries.</summary>
internal readonly record struct Triple(double X, double Y, double Z)
{
    public double this[int index] => index == 0 ? X : index == 1 ? Y : Z;

    [MethodImpl(Inline)]
    public static Triple operator +(Triple a, Triple b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(Inline)]
    public static Triple operator -(Triple a, Triple b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(Inline)]
    public static Triple operator *(double factor, Triple a) => new(factor * a.X, factor * a.Y, factor * a.Z);

    /// <summary>Entry by entry.</summary>
    [MethodImpl(Inline)]
    public static Triple operator *(Triple a, Triple b) => new(a.X * b.X, a.Y * b.Y, a.Z * b.Z);

    [MethodImpl(Inline)]
    public static Triple Of(ReadOnlySpan<double> x) => new(x[0], x[1], x[2]);

    [MethodImpl(Inline)]
    public static Triple Unit(int index) => new(index == 0 ? 1 : 0, index == 1 ? 1 : 0, index == 2 ? 1 : 0);

    [MethodImpl(Inline)]
    public double Dot(Triple b) => (X * b.X) + (Y * b.Y) + (Z * b.Z);

    [MethodImpl(Inline)]
    public Triple Cross(Triple b) => new((Y * b.Z) - (Z * b.Y), (Z * b.X) - (X * b.Z), (X * b.Y) - (Y * b.X));

    [MethodImpl(Inline)]
    public void CopyTo(Span<double> x) => (x[0], x[1], x[2]) = (X, Y, Z);
}

/// <summary>A symmetric matrix of order three.</summary>
/// <param name="Diagonal">Its diagonal.</param>
/// <param name="Below">Its entries (1, 0), (2, 0) and (2, 1).</param>
internal readonly record struct SymmetricTriple(Triple Diagonal, Triple Below)
{
    [MethodImpl(Inline)]
    public static SymmetricTriple operator +(SymmetricTriple a, SymmetricTriple b) => new(a.Diagonal + b.Diagonal, a.Below + b.Below);

    [MethodImpl(Inline)]
    public static SymmetricTriple operator *(double factor, SymmetricTriple a) => new(factor * a.Diagonal, factor * a.Below);

    [MethodImpl(Inline)]
    public static Triple operator *(SymmetricTriple a, Triple x) => (a.Diagonal * x) + new Triple(
        (a.Below.X * x.Y) + (a.Below.Y * x.Z), (a.Below.X * x.X) + (a.Below.Z * x.Z), (a.Below.Y * x.X) + (a.Below.Z * x.Y));

    /// <summary>aa'.</summary>
    [MethodImpl(Inline)]
    public static SymmetricTriple Outer(Triple a) => new(a * a, new Triple(a.Y * a.X, a.Z * a.X, a.Z * a.Y));
}
