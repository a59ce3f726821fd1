namespace Ucgs.Modeling;

/// <summary>The greatest of several expressions, entry by entry.</summary>
internal sealed class MaximumAtom(Expression[] operands, FormattableString text)
    : Atom(operands[0].Shape, text, SignOf(operands), operands)
{
    public override bool RepeatsBound => Operands.Length > 2;

    public override void Evaluate(double[][] arguments, Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = arguments[Greatest(arguments, i)][i];
        }
    }

    public override void Differentiate(double[][] arguments, ReadOnlySpan<double> weights, double[][] slopes)
    {
        foreach (double[] slope in slopes)
        {
            Array.Clear(slope);
        }

        for (int i = 0; i < weights.Length; i++)
        {
            slopes[Greatest(arguments, i)][i] = weights[i];
        }
    }

    public override void Lift(IConicProgram program, Form[] arguments, int entry, Affine bound)
    {
        foreach (Form argument in arguments)
        {
            program.AddAtMost(argument[entry], bound);
        }
    }

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.Increasing;

    private static Traits SignOf(Expression[] operands) =>
        (operands.Any(operand => operand.Traits.Has(Traits.Nonnegative)) ? Traits.Nonnegative : 0)
        | (operands.All(operand => operand.Traits.Has(Traits.Nonpositive)) ? Traits.Nonpositive : 0);

    private static int Greatest(double[][] arguments, int entry)
    {
        int best = 0;
        for (int k = 1; k < arguments.Length; k++)
        {
            best = arguments[k][entry] > arguments[best][entry] ? k : best;
        }

        return best;
    }
}
