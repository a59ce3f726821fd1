namespace Ucgs.Sets;

/// <summary>A convex cone, which holds the next <see cref="Size"/> entries of a <see cref="ConicSet"/>'s Gx + h.</summary>
public sealed class Cone
{
    private Cone(ConvexCone convex) => Convex = convex;

    /// <summary>The closure of {(x, y, z): y exp(x / y) ≤ z, y > 0}.</summary>
    public static Cone Exponential { get; } = new(new ExponentialCone());

    /// <summary>The number of its entries.</summary>
    public int Size => Convex.Size;

    internal ConvexCone Convex { get; }

    /// <summary>{(t, x): t ≥ |x|}, in the Euclidean norm.</summary>
    /// <param name="size">The number of its entries, t included.</param>
    public static Cone SecondOrder(int size) =>
        new(new SecondOrderCone(Require.Between(size, 1, int.MaxValue, nameof(size)), isRotated: false));

    /// <summary>{(u, v, x): 2uv ≥ |x|², u ≥ 0, v ≥ 0}.</summary>
    /// <param name="size">The number of its entries, u and v included.</param>
    public static Cone RotatedSecondOrder(int size) =>
        new(new SecondOrderCone(Require.Between(size, 2, int.MaxValue, nameof(size)), isRotated: true));

    /// <summary>{(x, y, z): xᵃ y¹⁻ᵃ ≥ |z|, x ≥ 0, y ≥ 0}.</summary>
    /// <param name="exponent">a, strictly between 0 and 1.</param>
    public static Cone Power(double exponent) => exponent is > 0 and < 1
        ? new(new PowerCone(exponent))
        : throw new ArgumentOutOfRangeException(nameof(exponent), exponent, "It must lie strictly between 0 and 1.");
}
