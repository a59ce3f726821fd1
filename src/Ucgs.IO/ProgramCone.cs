namespace Ucgs.IO;

/// <summary>The kinds of cone in a <see cref="ProgramData"/>, each with the order of its entries.</summary>
public enum ProgramConeKind
{
    /// <summary>(t, x) with t &gt;= |x|, of at least one entry.</summary>
    SecondOrder,

    /// <summary>(u, v, x) with 2uv &gt;= |x|^2 and u, v &gt;= 0, of at least two entries.</summary>
    Rotated,

    /// <summary>The closure of (x, y, z) with y exp(x/y) &lt;= z and y &gt; 0.</summary>
    Exponential,

    /// <summary>(x, y, z) with x^a y^(1-a) &gt;= |z| and x, y &gt;= 0.</summary>
    Power,
}

/// <summary>One cone of a <see cref="ProgramData"/>.</summary>
/// <param name="kind">Which cone it is.</param>
/// <param name="size">The number of its entries.</param>
/// <param name="exponent">A power cone's a, strictly between 0 and 1. The other kinds have none.</param>
/// <param name="name">What messages call it.</param>
public sealed class ProgramCone(ProgramConeKind kind, int size, double exponent = 0, string name = "")
{
    /// <summary>Which cone it is.</summary>
    public ProgramConeKind Kind { get; } = kind;

    /// <summary>The number of its entries.</summary>
    public int Size { get; } = size;

    /// <summary>A power cone's a.</summary>
    public double Exponent { get; } = exponent;

    /// <summary>What messages call it.</summary>
    public string Name { get; } = name;

    /// <summary>Why there is no such cone, or null if there is.</summary>
    internal string? Objection => Kind switch
    {
        ProgramConeKind.SecondOrder => Size >= 1 ? null : "a second-order cone has at least 1 entry.",
        ProgramConeKind.Rotated => Size >= 2 ? null : "a rotated cone has at least 2 entries.",
        ProgramConeKind.Exponential => Size == 3 ? null : $"an exponential cone has 3 entries, not {Size}.",
        ProgramConeKind.Power when Size != 3 => $"a power cone must have 3 entries, not {Size}.",
        ProgramConeKind.Power => Exponent is > 0 and < 1 ? null : "a power cone's exponent lies between 0 and 1.",
        _ => "the cone's kind is unknown.",
    };
}
