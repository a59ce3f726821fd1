using Ucgs.IO;
using Ucgs.Objectives;

namespace Ucgs.Cli.Problems;

/// <summary>Gets Q from a matrix or a history, and explains or repairs one that is indefinite.</summary>
internal sealed class QuadraticReader
{
    private static readonly Option[] Sources = [Flags.Matrix, Flags.Prices, Flags.Returns];

    private readonly Call _call;
    private readonly Option _source;
    private readonly CovarianceData _data;

    public QuadraticReader(Call call, InputFiles files)
    {
        _call = call;
        _source = Array.Find(Sources, call.Has)
            ?? throw new InputException("quadratic needs --matrix, --prices or --returns.");
        call.Refuse($"does not go with {_source.Name}. Give one of them.", Sources.Except([_source]));
        if (_source == Flags.Matrix)
        {
            call.Refuse("applies only to --prices and --returns here.", Flags.Periods, Flags.DropMissing);
        }

        if (call.Has(Flags.NoConvexityCheck))
        {
            call.Refuse("rests on the check that --no-convexity-check turns off. Give one of them.", Flags.Repair);
        }

        _data = files.Covariance(_source);
    }

    public Variables Variables => new(_data.Matrix.Columns, _data.Names) { Header = _data.Names };

    public Quadratic Build(double[]? linear)
    {
        Matrix matrix = _data.Matrix.WithBestStorage();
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
        string finding = $"its least eigenvalue is -{size}{Cause(matrix, shift)}";
        if (!_call.Has(Flags.Repair))
        {
            throw new InputException($"{_call.Quote(_source)}: the quadratic is not convex: {finding}. "
                + $"{Flags.Repair.Name} adds {size} to its diagonal, the least that makes it convex.");
        }

        _call.Terminal.Note(
            $"Repaired Q by adding {size} to its diagonal: {finding}. The result is that of the repaired Q.");
        return new Quadratic(Convexity.Shift(matrix, shift), linear);
    }

    private string Cause(Matrix matrix, double shift)
    {
        if (_source != Flags.Matrix)
        {
            return ", as can happen when pairs of assets have different dates (--drop-missing keeps the dates that all "
                + "have)";
        }

        int row = Enumerable.Range(0, matrix.Rows).MinBy(i => matrix[i, i]);
        string diagonal = matrix[row, row] < 0
            ? $", and the diagonal entry at row {row + 1} is {matrix[row, row]}"
            : "";
        string rounding = Numbers.Digits(_data.Rounding, 2);
        return shift <= _data.Rounding
            ? $", within the {rounding} that rounding to the file's digits can cause{diagonal}"
            : $", beyond the {rounding} that rounding to the file's digits can cause{diagonal}";
    }
}
