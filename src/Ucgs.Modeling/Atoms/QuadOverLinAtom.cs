namespace Ucgs.Modeling;

/// <summary>Σ xᵢ² / y for y ≥ 0, which is 0 where x is.</summary>
internal sealed class QuadOverLinAtom(Expression x, Expression y, FormattableString text)
    : Atom(Shape.Scalar, text, Traits.Nonnegative, x, y)
{
    public override bool NeedsNonnegative(int argument) => argument == 1;

    public override void Evaluate(double[][] arguments, Span<double> values)
    {
        (double squares, double divisor) = (Vec.Dot(arguments[0], arguments[0]), arguments[1][0]);
        values[0] = divisor > 0 ? squares / divisor : divisor == 0 && squares == 0 ? 0 : double.PositiveInfinity;
    }

    public override void Differentiate(double[][] arguments, ReadOnlySpan<double> weights, double[][] slopes)
    {
        double reciprocal = arguments[1][0] > 0 ? 1 / arguments[1][0] : 0;
        Vec.Scale(arguments[0], 2 * weights[0] * reciprocal, slopes[0]);
        slopes[1][0] = -weights[0] * Vec.Dot(arguments[0], arguments[0]) * reciprocal * reciprocal;
    }

    public override void Lift(IConicProgram program, Form[] arguments, int entry, Affine bound) => program.AddCone(
        ConeKind.Rotated, [bound, 0.5 * arguments[1][0], .. arguments[0].ToRows()]);

    private protected override Monotonicity MonotonicityIn(int argument) =>
        argument == 0 ? Monotonicity.WithMagnitude : Monotonicity.Decreasing;
}
