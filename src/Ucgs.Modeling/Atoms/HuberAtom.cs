namespace Ucgs.Modeling;

/// <summary>x² up to |x| = M, and 2M|x| - M² beyond.</summary>
internal sealed class HuberAtom(Expression argument, double threshold, FormattableString text)
    : ScalarFunction(argument, text, Traits.Nonnegative)
{
    public override double Setting => threshold;

    public override double Value(double x) =>
        Math.Abs(x) <= threshold ? x * x : threshold * ((2 * Math.Abs(x)) - threshold);

    public override double Slope(double x) => 2 * Math.Clamp(x, -threshold, threshold);

    public override double Curvature(double x) => Math.Abs(x) <= threshold ? 2 : 0;

    /// <summary>Splits x so that the atom is the least value of Inner² + Outer.</summary>
    public (Affine Inner, Affine Outer) Split(IConicProgram program, Affine x)
    {
        Affine inner = program.NewVariable();
        return (inner, 2 * threshold * AbsAtom.Split(program, x - inner));
    }

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.WithMagnitude;

    private protected override void Lift(IConicProgram program, Affine x, Affine bound)
    {
        (Affine inner, Affine outer) = Split(program, x);
        SumSquaresAtom.Lift(program, [inner], bound - outer);
    }
}
