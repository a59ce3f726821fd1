namespace Ucgs.Modeling;

/// <summary>A multiple of one expression, or one expression plus a multiple of another.</summary>
internal sealed class Combination : Expression
{
    private Combination(FormattableString text, double lastWeight, params Expression[] operands)
        : base(operands[0].Shape, text, operands)
    {
        LastWeight = lastWeight;
        Traits = operands[^1].Traits.Times(TraitRules.SignOf([lastWeight]));
        Traits &= operands.Length > 1 ? operands[0].Traits : Traits;
        if ((Traits & Traits.Affine) == 0)
        {
            string joined = lastWeight > 0 ? "plus" : "minus";
            (string first, string second) = (operands[0].Traits.Curvature(), operands[1].Traits.Curvature());
            throw Spelling.Fault(text, $"a {first} term {joined} a {second} one is neither convex nor concave.");
        }

        if (!HasVariables)
        {
            FirstValues = new double[Length];
            for (int i = 0; i < operands.Length; i++)
            {
                Vec.AddScaled(FirstValues, WeightOf(i), operands[i].FirstValues, FirstValues);
            }
        }
    }

    public double LastWeight { get; }

    public static Expression Scale(Expression operand, double weight, FormattableString text) =>
        Settle(new Combination(text, weight, operand));

    public static Expression Add(Expression left, double weight, Expression right, FormattableString text) =>
        Settle(new Combination(text, weight, Selection.Spread(text, left, right)));

    /// <summary>The difference of a constraint's sides, one of which may be infinite.</summary>
    public static Expression Difference(Expression left, Expression right, FormattableString text) =>
        new Combination(text, -1, Selection.Spread(text, left, right));

    // Sums within it that nothing else uses are opened in place, so that a chain of n sums costs n and not n².
    internal override Form Flatten(Flattener flattener)
    {
        List<(Form Form, double Weight)> parts = [];
        Stack<(Expression Node, double Weight)> open = new([(this, 1)]);
        while (open.TryPop(out (Expression Node, double Weight) top))
        {
            if (top.Node is not Combination sum || !(ReferenceEquals(sum, this) || flattener.IsAbsorbed(sum)))
            {
                parts.Add((flattener[top.Node], top.Weight));
                continue;
            }

            for (int i = sum.Operands.Length - 1; i >= 0; i--)
            {
                open.Push((sum.Operands[i], top.Weight * sum.WeightOf(i)));
            }
        }

        return parts is [(Form only, 1)] ? only : flattener.Builder.Combine([.. parts]);
    }

    private double WeightOf(int operand) => operand == Operands.Length - 1 ? LastWeight : 1;
}
