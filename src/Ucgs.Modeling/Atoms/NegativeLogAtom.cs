namespace Ucgs.Modeling;

/// <summary>-log x.</summary>
internal sealed class NegativeLogAtom(Expression argument, FormattableString text)
    : ScalarFunction(argument, text, Traits.None)
{
    public override bool NeedsNonnegative(int argument) => true;

    public override double Value(double x) => x > 0 ? -Math.Log(x) : double.PositiveInfinity;

    public override double Slope(double x) => -1 / Math.Abs(x);

    public override double Curvature(double x) => 1 / (x * x);

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.Decreasing;

    private protected override void Lift(IConicProgram program, Affine x, Affine bound) =>
        program.AddCone(ConeKind.Exponential, -bound, 1, x);
}
