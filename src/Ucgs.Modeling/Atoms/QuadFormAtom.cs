namespace Ucgs.Modeling;

/// <summary>x'Qx, for a constant Q that is positive semidefinite.</summary>
internal sealed class QuadFormAtom(Expression argument, Matrix matrix, FormattableString text)
    : Atom(Shape.Scalar, text, Traits.Nonnegative, argument)
{
    private Matrix? _root;

    public Matrix Matrix => matrix;

    /// <summary>Rx, for an R with R'R = Q.</summary>
    public Affine[] RootTimes(Form x) => new FormBuilder().Multiply(_root ??= MatrixRoot.Of(matrix), x).ToRows();

    [MethodImpl(Hot)]
    public override void Evaluate(double[][] arguments, Span<double> values)
    {
        (double[] x, double sum) = (arguments[0], 0);
        for (int i = 0; i < x.Length; i++)
        {
            // By symmetry a stored line serves as a row, whichever way a dense matrix is stored.
            sum += x[i] * (matrix is SparseMatrix sparse
                ? SparseDot(sparse.IndicesOf(i), sparse.ValuesOf(i), x)
                : Vec.Dot(matrix.Values.Span.Slice(i * x.Length, x.Length), x));
        }

        values[0] = Math.Max(sum, 0);
    }

    public override void Differentiate(double[][] arguments, ReadOnlySpan<double> weights, double[][] slopes)
    {
        matrix.Multiply(arguments[0], slopes[0]);
        Vec.Scale(slopes[0], 2 * weights[0], slopes[0]);
    }

    public override void Lift(IConicProgram program, Form[] arguments, int entry, Affine bound) =>
        SumSquaresAtom.Lift(program, RootTimes(arguments[0]), bound);

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.None;

    private static double SparseDot(ReadOnlySpan<int> indices, ReadOnlySpan<double> values, double[] x)
    {
        double sum = 0;
        for (int k = 0; k < indices.Length; k++)
        {
            sum += values[k] * x[indices[k]];
        }

        return sum;
    }
}
