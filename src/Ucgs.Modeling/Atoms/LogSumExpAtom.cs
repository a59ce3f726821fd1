namespace Ucgs.Modeling;

/// <summary>log Σ exp xᵢ.</summary>
internal sealed class LogSumExpAtom(Expression argument, FormattableString text)
    : Atom(Shape.Scalar, text, argument.Traits & Traits.Nonnegative, argument)
{
    public override bool RepeatsBound => true;

    /// <summary>Σ exp(xᵢ - bound) ≤ 1.</summary>
    public static void Lift(IConicProgram program, ReadOnlySpan<Affine> x, Affine bound)
    {
        var shares = new Affine[x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            shares[i] = program.NewVariable();
            program.AddCone(ConeKind.Exponential, x[i] - bound, 1, shares[i]);
        }

        program.AddAtMost(Affine.Sum(shares), 1);
    }

    public override void Evaluate(double[][] arguments, Span<double> values) => values[0] = Value(arguments[0]);

    public override void Differentiate(double[][] arguments, ReadOnlySpan<double> weights, double[][] slopes)
    {
        double value = Value(arguments[0]);
        for (int i = 0; i < slopes[0].Length; i++)
        {
            slopes[0][i] = weights[0] * Math.Exp(arguments[0][i] - value);
        }
    }

    public override void Lift(IConicProgram program, Form[] arguments, int entry, Affine bound) =>
        Lift(program, arguments[0].ToRows(), bound);

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.Increasing;

    private static double Value(double[] x)
    {
        double greatest = Vec.Max(x), sum = 0;
        foreach (double value in x)
        {
            sum += Math.Exp(value - greatest);
        }

        return double.IsFinite(greatest) ? greatest + Math.Log(sum) : greatest;
    }
}
