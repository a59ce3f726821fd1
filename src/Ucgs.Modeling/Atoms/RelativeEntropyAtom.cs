namespace Ucgs.Modeling;

/// <summary>x log(x / y), entry by entry, which is 0 where x is.</summary>
internal sealed class RelativeEntropyAtom(Expression[] pair, FormattableString text)
    : Atom(pair[0].Shape, text, Traits.None, pair)
{
    public override bool NeedsNonnegative(int argument) => true;

    public override void Evaluate(double[][] arguments, Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            (double x, double y) = (arguments[0][i], arguments[1][i]);
            values[i] = x > 0 && y > 0 ? x * Math.Log(x / y) : x == 0 && y >= 0 ? 0 : double.PositiveInfinity;
        }
    }

    public override void Differentiate(double[][] arguments, ReadOnlySpan<double> weights, double[][] slopes)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            double ratio = arguments[0][i] == 0 ? 0 : Math.Abs(arguments[0][i] / arguments[1][i]);
            (slopes[0][i], slopes[1][i]) =
                weights[i] == 0 ? (0, 0) : (weights[i] * (1 + Math.Log(ratio)), -weights[i] * ratio);
        }
    }

    // x log(x / y) ≤ t exactly when x exp(-t / x) ≤ y.
    public override void Lift(IConicProgram program, Form[] arguments, int entry, Affine bound) =>
        program.AddCone(ConeKind.Exponential, -bound, arguments[0][entry], arguments[1][entry]);

    private protected override Monotonicity MonotonicityIn(int argument) =>
        argument == 0 ? Monotonicity.None : Monotonicity.Decreasing;
}
