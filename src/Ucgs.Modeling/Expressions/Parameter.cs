namespace Ucgs.Modeling;

/// <summary>Numbers that can change between solves, with no new compile. A model makes it, with its first values.</summary>
public sealed class Parameter : Expression
{
    private double[]? _dense;

    internal Parameter(
        object owner, int number, int offset, string name, Shape shape, double[] stored, SparseMatrix? pattern = null)
        : base(shape, $"{name}")
    {
        (Owner, Number, Offset, Name, Stored, Pattern) = (owner, number, offset, name, stored, pattern);
        (HasParameters, Traits) = (true, Traits.Affine);
        RequireValues(stored);
    }

    /// <summary>The name that messages use.</summary>
    public string Name { get; }

    /// <summary>Its place among its model's parameters.</summary>
    internal int Number { get; }

    /// <summary>Where its stored entries begin among those of all the model's parameters.</summary>
    internal int Offset { get; }

    /// <summary>The first values of the entries that can change: all of them, or those that a sparse matrix stores.</summary>
    internal double[] Stored { get; }

    /// <summary>The first values of a sparse matrix, whose other entries stay 0.</summary>
    internal SparseMatrix? Pattern { get; }

    internal override double[] FirstValues => Pattern is null ? Stored : _dense ??= Pattern.ToDense().Values.ToArray();

    internal void RequireValues(ReadOnlySpan<double> values)
    {
        if (values.Length != Stored.Length)
        {
            throw new ArgumentException(
                $"The parameter {Name} has {Stored.Length} entries, but {values.Length} were given.", nameof(values));
        }

        if (Vec.IndexOfNonFinite(values) is var at and >= 0)
        {
            throw new ArgumentException(
                $"Entry {at} of the parameter {Name} is {values[at]}, but must be finite.", nameof(values));
        }
    }

    internal override Form Flatten(Flattener flattener)
    {
        for (int at = 0, stored = 0; at < Length; at++)
        {
            if (Pattern is null || (stored < Pattern.RowStarts.Span[(at / Columns) + 1]
                && Pattern.ColumnIndices.Span[stored] == at % Columns))
            {
                flattener.Builder.Add(new Term(Term.None, Offset + stored++, 1));
            }

            flattener.Builder.EndRow();
        }

        return flattener.Builder.Finish();
    }
}
