using Ucgs.Objectives;

namespace Ucgs.Cli.Problems;

/// <summary>Builds a quadratic, and explains or repairs one that is indefinite.</summary>
internal sealed class ConvexQuadratic
{
    private readonly Call _call;
    private readonly Option _source;
    private readonly Func<Matrix, double, string> _cause;

    /// <param name="call">The command line.</param>
    /// <param name="source">The flag that gave Q.</param>
    /// <param name="cause">Words to follow the least eigenvalue, given Q and that eigenvalue's size.</param>
    public ConvexQuadratic(Call call, Option source, Func<Matrix, double, string> cause)
    {
        (_call, _source, _cause) = (call, source, cause);
        if (call.Has(Flags.NoConvexityCheck))
        {
            call.Refuse("rests on the check that --no-convexity-check turns off. Give one of them.", Flags.Repair);
        }
    }

    public Quadratic Build(Matrix matrix, double[]? linear)
    {
        matrix = matrix.WithBestStorage();
        try
        {
            return new Quadratic(matrix, linear, !_call.Has(Flags.NoConvexityCheck));
        }
        catch (ArgumentException error) when (error.ParamName == "matrix")
        {
            return Repaired(matrix, linear);
        }
    }

    private Quadratic Repaired(Matrix matrix, double[]? linear)
    {
        double shift = Convexity.LeastShift(matrix);
        string size = Numbers.Digits(shift, 3);
        string finding = $"its least eigenvalue is -{size}{_cause(matrix, shift)}";
        if (!_call.Has(Flags.Repair))
        {
            throw new InputException($"{_call.Quote(_source)}: the quadratic is not convex: {finding}. "
                + $"{Flags.Repair.Name} adds {size} to its diagonal, the least that makes it convex.");
        }

        _call.Terminal.Note(
            $"Repaired Q by adding {size} to its diagonal: {finding}. The result is that of the repaired Q.");
        return new Quadratic(Convexity.Shift(matrix, shift), linear);
    }
}
