using Ucgs.IO;
using Ucgs.Objectives;

namespace Ucgs.Cli.Problems;

/// <summary>Gets Q from a matrix or a history, and says why it may be indefinite.</summary>
internal sealed class QuadraticReader
{
    private static readonly Option[] Sources = [Flags.Matrix, Flags.Prices, Flags.Returns];

    private readonly ConvexQuadratic _quadratic;
    private readonly Option _source;
    private readonly CovarianceData _data;

    public QuadraticReader(Call call, InputFiles files)
    {
        _source = Array.Find(Sources, call.Has)
            ?? throw new InputException("quadratic needs --matrix, --prices or --returns.");
        call.Refuse($"does not go with {_source.Name}. Give one of them.", Sources.Except([_source]));
        if (_source == Flags.Matrix)
        {
            call.Refuse("applies only to --prices and --returns here.", Flags.Field, Flags.Periods, Flags.DropMissing);
        }

        _quadratic = new ConvexQuadratic(call, _source, Cause);
        _data = files.Covariance(_source);
    }

    public Variables Variables => new(_data.Matrix.Columns, _data.Names) { Header = _data.Names };

    public Quadratic Build(double[]? linear) => _quadratic.Build(_data.Matrix, linear);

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
