namespace Ucgs.Modeling;

/// <summary>Numbers. Infinite ones are kept, since they stand for an absent bound.</summary>
internal sealed class Constant : Expression
{
    public Constant(Shape shape, double[] values)
        : base(shape, Spell(shape, values))
    {
        if (values.Length == 0)
        {
            throw new ArgumentException("A constant needs at least one entry.");
        }

        IsFinite = Vec.IsFinite(values);
        if (!IsFinite && Array.FindIndex(values, double.IsNaN) is var at and >= 0)
        {
            throw Spelling.Fault(Text, $"entry {at} of this constant is NaN.");
        }

        (FirstValues, Traits) = (values, Traits.Affine | TraitRules.SignOf(values));
    }

    public bool IsFinite { get; }

    public static Constant Vector(ReadOnlySpan<double> values) => new(Shape.Vector(values.Length), values.ToArray());

    internal override Form Flatten(Flattener flattener)
    {
        foreach (double value in FirstValues)
        {
            flattener.Builder.Add(new Term(Term.None, Term.None, value));
            flattener.Builder.EndRow();
        }

        return flattener.Builder.Finish();
    }

    private static FormattableString Spell(Shape shape, double[] values) =>
        shape.IsMatrix ? $"[{shape}]" : values.Length == 1 ? $"{values}" : (FormattableString)$"[{values}]";
}
