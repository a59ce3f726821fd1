namespace Ucgs.Modeling;

/// <summary>x log x, which is 0 at 0.</summary>
internal sealed class NegativeEntropyAtom(Expression argument, FormattableString text)
    : ScalarFunction(argument, text, Traits.None)
{
    // The slope at 0 is infinite. That at Tiny stands in: its line through 0 is too high by at most Tiny.
    private const double Tiny = 1e-100;

    // An optimum has entries that are exponentially small, which Newton's method in x reaches only slowly.
    public override bool IsSmooth => false;

    public override bool NeedsNonnegative(int argument) => true;

    public override double Value(double x) => x > 0 ? x * Math.Log(x) : x == 0 ? 0 : double.PositiveInfinity;

    public override double Slope(double x) => 1 + Math.Log(Math.Max(x, Tiny));

    public override double Curvature(double x) => 1 / Math.Max(x, Tiny);

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.None;

    // x log x ≤ t exactly when x exp(-t / x) ≤ 1.
    private protected override void Lift(IConicProgram program, Affine x, Affine bound) =>
        program.AddCone(ConeKind.Exponential, -bound, x, 1);
}
