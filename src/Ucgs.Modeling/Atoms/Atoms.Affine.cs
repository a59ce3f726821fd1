namespace Ucgs.Modeling;

/// <summary>
/// The functions that models are written with. Import them with <c>using static Ucgs.Modeling.Atoms</c>. Each throws an
/// <see cref="ArgumentException"/> that prints the term if the composition rules cannot prove its curvature.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1716", Justification = "They are the field's names.")]
public static partial class Atoms
{
    /// <summary>The sum of all entries.</summary>
    /// <param name="x">A vector or a matrix.</param>
    public static Expression Sum(Expression x) => Summation.Of(Require.NotNull(x), Shape.Scalar, $"Sum({x})");

    /// <summary>The sums of a matrix's columns, or of its rows.</summary>
    /// <param name="x">A matrix.</param>
    /// <param name="axis">0 to add the rows together, which gives one sum a column; 1 for one sum a row.</param>
    public static Expression Sum(Expression x, int axis)
    {
        FormattableString text = $"Sum({Require.NotNull(x)}, {axis})";
        return axis switch
        {
            0 => Summation.Of(x.Transpose(), Shape.Vector(x.Columns), text),
            1 => Summation.Of(x, Shape.Vector(x.Rows), text),
            _ => throw Spelling.Fault(text, $"the axis must be 0 or 1."),
        };
    }

    /// <summary>Several expressions added together, entry by entry; 0 if there are none.</summary>
    /// <param name="terms">Expressions of one shape, or scalars.</param>
    public static Expression Sum(IEnumerable<Expression> terms) =>
        Require.NotNull(terms).DefaultIfEmpty(0).Aggregate((sum, term) => sum + term);

    /// <summary>Σ aᵢ bᵢ. One side must be free of variables.</summary>
    /// <param name="a">A vector or a matrix.</param>
    /// <param name="b">One of the same shape.</param>
    public static Expression Dot(Expression a, Expression b)
    {
        FormattableString text = $"Dot({Require.NotNull(a)}, {Require.NotNull(b)})";
        return a.Length == b.Length
            ? Summation.Of(Product.Of(a, b, text), Shape.Scalar, text)
            : throw Spelling.Fault(text, $"{a} is {a.Shape}, but {b} is {b.Shape}.");
    }

    /// <summary>The product entry by entry. One side must be free of variables.</summary>
    /// <param name="a">A vector or a matrix.</param>
    /// <param name="b">One of the same shape, a scalar, or a vector that multiplies each row of a matrix.</param>
    public static Expression Multiply(Expression a, Expression b) =>
        Product.Of(Require.NotNull(a), Require.NotNull(b), $"Multiply({a}, {b})");

    /// <summary>One vector of all the parts' entries, in order. A matrix gives its rows in turn.</summary>
    /// <param name="parts">At least one expression.</param>
    public static Expression Stack(params IEnumerable<Expression> parts)
    {
        Expression[] all = AtLeastOne(parts);
        return Selection.Stack(all, Shape.Vector(all.Sum(part => part.Length)), $"Stack({all})");
    }

    /// <summary>The differences x[i + 1] - x[i] of a vector's entries, or of a matrix's rows.</summary>
    /// <param name="x">A vector or a matrix, of more rows than the order.</param>
    /// <param name="order">How many times to take them.</param>
    public static Expression Diff(Expression x, int order = 1)
    {
        FormattableString text = $"Diff({Require.NotNull(x)}, {order})";
        if (order < 0 || order >= x.Rows)
        {
            throw Spelling.Fault(text, $"the order must lie between 0 and {x.Rows - 1}.");
        }

        for (int i = 0; i < order; i++)
        {
            x = Combination.Add(x[1..], -1, x[..^1], text);
        }

        return x;
    }

    private static Expression[] AtLeastOne(IEnumerable<Expression> parts)
    {
        Expression[] all = [.. Require.NotNull(parts)];
        return all.Length > 0 && Array.TrueForAll(all, part => part is not null)
            ? all
            : throw new ArgumentException("There must be at least one expression, and none null.", nameof(parts));
    }

    private static Expression Negative(Expression x, FormattableString text) => Combination.Scale(x, -1, text);

    private static Expression Negative(Atom atom) => Negative(atom.Checked(), atom.Text);
}
