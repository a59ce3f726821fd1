namespace Ucgs.Modeling;

/// <summary>The sums of equal runs of an expression's entries.</summary>
internal sealed class Summation : Expression
{
    private Summation(Expression operand, Shape shape, FormattableString text)
        : base(shape, text, operand)
    {
        Traits = operand.Traits;
        if (!HasVariables)
        {
            FirstValues = [.. operand.FirstValues.Chunk(operand.Length / Length).Select(run => run.Sum())];
        }
    }

    public static Expression Of(Expression operand, Shape shape, FormattableString text) =>
        Settle(new Summation(operand, shape, text));

    internal override Form Flatten(Flattener flattener)
    {
        Form operand = flattener[Operands[0]];
        for (int row = 0, run = operand.Count / Length; row < Length; row++)
        {
            flattener.Builder.Add(operand.TermsOf(row * run, run), 1);
            flattener.Builder.EndRow();
        }

        return flattener.Builder.Finish();
    }
}
