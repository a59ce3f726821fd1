namespace Ucgs.Modeling;

/// <summary>log(1 + eˣ).</summary>
internal sealed class LogisticAtom(Expression argument, FormattableString text)
    : ScalarFunction(argument, text, Traits.Nonnegative)
{
    public override double Value(double x)
    {
        // log(1 + e) e / ((1 + e) - 1) undoes the rounding of 1 + e.
        double small = Math.Exp(-Math.Abs(x)), sum = 1 + small;
        return Math.Max(x, 0) + (sum == 1 ? small : Math.Log(sum) * small / (sum - 1));
    }

    public override double Slope(double x) => 1 / (1 + Math.Exp(-x));

    public override double Curvature(double x) => Slope(x) * Slope(-x);

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.Increasing;

    private protected override void Lift(IConicProgram program, Affine x, Affine bound) =>
        LogSumExpAtom.Lift(program, [0, x], bound);
}
