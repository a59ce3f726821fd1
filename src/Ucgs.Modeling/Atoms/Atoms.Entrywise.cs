namespace Ucgs.Modeling;

public static partial class Atoms
{
    /// <summary>|x|, entry by entry. Convex.</summary>
    /// <param name="x">Affine, convex and nonnegative, or concave and nonpositive.</param>
    public static Expression Abs(Expression x) => Magnitude(Require.NotNull(x), $"Abs({x})");

    /// <summary>max(x, 0), entry by entry. Convex and increasing.</summary>
    /// <param name="x">Convex.</param>
    public static Expression Pos(Expression x) => Greatest([Require.NotNull(x), 0], $"Pos({x})");

    /// <summary>x², entry by entry. Convex.</summary>
    /// <param name="x">Affine, convex and nonnegative, or concave and nonpositive.</param>
    public static Expression Square(Expression x) => Raise(Require.NotNull(x), 2, $"Square({x})");

    /// <summary>√x on x ≥ 0, entry by entry. Concave and increasing.</summary>
    /// <param name="x">Concave.</param>
    public static Expression Sqrt(Expression x) => Raise(Require.NotNull(x), 0.5, $"Sqrt({x})");

    /// <summary>
    /// xᵖ, entry by entry: concave for p between 0 and 1, and otherwise convex. It confines x to x ≥ 0 unless p is 0, 1
    /// or a positive even number. For |x|ᵖ write Power(Abs(x), p).
    /// </summary>
    /// <param name="x">Concave for p below 1. Above 1 it is affine, or convex and nonnegative.</param>
    /// <param name="p">The exponent.</param>
    public static Expression Power(Expression x, double p) => Raise(Require.NotNull(x), p, $"Power({x}, {p})");

    /// <summary>eˣ, entry by entry. Convex and increasing.</summary>
    /// <param name="x">Convex.</param>
    public static Expression Exp(Expression x) => new ExpAtom(Require.NotNull(x), $"Exp({x})").Checked();

    /// <summary>The natural logarithm on x > 0, entry by entry. Concave and increasing.</summary>
    /// <param name="x">Concave.</param>
    public static Expression Log(Expression x) => Negative(new NegativeLogAtom(Require.NotNull(x), $"Log({x})"));

    /// <summary>-x log x on x ≥ 0, entry by entry. Concave.</summary>
    /// <param name="x">Affine.</param>
    public static Expression Entropy(Expression x) =>
        Negative(new NegativeEntropyAtom(Require.NotNull(x), $"Entropy({x})"));

    /// <summary>x log(x / y) on x, y ≥ 0, entry by entry. Convex, and decreasing in y.</summary>
    /// <param name="x">Affine.</param>
    /// <param name="y">Concave.</param>
    public static Expression RelativeEntropy(Expression x, Expression y)
    {
        FormattableString text = $"RelativeEntropy({Require.NotNull(x)}, {Require.NotNull(y)})";
        Expression[] pair = Selection.Spread(text, x, y);
        if (pair[1] is not Constant { IsFinite: true } || Vec.Min(y.FirstValues) <= 0)
        {
            return new RelativeEntropyAtom(pair, text).Checked();
        }

        // Against a known distribution it is a function of x alone, whose Hessian is diagonal.
        var logarithms = new Constant(pair[1].Shape, Array.ConvertAll(pair[1].FirstValues, Math.Log));
        Expression own = new NegativeEntropyAtom(pair[0], text).Checked();
        return Combination.Add(own, -1, Product.Of(logarithms, pair[0], text), text);
    }

    /// <summary>x² up to |x| = M and 2M|x| - M² beyond, entry by entry, as in CVXPY. Convex.</summary>
    /// <param name="x">Affine, convex and nonnegative, or concave and nonpositive.</param>
    /// <param name="threshold">M, positive.</param>
    public static Expression Huber(Expression x, double threshold = 1) =>
        new HuberAtom(Require.NotNull(x), Require.Positive(threshold), $"Huber({x}, {threshold})").Checked();

    /// <summary>log(1 + eˣ), entry by entry. Convex and increasing.</summary>
    /// <param name="x">Convex.</param>
    public static Expression Logistic(Expression x) => new LogisticAtom(Require.NotNull(x), $"Logistic({x})").Checked();

    /// <summary>The greatest of several expressions, entry by entry. Convex and increasing.</summary>
    /// <param name="parts">Convex expressions of one shape, or scalars.</param>
    public static Expression Maximum(params IEnumerable<Expression> parts)
    {
        Expression[] all = AtLeastOne(parts);
        return Greatest(all, $"Maximum({all})");
    }

    /// <summary>The least of several expressions, entry by entry. Concave and increasing.</summary>
    /// <param name="parts">Concave expressions of one shape, or scalars.</param>
    public static Expression Minimum(params IEnumerable<Expression> parts)
    {
        Expression[] all = AtLeastOne(parts);
        FormattableString text = $"Minimum({all})";
        return Negative(Greatest(Array.ConvertAll(all, part => Opposite(part, text)), text), text);
    }

    // -x for an atom that is written with it. The check comes first, so that its message is about x as written.
    private static Expression Opposite(Expression x, FormattableString text) => x.Traits.Has(Traits.Concave)
        ? Negative(x, text)
        : throw Spelling.Fault(text, $"an argument is convex, but the composition rules need it concave.");

    private static Expression Magnitude(Expression x, FormattableString text) =>
        x.Traits.Has(Traits.Convex | Traits.Nonnegative) ? Combination.Scale(x, 1, text)
        : x.Traits.Has(Traits.Concave | Traits.Nonpositive) ? Negative(x, text)
        : new AbsAtom(x, text).Checked();

    private static Expression Greatest(Expression[] parts, FormattableString text) =>
        new MaximumAtom(Selection.Spread(text, parts), text).Checked();

    private static Expression Raise(Expression x, double p, FormattableString text) => p switch
    {
        _ when !double.IsFinite(p) => throw Spelling.Fault(text, $"the exponent must be finite."),
        0 => new Constant(x.Shape, [.. Enumerable.Repeat(1.0, x.Length)]),
        1 => x,
        > 1 when x is AbsAtom => new PowerAtom(x.Operands[0], p, isEven: true, text).Checked(),
        > 1 when double.IsEvenInteger(p) => new PowerAtom(x, p, isEven: true, text).Checked(),
        > 1 when !x.IsAffine && !x.Traits.Has(Traits.Nonnegative) =>
            throw Spelling.Fault(text, $"the composition rules need the argument affine, or convex and nonnegative."),
        > 0 and < 1 => Negative(new PowerAtom(x, p, isEven: false, text)),
        _ => new PowerAtom(x, p, isEven: false, text).Checked(),
    };
}
