namespace Ucgs.Modeling;

public abstract partial class Expression
{
    /// <summary>A constant scalar.</summary>
    /// <param name="value">Not NaN. It may be infinite only as a bound or a constraint's side.</param>
    public static implicit operator Expression(double value) => new Constant(Shape.Scalar, [value]);

    /// <summary>A constant vector.</summary>
    /// <param name="values">The entries, which are copied.</param>
    public static implicit operator Expression(double[] values) => Constant.Vector(Require.NotNull(values));

    /// <summary>A constant vector.</summary>
    /// <param name="values">The entries, which are copied.</param>
    public static implicit operator Expression(ReadOnlySpan<double> values) => Constant.Vector(values);

    /// <summary>A constant vector.</summary>
    /// <param name="values">The entries, which are copied.</param>
    public static implicit operator Expression(Span<double> values) => Constant.Vector(values);

    /// <summary>A constant matrix.</summary>
    /// <param name="values">The entries, which are copied.</param>
    public static implicit operator Expression(double[,] values) => new Constant(
        Shape.Matrix(Require.NotNull(values).GetLength(0), values.GetLength(1)), [.. values.Cast<double>()]);

    /// <summary>A constant matrix, with every entry stored. A product with a matrix does not go through this.</summary>
    /// <param name="matrix">The entries, which are copied.</param>
    public static implicit operator Expression(Matrix matrix) => new Constant(
        Shape.Matrix(Require.NotNull(matrix).Rows, matrix.Columns), matrix.ToDense().Values.ToArray());

    /// <summary>The expression itself.</summary>
    public static Expression operator +(Expression operand) => Require.NotNull(operand);

    /// <summary>The negative.</summary>
    public static Expression operator -(Expression operand) =>
        Combination.Scale(Require.NotNull(operand), -1, $"-{operand:()}");

    /// <summary>The sum, entry by entry.</summary>
    public static Expression operator +(Expression left, Expression right) =>
        Combination.Add(Require.NotNull(left), 1, Require.NotNull(right), $"{left} + {right}");

    /// <summary>The difference, entry by entry.</summary>
    public static Expression operator -(Expression left, Expression right) =>
        Combination.Add(Require.NotNull(left), -1, Require.NotNull(right), $"{left} - {right:()}");

    /// <summary>
    /// The matrix product if one side is a matrix and the other is no scalar, and otherwise the product entry by entry.
    /// One side must be free of variables.
    /// </summary>
    public static Expression operator *(Expression left, Expression right)
    {
        FormattableString text = $"{Require.NotNull(left):()} * {Require.NotNull(right):()}";
        return (left.Shape.IsMatrix || right.Shape.IsMatrix) && left.Length > 1 && right.Length > 1
            ? MatrixProduct.Of(left, right, text)
            : Product.Of(left, right, text);
    }

    /// <summary>The matrix product. The matrix is wrapped, and must not change until the model is compiled.</summary>
    public static Expression operator *(Matrix left, Expression right) =>
        MatrixProduct.Of(Require.NotNull(left), Require.NotNull(right), $"{left} * {right:()}");

    /// <summary>The matrix product, in which a vector is a row: x * A is A'x.</summary>
    public static Expression operator *(Expression left, Matrix right) =>
        MatrixProduct.Of(Require.NotNull(left), Require.NotNull(right), $"{left:()} * {right}");

    /// <summary>The quotient by a constant, entry by entry.</summary>
    public static Expression operator /(Expression left, Expression right)
    {
        FormattableString text = $"{Require.NotNull(left):()} / {Require.NotNull(right):()}";
        if (right is not Constant)
        {
            throw right.HasVariables
                ? Spelling.Fault(text, $"the divisor must be a constant. See Power(x, -1) and QuadOverLin.")
                : Spelling.Fault(text, $"this is not affine in {right}. Make its reciprocal the parameter.");
        }

        double[] reciprocals = Array.ConvertAll(right.FirstValues, value => 1 / value);
        return Vec.IsFinite(reciprocals)
            ? Product.Of(left, new Constant(right.Shape, reciprocals), text)
            : throw Spelling.Fault(text, $"the divisor is 0.");
    }

    /// <summary>The constraint that two affine expressions are equal. Test for null with "is null".</summary>
    public static Constraint operator ==(Expression left, Expression right) => new(left, Relation.Equal, right);

    /// <summary>Always throws, since the points that differ from a given one are no convex set.</summary>
    [Obsolete("Inequality is not a convex constraint. To test for null, write \"is not null\".", error: true)]
    public static Constraint operator !=(Expression left, Expression right) =>
        throw Spelling.Fault($"{left} != {right}", $"this is not a convex constraint.");

    /// <summary>The constraint that a convex expression is at most a concave one, entry by entry.</summary>
    public static Constraint operator <=(Expression left, Expression right) => new(left, Relation.AtMost, right);

    /// <summary>The constraint that a concave expression is at least a convex one, entry by entry.</summary>
    public static Constraint operator >=(Expression left, Expression right) => new(left, Relation.AtLeast, right);

    /// <summary>The operator ==, for languages such as F# in which a comparison can only be true or false.</summary>
    /// <param name="other">The right side.</param>
    public Constraint EqualTo(Expression other) => this == other;

    /// <summary>The operator &lt;=, for such languages.</summary>
    /// <param name="other">The right side.</param>
    public Constraint AtMost(Expression other) => this <= other;

    /// <summary>The operator &gt;=, for such languages.</summary>
    /// <param name="other">The right side.</param>
    public Constraint AtLeast(Expression other) => this >= other;
}
