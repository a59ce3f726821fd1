namespace Ucgs.Modeling;

/// <summary>
/// x'Qx, where Q has parameters and must stay positive semidefinite. Its entries are the second argument.
/// </summary>
internal sealed class ParametricQuadFormAtom(Expression argument, Expression matrix, FormattableString text)
    : Atom(Shape.Scalar, text, Traits.Nonnegative, argument, matrix)
{
    public override void Evaluate(double[][] arguments, Span<double> values)
    {
        (double[] x, double sum) = (arguments[0], 0);
        for (int i = 0; i < x.Length; i++)
        {
            sum += x[i] * Vec.Dot(arguments[1].AsSpan(i * x.Length, x.Length), x);
        }

        values[0] = Math.Max(sum, 0);
    }

    public override void Differentiate(double[][] arguments, ReadOnlySpan<double> weights, double[][] slopes)
    {
        double[] x = arguments[0];
        for (int i = 0; i < x.Length; i++)
        {
            slopes[0][i] = 2 * weights[0] * Vec.Dot(arguments[1].AsSpan(i * x.Length, x.Length), x);
        }
    }

    public override void Lift(IConicProgram program, Form[] arguments, int entry, Affine bound) =>
        throw new InvalidOperationException(
            $"{this} can only be a term of the objective, since a cone needs its matrix's root, which is not affine "
            + "in the parameters. Make the root R a parameter, and write SumSquares(R * x).");

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.None;
}
