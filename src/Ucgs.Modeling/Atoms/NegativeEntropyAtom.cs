namespace Ucgs.Modeling;

/// <summary>x log x, which is 0 at 0.</summary>
internal sealed class NegativeEntropyAtom(Expression argument, FormattableString text)
    : ScalarFunction(argument, text, Traits.None)
{
    public override bool NeedsNonnegative(int argument) => true;

    public override double Value(double x) => x > 0 ? x * Math.Log(x) : x == 0 ? 0 : double.PositiveInfinity;

    public override double Slope(double x) => 1 + Math.Log(Math.Abs(x));

    public override double Curvature(double x) => 1 / Math.Abs(x);

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.None;

    // x log x ≤ t exactly when x exp(-t / x) ≤ 1.
    private protected override void Lift(IConicProgram program, Affine x, Affine bound) =>
        program.AddCone(ConeKind.Exponential, -bound, x, 1);
}
