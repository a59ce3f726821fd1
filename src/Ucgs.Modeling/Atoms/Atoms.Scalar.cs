using Ucgs.Objectives;

namespace Ucgs.Modeling;

public static partial class Atoms
{
    /// <summary>Σ xᵢ². Convex.</summary>
    /// <param name="x">Affine, convex and nonnegative, or concave and nonpositive.</param>
    public static Expression SumSquares(Expression x) =>
        new SumSquaresAtom(Require.NotNull(x), $"SumSquares({x})").Checked();

    /// <summary>x'Qx: convex if Q is positive semidefinite, and concave if it is negative semidefinite.</summary>
    /// <param name="x">An affine vector.</param>
    /// <param name="matrix">Q, symmetric, with both triangles stored. It is copied.</param>
    public static Expression QuadForm(Expression x, Matrix matrix)
    {
        FormattableString text = $"QuadForm({Require.NotNull(x)}, {Require.NotNull(matrix)})";
        double sign = Enumerable.Range(0, Math.Min(matrix.Rows, matrix.Columns)).Any(i => matrix[i, i] < 0) ? -1 : 1;
        var values = new double[matrix.Values.Length];
        Vec.Scale(matrix.Values.Span, sign, values);
        Matrix copy = matrix switch
        {
            SparseMatrix sparse => new SparseMatrix(
                matrix.Rows, matrix.Columns, sparse.RowStarts.ToArray(), sparse.ColumnIndices.ToArray(), values),
            _ => new DenseMatrix(matrix.Rows, matrix.Columns, values),
        };
        RequireSemidefinite(x, copy, text);
        return Combination.Scale(new QuadFormAtom(x, copy, text).Checked(), sign, text);
    }

    /// <summary>
    /// x'Qx, where Q may have parameters. It must then stay positive semidefinite, and the term can stand only in the
    /// objective.
    /// </summary>
    /// <param name="x">An affine vector.</param>
    /// <param name="matrix">Q, symmetric and free of variables.</param>
    public static Expression QuadForm(Expression x, Expression matrix)
    {
        FormattableString text = $"QuadForm({Require.NotNull(x)}, {Require.NotNull(matrix)})";
        if (matrix.HasVariables)
        {
            throw Spelling.Fault(text, $"the matrix must be made of numbers and parameters.");
        }

        var first = new DenseMatrix(matrix.Rows, matrix.Columns, matrix.FirstValues);
        if (matrix is Constant)
        {
            return QuadForm(x, first);
        }

        RequireSemidefinite(x, first, text);
        return new ParametricQuadFormAtom(x, matrix, text).Checked();
    }

    /// <summary>Σ xᵢ² / y on y > 0. Convex, and decreasing in y.</summary>
    /// <param name="x">Affine, convex and nonnegative, or concave and nonpositive.</param>
    /// <param name="y">A concave scalar.</param>
    public static Expression QuadOverLin(Expression x, Expression y)
    {
        FormattableString text = $"QuadOverLin({Require.NotNull(x)}, {Require.NotNull(y)})";
        if (y.Length != 1 || y is Constant { FirstValues: [<= 0] })
        {
            throw Spelling.Fault(text, $"the divisor must be a scalar that can be positive.");
        }

        return y is Constant { IsFinite: true }
            ? Combination.Scale(new SumSquaresAtom(x, text).Checked(), 1 / y.FirstValues[0], text)
            : new QuadOverLinAtom(x, y, text).Checked();
    }

    /// <summary>Σ |xᵢ|, over all entries. Convex.</summary>
    /// <param name="x">Affine, convex and nonnegative, or concave and nonpositive.</param>
    public static Expression Norm1(Expression x)
    {
        FormattableString text = $"Norm1({Require.NotNull(x)})";
        return Summation.Of(Magnitude(x, text), Shape.Scalar, text);
    }

    /// <summary>The root of Σ xᵢ², over all entries: for a matrix, the Frobenius norm. Convex.</summary>
    /// <param name="x">Affine, convex and nonnegative, or concave and nonpositive.</param>
    public static Expression Norm2(Expression x) =>
        Require.NotNull(x).Length == 1 ? Magnitude(x, $"Norm2({x})") : new Norm2Atom(x, $"Norm2({x})").Checked();

    /// <summary>The greatest |xᵢ|, over all entries. Convex.</summary>
    /// <param name="x">Affine, convex and nonnegative, or concave and nonpositive.</param>
    public static Expression NormInf(Expression x)
    {
        FormattableString text = $"NormInf({Require.NotNull(x)})";
        return new SumLargestAtom(Magnitude(x, text), 1, text).Checked();
    }

    /// <summary>The greatest entry. Convex and increasing.</summary>
    /// <param name="x">Convex.</param>
    public static Expression Max(Expression x) => new SumLargestAtom(Require.NotNull(x), 1, $"Max({x})").Checked();

    /// <summary>The least entry. Concave and increasing.</summary>
    /// <param name="x">Concave.</param>
    public static Expression Min(Expression x)
    {
        FormattableString text = $"Min({Require.NotNull(x)})";
        return Negative(new SumLargestAtom(Opposite(x, text), 1, text));
    }

    /// <summary>log Σ exp xᵢ. Convex and increasing.</summary>
    /// <param name="x">Convex.</param>
    public static Expression LogSumExp(Expression x) =>
        new LogSumExpAtom(Require.NotNull(x), $"LogSumExp({x})").Checked();

    /// <summary>The sum of the k largest entries. Convex and increasing.</summary>
    /// <param name="x">Convex.</param>
    /// <param name="k">Positive, and at most the length. A fraction takes that share of the next entry.</param>
    public static Expression SumLargest(Expression x, double k)
    {
        FormattableString text = $"SumLargest({Require.NotNull(x)}, {k})";
        return k > 0 && k <= x.Length
            ? Largest(x, k, text)
            : throw Spelling.Fault(text, $"the count must be positive and at most {x.Length}.");
    }

    /// <summary>
    /// The conditional value at risk: the mean of the worst 1 - level of equally likely losses. Convex.
    /// </summary>
    /// <param name="losses">Convex, with one entry a scenario.</param>
    /// <param name="level">At least 0 and below 1, such as 0.95.</param>
    public static Expression CVaR(Expression losses, double level)
    {
        FormattableString text = $"CVaR({Require.NotNull(losses)}, {level})";
        double count = (1 - level) * losses.Length;
        return level is >= 0 and < 1
            ? Combination.Scale(Largest(losses, count, text), 1 / count, text)
            : throw Spelling.Fault(text, $"the level must be at least 0 and below 1.");
    }

    /// <summary>
    /// Your own convex function, or a built-in objective, as a term. It can stand in the objective, but not in a
    /// constraint. Its convexity is your promise.
    /// </summary>
    /// <param name="function">The function, which is not copied: a solve sees its updates.</param>
    /// <param name="x">An affine expression with as many entries as the function has variables.</param>
    public static Expression Apply(IObjective function, Expression x)
    {
        FormattableString text = $"Apply({Require.NotNull(function).GetType().Name}, {Require.NotNull(x)})";
        return function.Dimension == x.Length
            ? new FunctionAtom(function, x, text).Checked()
            : throw Spelling.Fault(text, $"the function has {function.Dimension} variables, but {x} is {x.Shape}.");
    }

    // With every entry taken, the level in the epigraph could fall without end.
    private static Expression Largest(Expression x, double k, FormattableString text) =>
        k == x.Length ? Summation.Of(x, Shape.Scalar, text) : new SumLargestAtom(x, k, text).Checked();

    private static void RequireSemidefinite(Expression x, Matrix matrix, FormattableString text)
    {
        if (matrix.Rows != x.Length || matrix.Columns != x.Length)
        {
            throw Spelling.Fault(text, $"{x} is {x.Shape}, so the matrix must be {x.Length} x {x.Length}.");
        }

        RequireSemidefinite(matrix, new ConvexityCheck(matrix), text);
    }

    internal static void RequireSemidefinite(Matrix matrix, ConvexityCheck convexity, FormattableString text)
    {
        try
        {
            ConvexityCheck.RequireSymmetric(matrix);
            convexity.RequireSemidefinite(matrix);
        }
        catch (ArgumentException refusal)
        {
            throw Spelling.Fault(text, $"{refusal.Message}");
        }
    }
}
