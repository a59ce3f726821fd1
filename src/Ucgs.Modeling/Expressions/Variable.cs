namespace Ucgs.Modeling;

/// <summary>A vector or a matrix of unknowns, which a model makes.</summary>
public sealed class Variable : Expression
{
    internal Variable(
        object owner, int number, string name, Shape shape, Expression? lower, Expression? upper, IFeasibleSet? domain)
        : base(shape, $"{name}")
    {
        (Owner, Number, Name, Domain, HasVariables) = (owner, number, name, domain, true);
        Traits = Traits.Affine
            | (lower is Constant ? lower.Traits & Traits.Nonnegative : 0)
            | (upper is Constant ? upper.Traits & Traits.Nonpositive : 0);
        Lower = lower is null ? null : Bound(this >= lower, lower, "lower");
        Upper = upper is null ? null : Bound(this <= upper, upper, "upper");
    }

    /// <summary>The name that messages and dumps use.</summary>
    public string Name { get; }

    /// <summary>
    /// Its lower bound as a constraint, which has a dual and can be in a conflict. Null if it has none.
    /// </summary>
    public Constraint? Lower { get; }

    /// <summary>Its upper bound as a constraint. Null if it has none.</summary>
    public Constraint? Upper { get; }

    /// <summary>Its place among its model's variables.</summary>
    internal int Number { get; }

    internal IFeasibleSet? Domain { get; }

    internal override Form Flatten(Flattener flattener) => Form.OfColumns(flattener.FirstColumn(this), Length);

    private Constraint Bound(Constraint constraint, Expression bound, string side)
    {
        (constraint.Name, constraint.IsAdded) = ($"{Name}.{side}", true);
        return bound.HasVariables || constraint.Length != Length
            ? throw Spelling.Fault(constraint.Text, $"a bound must fit {Name}, and be made of numbers and parameters.")
            : constraint;
    }
}
