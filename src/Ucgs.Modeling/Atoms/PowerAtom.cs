namespace Ucgs.Modeling;

/// <summary>xᵖ on x ≥ 0 for p above 1 or below 0, and -xᵖ for p between them. An even one is |x|ᵖ, for any x.</summary>
internal sealed class PowerAtom(Expression argument, double p, bool isEven, FormattableString text)
    : ScalarFunction(argument, text, p is > 0 and < 1 ? Traits.Nonpositive : Traits.Nonnegative)
{
    private readonly double _sign = p is > 0 and < 1 ? -1 : 1;

    public bool IsSquare => p == 2;

    public override double Setting => p;

    // Between 0 and 2 the curvature is infinite at 0, where the optimum may well lie.
    public override bool IsSmooth => p is < 0 or >= 2;

    public override bool NeedsNonnegative(int argument) => !isEven;

    // The magnitude keeps -0 from turning a negative power into -∞.
    public override double Value(double x) =>
        IsSquare ? x * x : isEven || x >= 0 ? _sign * Math.Pow(Math.Abs(x), p) : double.PositiveInfinity;

    public override double Slope(double x) => (x < 0 ? -1 : 1) * _sign * p * Math.Pow(Math.Abs(x), p - 1);

    public override double Curvature(double x) => _sign * p * (p - 1) * Math.Pow(Math.Abs(x), p - 2);

    private protected override Monotonicity MonotonicityIn(int argument) =>
        p > 1 ? Monotonicity.WithMagnitude : Monotonicity.Decreasing;

    private protected override void Lift(IConicProgram program, Affine x, Affine bound)
    {
        if (IsSquare)
        {
            SumSquaresAtom.Lift(program, [x], bound);
        }
        else if (p > 1)
        {
            AddMean(program, 1 / p, bound, 1, x);
            if (!isEven && !Operands[0].Traits.Has(Traits.Nonnegative))
            {
                program.AddAtMost(0, x);
            }
        }
        else if (p < 0)
        {
            AddMean(program, 1 / (1 - p), bound, x, 1);
        }
        else
        {
            // The cone bounds a magnitude, but -bound may be far below 0. So the root gets a variable of its own.
            Affine root = program.NewVariable();
            AddMean(program, p, x, 1, root);
            program.AddAtMost(-root, bound);
        }
    }

    // uᵃ v¹⁻ᵃ ≥ |w|. For a = 1/2 that is a second-order cone, which is symmetric and so quicker to solve.
    private static void AddMean(IConicProgram program, double a, Affine u, Affine v, Affine w)
    {
        if (a == 0.5)
        {
            program.AddCone(ConeKind.Rotated, u, 0.5 * v, w);
        }
        else
        {
            program.AddPowerCone(a, u, v, w);
        }
    }
}
