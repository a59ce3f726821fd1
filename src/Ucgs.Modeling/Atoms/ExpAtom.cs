namespace Ucgs.Modeling;

/// <summary>eˣ.</summary>
internal sealed class ExpAtom(Expression argument, FormattableString text)
    : ScalarFunction(argument, text, Traits.Nonnegative)
{
    public override double Value(double x) => Math.Exp(x);

    public override double Slope(double x) => Math.Exp(x);

    public override double Curvature(double x) => Math.Exp(x);

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.Increasing;

    private protected override void Lift(IConicProgram program, Affine x, Affine bound) =>
        program.AddCone(ConeKind.Exponential, x, 1, bound);
}
