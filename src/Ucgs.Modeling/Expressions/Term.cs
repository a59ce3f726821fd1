namespace Ucgs.Modeling;

/// <summary>Value × one entry of a parameter × one column, where either of the last two may be absent.</summary>
/// <param name="Column">An entry of a variable or of an atom, or <see cref="None"/>.</param>
/// <param name="Parameter">A place among the entries of all the parameters, or <see cref="None"/>.</param>
/// <param name="Value">The coefficient.</param>
internal readonly record struct Term(int Column, int Parameter, double Value) : IComparable<Term>
{
    public const int None = -1;

    /// <summary>
    /// Like terms share it. It orders by column and then by parameter, so that those with none come first.
    /// </summary>
    public long Key => ((long)Column << 32) + Parameter;

    public int CompareTo(Term other) => Key.CompareTo(other.Key);
}
