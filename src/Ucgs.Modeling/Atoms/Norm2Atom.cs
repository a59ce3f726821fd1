namespace Ucgs.Modeling;

/// <summary>The Euclidean norm.</summary>
internal sealed class Norm2Atom(Expression argument, FormattableString text)
    : Atom(Shape.Scalar, text, Traits.Nonnegative, argument)
{
    public override void Evaluate(double[][] arguments, Span<double> values) => values[0] = Vec.Norm(arguments[0]);

    public override void Differentiate(double[][] arguments, ReadOnlySpan<double> weights, double[][] slopes)
    {
        double norm = Vec.Norm(arguments[0]);
        Vec.Scale(arguments[0], norm > 0 ? weights[0] / norm : 0, slopes[0]);
    }

    public override void Lift(IConicProgram program, Form[] arguments, int entry, Affine bound) =>
        program.AddCone(ConeKind.SecondOrder, [bound, .. arguments[0].ToRows()]);

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.WithMagnitude;
}
