namespace Ucgs.Modeling;

/// <summary>
/// What the composition rules have proven of every entry of an expression. A sum has those of both terms.
/// </summary>
[Flags]
internal enum Traits
{
    None = 0,
    Convex = 1,
    Concave = 2,
    Affine = Convex | Concave,
    Nonnegative = 4,
    Nonpositive = 8,
    Zero = Nonnegative | Nonpositive,
}

/// <summary>The rules of disciplined convex programming for signs and products.</summary>
internal static class TraitRules
{
    public static bool Has(this Traits traits, Traits wanted) => (traits & wanted) == wanted;

    public static Traits SignOf(ReadOnlySpan<double> values)
    {
        Traits sign = Traits.Zero;
        foreach (double value in values)
        {
            sign &= value > 0 ? Traits.Nonnegative : value < 0 ? Traits.Nonpositive : Traits.Zero;
        }

        return sign;
    }

    /// <summary>The traits after multiplying by a factor of the given sign.</summary>
    public static Traits Times(this Traits traits, Traits sign) =>
        sign.Has(Traits.Nonnegative) ? traits
        : sign.Has(Traits.Nonpositive) ? Negated(traits)
        : traits.Has(Traits.Affine) ? Traits.Affine : Traits.None;

    public static string Curvature(this Traits traits) =>
        traits.Has(Traits.Affine) ? "affine" : traits.Has(Traits.Convex) ? "convex" : "concave";

    private static Traits Negated(Traits traits) =>
        (traits.Has(Traits.Convex) ? Traits.Concave : 0) | (traits.Has(Traits.Concave) ? Traits.Convex : 0)
        | (traits.Has(Traits.Nonnegative) ? Traits.Nonpositive : 0)
        | (traits.Has(Traits.Nonpositive) ? Traits.Nonnegative : 0);
}
