namespace Ucgs.Modeling;

internal enum Relation
{
    AtMost,
    Equal,
    AtLeast,
}

/// <summary>
/// Two expressions compared entry by entry with ==, &lt;= or &gt;=. It binds once a model has added it.
/// </summary>
public sealed class Constraint
{
    internal Constraint(Expression left, Relation relation, Expression right)
    {
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        string sign = relation switch { Relation.AtMost => "<=", Relation.Equal => "==", _ => ">=" };
        (Relation, Text) = (relation, (FormattableString)$"{left} {sign} {right}");
        (Expression lesser, Expression greater) = relation == Relation.AtLeast ? (right, left) : (left, right);
        RequireSide(lesser, Traits.Convex, double.NegativeInfinity);
        RequireSide(greater, Traits.Concave, double.PositiveInfinity);
        Excess = Combination.Difference(lesser, greater, Text);
    }

    /// <summary>The name that it was added under, or else its own text.</summary>
    public string Name
    {
        get => field ?? ToString();
        internal set;
    }

    /// <summary>The number of entries, and so of duals.</summary>
    public int Length => Excess.Length;

    internal bool IsAdded { get; set; }

    internal Relation Relation { get; }

    internal FormattableString Text { get; }

    /// <summary>The lesser side minus the greater: convex and at most 0, or affine and 0.</summary>
    internal Expression Excess { get; }

    /// <summary>The constraint as it was written.</summary>
    public override string ToString() => Spelling.Print(Text);

    private void RequireSide(Expression side, Traits wanted, double absent)
    {
        wanted = Relation == Relation.Equal ? Traits.Affine : wanted;
        if (!side.Traits.Has(wanted))
        {
            throw Spelling.Fault(
                Text, $"{side} is {side.Traits.Curvature()}, but a convex constraint needs it {wanted.Curvature()}.");
        }

        if (side is Constant { IsFinite: false } && (Relation == Relation.Equal || side.FirstValues.Contains(-absent)))
        {
            throw Spelling.Fault(Text, $"no point can meet the infinite side {side}.");
        }
    }
}
