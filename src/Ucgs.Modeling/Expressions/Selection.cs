namespace Ucgs.Modeling;

/// <summary>Entries picked from one expression, or all the entries of several: a slice, a spread or a stack.</summary>
internal sealed class Selection : Expression
{
    // Null for a stack.
    private readonly int[]? _picks;

    private Selection(Shape shape, FormattableString text, int[]? picks, params Expression[] operands)
        : base(shape, text, operands)
    {
        (_picks, Traits) = (picks, Traits.Affine | Traits.Zero);
        foreach (Expression operand in operands)
        {
            Traits &= operand.Traits;
        }

        if ((Traits & Traits.Affine) == 0)
        {
            throw Spelling.Fault(text, $"a stack of convex and concave terms is neither convex nor concave.");
        }

        if (!HasVariables)
        {
            FirstValues = picks is null
                ? [.. operands.SelectMany(operand => operand.FirstValues)]
                : Array.ConvertAll(picks, pick => operands[0].FirstValues[pick]);
        }
    }

    /// <summary>The expression whose entry i is entry source(i) of the operand.</summary>
    public static Expression Of(Expression operand, Shape shape, Func<int, int> source, FormattableString text)
    {
        var picks = new int[shape.Length];
        for (int i = 0; i < picks.Length; i++)
        {
            picks[i] = source(i);
        }

        return Settle(new Selection(shape, text, picks, operand));
    }

    public static Expression Stack(Expression[] operands, Shape shape, FormattableString text) =>
        Settle(new Selection(shape, text, null, operands));

    /// <summary>Brings the operands of an operation that goes entry by entry to one shape.</summary>
    public static Expression[] Spread(FormattableString text, params Expression[] operands)
    {
        Shape shape = operands[0].Shape;
        foreach (Expression operand in operands)
        {
            shape = Shape.Common(shape, operand.Shape)
                ?? throw Spelling.Fault(text, $"one operand is {shape}, but {operand} is {operand.Shape}.");
        }

        var spread = new Expression[operands.Length];
        for (int i = 0; i < operands.Length; i++)
        {
            spread[i] = operands[i].Shape == shape ? operands[i] : Repeat(operands[i], shape);
        }

        return spread;
    }

    internal override Form Flatten(Flattener flattener) => _picks is null
        ? flattener.Builder.Stack(Array.ConvertAll(Operands, operand => flattener[operand]))
        : flattener[Operands[0]].Pick(_picks);

    private static Expression Repeat(Expression operand, Shape shape)
    {
        int length = operand.Length;
        return Of(operand, shape, at => at % length, operand.Text);
    }
}
