namespace Ucgs.Modeling;

/// <summary>|x|.</summary>
internal sealed class AbsAtom(Expression argument, FormattableString text)
    : ScalarFunction(argument, text, Traits.Nonnegative)
{
    public override bool IsSmooth => false;

    /// <summary>
    /// Writes x as the difference of two nonnegative variables, and returns their sum. It needs x once.
    /// </summary>
    public static Affine Split(IConicProgram program, Affine x)
    {
        (Affine up, Affine down) = (program.NewVariable(), program.NewVariable());
        program.AddAtMost(0, up);
        program.AddAtMost(0, down);
        program.AddEqual(x, up - down);
        return up + down;
    }

    public override double Value(double x) => Math.Abs(x);

    public override double Slope(double x) => x > 0 ? 1 : x < 0 ? -1 : 0;

    public override double Curvature(double x) => 0;

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.WithMagnitude;

    private protected override void Lift(IConicProgram program, Affine x, Affine bound)
    {
        program.AddAtMost(x, bound);
        program.AddAtMost(-x, bound);
    }
}
