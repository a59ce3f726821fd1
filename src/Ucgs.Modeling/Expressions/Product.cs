namespace Ucgs.Modeling;

/// <summary>A factor that has no variables times an expression, entry by entry.</summary>
internal sealed class Product : Expression
{
    private Product(Expression factor, Expression operand, FormattableString text)
        : base(operand.Shape, text, factor, operand)
    {
        Traits sign = factor.Traits;
        if (factor.HasParameters && !operand.IsAffine)
        {
            // A weight that starts at 0 is taken to be a penalty's, which will rise.
            Traits first = TraitRules.SignOf(factor.FirstValues);
            sign = RequiredSign = first == Traits.Zero ? Traits.Nonnegative : first;
        }

        Traits = operand.Traits.Times(sign);
        if ((Traits & Traits.Affine) == 0)
        {
            throw MixedSigns(text, operand);
        }

        if (!HasVariables)
        {
            FirstValues = new double[Length];
            Vec.Multiply(factor.FirstValues, operand.FirstValues, FirstValues);
        }
    }

    /// <summary>The sign that a factor with parameters must keep, since the curvature rests on it; or none.</summary>
    public Traits RequiredSign { get; }

    public static Expression Of(Expression left, Expression right, FormattableString text)
    {
        RequireAffine(left, right, text);
        bool leftIsFactor = left is Constant || (!left.HasVariables && right is not Constant);
        (Expression factor, Expression operand) = leftIsFactor ? (left, right) : (right, left);
        if (factor is Constant { Length: 1, IsFinite: true })
        {
            return Combination.Scale(operand, factor.FirstValues[0], text);
        }

        // In -weight * Norm1(x) it is the parameter that will rise from 0, and not its negative.
        if (factor is Combination { Operands: [Parameter weight] } multiple)
        {
            return Combination.Scale(Of(weight, operand, text), multiple.LastWeight, text);
        }

        Expression[] spread = Selection.Spread(text, factor, operand);
        return Settle(new Product(spread[0], spread[1], text));
    }

    /// <summary>Throws unless the product is affine both in the variables and in the parameters.</summary>
    public static void RequireAffine(Expression left, Expression right, FormattableString text)
    {
        if (left.HasVariables && right.HasVariables)
        {
            throw Spelling.Fault(
                text, $"both factors have variables, so no rule gives its curvature. See Square and QuadForm.");
        }

        if (left.HasParameters && right.HasParameters)
        {
            throw Spelling.Fault(
                text, $"both factors have parameters, so it is not affine in them. Make their product one parameter.");
        }
    }

    public static ArgumentException MixedSigns(FormattableString text, Expression operand) => Spelling.Fault(
        text, $"{operand} is {operand.Traits.Curvature()}, so its factors must all have one sign.");

    internal override Form Flatten(Flattener flattener) =>
        flattener.Builder.Multiply(flattener[Operands[0]], flattener[Operands[1]]);
}
