namespace Ucgs.Modeling;

/// <summary>A matrix of numbers, or a parameter that is a matrix, times a vector or a matrix.</summary>
internal sealed class MatrixProduct : Expression
{
    private readonly Matrix _matrix;
    private readonly Parameter? _parameter;

    private MatrixProduct(Matrix matrix, Parameter? parameter, Expression operand, FormattableString text)
        : base(ShapeOf(matrix, operand, text), text, parameter is null ? [operand] : [operand, parameter])
    {
        (_matrix, _parameter) = (matrix, parameter);
        Traits = operand.Traits.Times(parameter is null && operand.Traits != Traits.Affine
            ? TraitRules.SignOf(matrix.Values.Span)
            : Traits.None);
        if ((Traits & Traits.Affine) == 0)
        {
            throw Product.MixedSigns(text, operand);
        }

        if (!HasVariables)
        {
            FirstValues = Multiply(matrix, operand.FirstValues, Columns);
        }
    }

    public static Expression Of(Matrix left, Expression right, FormattableString text) =>
        right.Length == 1 && left.Columns > 1
            ? Product.Of(left, right, text)
            : Settle(new MatrixProduct(left, null, right, text));

    public static Expression Of(Expression left, Matrix right, FormattableString text)
    {
        if (left.Length == 1 && right.Rows > 1)
        {
            return Product.Of(left, right, text);
        }

        RequireInner(left.Shape.IsMatrix ? left.Columns : left.Length, right.Rows, text);
        return Combination.Scale(Of(Transpose(right), left.Transpose(), text).Transpose(), 1, text);
    }

    public static Expression Of(Expression left, Expression right, FormattableString text)
    {
        Product.RequireAffine(left, right, text);
        (int rows, int inner) = left.Shape.IsMatrix ? (left.Rows, left.Columns) : (1, left.Length);
        RequireInner(inner, right.Rows, text);
        if (left is Constant { Shape.IsMatrix: true, IsFinite: true })
        {
            return Of(new DenseMatrix(rows, inner, left.FirstValues), right, text);
        }

        if (right is Constant { Shape.IsMatrix: true, IsFinite: true })
        {
            return Of(left, new DenseMatrix(inner, right.Columns, right.FirstValues), text);
        }

        if (left is Parameter { Shape.IsMatrix: true } parameter && right.IsAffine)
        {
            Matrix first = parameter.Pattern ?? (Matrix)new DenseMatrix(rows, inner, parameter.Stored);
            return Settle(new MatrixProduct(first, parameter, right, text));
        }

        // Entry (i, j) is the sum over k of left[i, k] right[k, j], and k runs fastest.
        int columns = right.Columns;
        Shape all = Shape.Matrix(Shape.Matrix(rows, columns).Length, inner);
        Expression terms = Product.Of(
            Selection.Of(left, all, at => (at / inner / columns * inner) + (at % inner), left.Text),
            Selection.Of(right, all, at => (at % inner * columns) + (at / inner % columns), right.Text),
            text);
        bool isMatrix = left.Shape.IsMatrix && right.Shape.IsMatrix;
        return Summation.Of(terms, isMatrix ? Shape.Matrix(rows, columns) : Shape.Vector(rows * columns), text);
    }

    internal override Form Flatten(Flattener flattener) =>
        flattener.Builder.Multiply(_matrix, flattener[Operands[0]], _parameter?.Offset ?? Term.None);

    private static Shape ShapeOf(Matrix matrix, Expression operand, FormattableString text)
    {
        RequireInner(matrix.Columns, operand.Rows, text);
        return operand.Shape.IsMatrix ? Shape.Matrix(matrix.Rows, operand.Columns) : Shape.Vector(matrix.Rows);
    }

    private static void RequireInner(int left, int right, FormattableString text)
    {
        if (left != right)
        {
            throw Spelling.Fault(text, $"the left factor has {left} columns, but the right one has {right} rows.");
        }
    }

    private static double[] Multiply(Matrix matrix, double[] values, int columns)
    {
        var product = new double[matrix.Rows * columns];
        (double[] input, double[] output) = (new double[matrix.Columns], new double[matrix.Rows]);
        for (int j = 0; j < columns; j++)
        {
            for (int k = 0; k < input.Length; k++)
            {
                input[k] = values[(k * columns) + j];
            }

            matrix.Multiply(input, output);
            for (int i = 0; i < output.Length; i++)
            {
                product[(i * columns) + j] = output[i];
            }
        }

        return product;
    }

    private static Matrix Transpose(Matrix matrix)
    {
        if (matrix is not SparseMatrix sparse)
        {
            return matrix is DenseMatrix { IsColumnMajor: true }
                ? new DenseMatrix(matrix.Columns, matrix.Rows, matrix.Values)
                : DenseMatrix.FromColumnMajor(matrix.Columns, matrix.Rows, matrix.Values);
        }

        var entries = new Triplets(matrix.Columns);
        for (int row = 0; row < matrix.Rows; row++)
        {
            ReadOnlySpan<int> columns = sparse.IndicesOf(row);
            ReadOnlySpan<double> values = sparse.ValuesOf(row);
            for (int k = 0; k < columns.Length; k++)
            {
                entries.Add(columns[k], new Term(row, Term.None, values[k]));
            }
        }

        return entries.ToForm().ToSparse(matrix.Rows);
    }
}
