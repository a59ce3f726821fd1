using Ucgs.IO;
using Ucgs.IO.Input;

namespace Ucgs.Cli.Problems;

/// <summary>Rows of a matrix, each with its target and its weight.</summary>
internal sealed record Samples(Matrix A, double[] B, double[]? Weights, Variables Variables);

/// <summary>Joins the files that have something for each row. A row with a gap in one is dropped from all.</summary>
internal sealed class SampleReader(Call call, InputFiles files, string objective)
{
    public Samples Read(bool hasClasses)
    {
        Option source = Source();
        if (source == Flags.Data)
        {
            SampleData samples = files.Samples(hasClasses);
            return Join(source, samples.Table, samples.Target);
        }

        call.Refuse("applies only to --data.", Flags.Target);
        if (hasClasses && !call.Has(Flags.Vector))
        {
            throw new InputException($"{objective} needs labels: give --vector beside --matrix, or use --data.");
        }

        MatrixData table = files.Matrix(source);
        if (call.Has(Flags.Vector))
        {
            return Join(source, table, files.ForEachRow(Flags.Vector, source, table, hasClasses));
        }

        call.Terminal.Note("  There is no --vector, so b is 0. If the file holds the target too, give it as --data.");
        return Join(source, table, new double[table.Matrix.Rows]);
    }

    /// <summary>Every column that is not ignored is a coordinate: anchors have no target.</summary>
    public Samples ReadAnchors()
    {
        MatrixData table = files.Matrix(Source());
        return Join(Source(), table, new double[table.Matrix.Rows]);
    }

    /// <summary>The flag that names the table.</summary>
    public Option Source()
    {
        if (call.Has(Flags.Data))
        {
            call.Refuse(
                "does not go with --data. Give either --data, or --matrix and --vector.", Flags.Matrix, Flags.Vector);
            return Flags.Data;
        }

        return call.Has(Flags.Matrix)
            ? Flags.Matrix
            : throw new InputException($"{objective} needs a file: give --data or --matrix.");
    }

    private Samples Join(Option source, MatrixData table, double[] target)
    {
        double[]? weights = call.Has(Flags.Weights) ? files.ForEachRow(Flags.Weights, source, table) : null;
        var variables = new Variables(table.Matrix.Columns, table.ColumnNames) { Header = table.Header };
        int[] whole =
            [.. Enumerable.Range(0, target.Length).Where(row => !double.IsNaN(target[row] + (weights?[row] ?? 0)))];
        if (whole.Length == target.Length)
        {
            return new Samples(table.Matrix, target, weights, variables);
        }

        call.Terminal.Note($"Dropped {Numbers.Count(target.Length - whole.Length, "row")} of {source.Name} for gaps in "
            + "the other files.");
        return whole.Length > 0
            ? new Samples(table.Matrix.PickRows(whole), target.Pick(whole), weights?.Pick(whole), variables)
            : throw new InputException("Every row has a missing value in one of the files, so none is left.");
    }
}
