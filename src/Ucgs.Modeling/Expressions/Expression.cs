namespace Ucgs.Modeling;

/// <summary>
/// A vector or a matrix that depends on a model's variables and parameters. A scalar is a vector of length 1, and
/// spreads over any other operand. Every expression is affine, convex or concave by the rules of disciplined convex
/// programming: an operation that would break them throws an <see cref="ArgumentException"/> that prints the term.
/// Expressions never change, and may be shared between threads.
/// </summary>
public abstract partial class Expression
{
    private protected Expression(Shape shape, FormattableString text, params Expression[] operands)
    {
        (Shape, Text, Operands) = (shape, text, operands);
        foreach (Expression operand in operands)
        {
            if (Owner is not null && operand.Owner is not null && operand.Owner != Owner)
            {
                throw Spelling.Fault(text, $"{operand} belongs to another model than the rest.");
            }

            Owner ??= operand.Owner;
            HasVariables |= operand.HasVariables;
            HasParameters |= operand.HasParameters;
        }
    }

    /// <summary>The number of entries.</summary>
    public int Length => Shape.Length;

    /// <summary>The number of rows. A vector has one for each entry.</summary>
    public int Rows => Shape.Rows;

    /// <summary>The number of columns. A vector has one.</summary>
    public int Columns => Shape.Columns;

    internal Shape Shape { get; }

    internal FormattableString Text { get; }

    internal Expression[] Operands { get; }

    /// <summary>The model of its variables and parameters; null for a constant.</summary>
    internal object? Owner { get; private protected init; }

    internal Traits Traits { get; private protected init; }

    internal bool HasVariables { get; private protected init; }

    /// <summary>
    /// Whether a parameter stands in it outside every atom, so that no other parameter may multiply it.
    /// </summary>
    internal bool HasParameters { get; private protected init; }

    internal bool IsAffine => Traits.Has(Traits.Affine);

    /// <summary>For an expression with no variables: its entries at the parameters' first values.</summary>
    internal virtual double[] FirstValues { get; private protected init; } = [];

    /// <summary>The term as it was written, with its deepest parts left out.</summary>
    public override string ToString() => Spelling.Print(Text);

    /// <summary>Whether the other is this very object. The operator == makes a constraint instead.</summary>
    /// <param name="obj">The other object.</param>
    public sealed override bool Equals(object? obj) => ReferenceEquals(this, obj);

    /// <inheritdoc/>
    public sealed override int GetHashCode() => RuntimeHelpers.GetHashCode(this);

    /// <summary>Its entries as affine functions of the variables and the atoms, given those of its operands.</summary>
    internal abstract Form Flatten(Flattener flattener);

    /// <summary>Checks a new node, and replaces one that has neither variables nor parameters by its value.</summary>
    private protected static Expression Settle(Expression node)
    {
        foreach (Expression operand in node.Operands)
        {
            if (operand is Constant { IsFinite: false } && node is not Selection { HasVariables: false, Owner: null })
            {
                throw Spelling.Fault(node.Text, $"an infinite number may only be a bound or a constraint's side.");
            }
        }

        return node.Owner is not null ? node
            : node is Selection || Vec.IsFinite(node.FirstValues) ? new Constant(node.Shape, node.FirstValues)
            : throw Spelling.Fault(node.Text, $"the value is not finite.");
    }
}
