using System.Diagnostics;
using Ucgs.IO;
using Ucgs.IO.Input;
using Ucgs.IO.Programs;
using Ucgs.IO.Shapes;
using Ucgs.Mpi;

namespace Ucgs.Cli.Problems;

/// <summary>Reads the files that flags name, matches them by their names, and says on stderr what each held.</summary>
internal sealed class InputFiles(Call call)
{
    private const string Objective = "the objective";

    private readonly ReaderFlags _flags = new(call);

    /// <summary>The time spent on reading so far, which is no part of a problem's set-up.</summary>
    public TimeSpan Elapsed { get; private set; }

    /// <summary>Whether labels are read as they are, of any number of classes, and not coded as -1 and +1.</summary>
    public bool KeepsClasses { get; set; }

    /// <summary>The words of the labels that were last read, if a table held them. A kept label is a place in this list.</summary>
    public IReadOnlyList<string>? ClassNames { get; private set; }

    /// <summary>Parts book.xlsx#Means into a path and a sheet, unless a file has that very name.</summary>
    public static (string Path, string? Sheet) Locate(string text)
    {
        int mark = Enumerable.Range(0, text.Length)
            .FirstOrDefault(at => text[at] == '#' && File.Exists(text[..at]), -1);
        return mark < 0 || Path.Exists(text) ? (text, null) : (text[..mark], text[(mark + 1)..]);
    }

    /// <summary>Samples or anchors, one a row.</summary>
    public MatrixData Matrix(Option flag) => Read(flag, DataFile.ReadMatrix, data => data.Report, mayDrop: true);

    /// <summary>A matrix that needs every one of its rows.</summary>
    public MatrixData Table(Option flag) => Read(flag, DataFile.ReadMatrix, data => data.Report);

    public VectorData Vector(Option flag) => Read(flag, DataFile.ReadVector, data => data.Report);

    /// <summary>A cost for each entry of a matrix variable: as a table, or row after row as a vector.</summary>
    /// <param name="flag">Names the file.</param>
    /// <param name="shape">The variable's shape, if a flag gives it.</param>
    public (double[] Costs, Variables Variables) MatrixCosts(Option flag, (int, int)? shape)
    {
        MatrixData data = Table(flag);
        (Matrix table, int rows, int columns) = (data.Matrix, data.Matrix.Rows, data.Matrix.Columns);
        IReadOnlyList<string>? labels = data.RowLabels;
        if (columns == 2 && rows > 2 && shape != (rows, columns))
        {
            // As a vector, these are decimal commas, or numbered names beside their values.
            call.Terminal.Note($"Reading {call.Quote(flag)} again, as a vector. For a table, give --shape {rows}x2.");
            VectorData vector = Vector(flag);
            return (vector.Values, new Variables(vector.Values.Length, vector.Labels) { Header = vector.Labels });
        }

        if (rows == columns && labels is not null && data.Header is { } header && Labels.Intersect(labels, header)
            && labels.ToHashSet().SetEquals(header) && Match(flag, labels, header, "its header") is { } order)
        {
            (table, labels) = (table.PickRows(order), header);
        }

        double[] costs = new double[(long)rows * columns <= Limits.Entries
            ? rows * columns
            : throw new InputException($"{call.Quote(flag)}: {rows} x {columns} entries are too many variables.")];
        for (int row = 0; row < rows; row++)
        {
            table.CopyRow(row, costs.AsSpan(row * columns, columns));
        }

        IReadOnlyList<string>? names = columns == 1 ? labels : data.Header;
        return rows == 1 || columns == 1
            ? (costs, new Variables(costs.Length, names) { Header = names })
            : (costs, new Variables(costs.Length, Shape: (rows, columns)) { Sides = (labels, data.Header) });
    }

    /// <summary>The one of the two kinds of program that the file holds.</summary>
    public (ProgramData? Program, SemidefiniteData? Semidefinite) Program() =>
        Read<(ProgramData? Program, SemidefiniteData? Semidefinite)>(
            Flags.Problem,
            (path, options) => ProgramFile.Load(path, options) is var file && file.IsSemidefinite
                ? (null, file.ReadSemidefinite())
                : (file.ReadProgram(), null),
            data => data.Program?.Report ?? data.Semidefinite!.Report);

    public EntryList Entries(Variables variables) =>
        Read(Flags.Predict, (path, options) => EntryList.Read(path, options, variables), list => list.Report);

    public SampleData Samples(bool hasClasses)
    {
        string? target = call.Text(Flags.Target);
        SampleData samples = Read(Flags.Data, ReadSamples, data => data.Report, mayDrop: true);
        ClassNames = samples.ClassNames;
        return samples;

        SampleData ReadSamples(string path, ReadOptions options) => (call.Ranks.World, hasClasses) switch
        {
            (null, true) => DataFile.ReadClassifiedSamples(path, target, options),
            (null, false) => DataFile.ReadSamples(path, target, null, options),
            ({ } world, true) => ShardFiles.ReadClassifiedSamples(world, path, target, options),
            ({ } world, false) => ShardFiles.ReadSamples(world, path, target, options),
        };
    }

    public MatrixData Observations() => Read(
        Flags.Matrix,
        (path, options) => DataFile.ReadObservations(path, call.Answer(Flags.Triplets), options),
        data => data.Report);

    public CovarianceData Covariance(Option flag)
    {
        double periods = call.Number(Flags.Periods) ?? 1;
        return Read(flag, ReadCovariance, data => data.Report, mayDrop: flag == Flags.Prices || flag == Flags.Returns);

        CovarianceData ReadCovariance(string path, ReadOptions options) =>
            flag == Flags.Prices ? DataFile.ReadCovarianceOfPrices(path, periods, options)
            : flag == Flags.Returns ? DataFile.ReadCovarianceOfReturns(path, periods, options)
            : DataFile.ReadCovariance(path, options);
    }

    /// <summary>The returns of --prices or --returns, one date a row.</summary>
    public MatrixData Scenarios(Option flag) => Read(
        flag,
        (path, options) => History.ReadScenarios(
            new ReadRequest(path, options, IO.Input.Shape.History) { HoldsReturns = flag == Flags.Returns }),
        data => data.Report,
        mayDrop: true);

    /// <summary>A symmetric matrix with a row and a column for each variable.</summary>
    public Matrix SymmetricOver(Option flag, Variables variables, string noun = "variables")
    {
        CovarianceData data = Covariance(flag);
        int[]? order = Match(flag, data.Names, variables.Header, Objective);
        return RequireColumns(flag, order is null ? data.Matrix : data.Matrix.Pick(order, order), variables, noun);
    }

    /// <summary>A matrix with a column for each variable, and the file that it came from.</summary>
    public (Matrix Rows, MatrixData File) RowsOver(Option flag, Variables variables)
    {
        MatrixData data = Table(flag);
        int[]? order = Match(flag, data.Header, variables.Header, Objective);
        return (RequireColumns(flag, order is null ? data.Matrix : data.Matrix.PickColumns(order), variables), data);
    }

    /// <summary>A number for each row that another file kept; NaN in a gap, under --drop-missing.</summary>
    public double[] ForEachRow(Option flag, Option owner, MatrixData table, bool hasClasses = false)
    {
        bool mayDrop = flag == Flags.Vector || flag == Flags.Weights;
        VectorData vector = Read<VectorData>(
            flag, hasClasses ? DataFile.ReadClasses : DataFile.ReadVector, data => data.Report, mayDrop);
        ClassNames = hasClasses ? vector.ClassNames : ClassNames;
        (int rows, IReadOnlyList<string>? labels, int[]? kept) = table.RowsRead;
        double[] values = Match(flag, vector.Labels, labels, owner.Name) is { } order
            ? vector.Values.Pick(order)
            : vector.Values;
        return values.Length != rows
            ? throw new InputException(
                $"{call.Quote(flag)}: it has {values.Length} entries, but {owner.Name} has {rows} rows.")
            : WithInfinities(flag, kept is null ? values : values.Pick(kept));
    }

    /// <summary>A number for each variable, from a column or a row; for a matrix variable also from a table of its shape.</summary>
    public double[] Point(Option flag, Variables variables)
    {
        // A start usually comes from --out, which the options for the user's own tables would misread.
        if (flag == Flags.Start && _flags.AreGiven)
        {
            try
            {
                return Point(flag, variables, new ReadOptions());
            }
            catch (DataFileException)
            {
                call.Terminal.Note($"Reading {call.Quote(flag)} again, with the reader options.");
            }
        }

        return Point(flag, variables, null);
    }

    /// <summary>Refuses a reader flag that meant nothing to any of the files read.</summary>
    public void RequireFlagsUsed() => _flags.RequireUsed();

    // The readers give only finite numbers, and the largest of them for inf.
    private static double[] WithInfinities(Option flag, double[] values) => ReaderFlags.HoldsBounds(flag)
        ? Array.ConvertAll(values, value => Math.Abs(value) == double.MaxValue ? value * 2 : value)
        : values;

    private double[] Point(Option flag, Variables variables, ReadOptions? instead)
    {
        int count = variables.Length;
        double[] values;
        if (variables.Shape is { } shape)
        {
            MatrixData data = Read(flag, DataFile.ReadMatrix, data => data.Report, instead: instead);
            values = (data.Matrix.Rows, data.Matrix.Columns) == shape ? InOrder(flag, data, variables)
                : data.Matrix.Columns == 1
                    ? InOrder(flag, [.. data.Matrix.ToDense().Values.Span], data.RowLabels, variables, count)
                : data.Matrix.Rows == 1
                    ? InOrder(flag, [.. data.Matrix.ToDense().Values.Span], data.Header, variables, count)
                : throw new InputException($"{call.Quote(flag)}: it is {data.Matrix.Rows} x {data.Matrix.Columns}, "
                    + $"but the variable is {shape.Rows} x {shape.Columns}.");
        }
        else
        {
            VectorData vector = Read(flag, DataFile.ReadVector, data => data.Report, instead: instead);
            values = InOrder(flag, vector.Values, vector.Labels, variables, count);
        }

        string intercept = count > variables.Count ? ", with the intercept last" : "";
        return values.Length == count ? WithInfinities(flag, values)
            : throw new InputException(
                $"{call.Quote(flag)}: it has {values.Length} entries, but there are {count} variables{intercept}.");
    }

    // The names that --named-out makes up for variables that have none are matched too.
    private double[] InOrder(
        Option flag, double[] values, IReadOnlyList<string>? labels, Variables variables, int count)
    {
        string[]? shown = labels is null ? null : variables.FirstNames(count);
        IReadOnlyList<string>? names = shown is not null && Labels.Intersect(labels!, shown) ? shown : variables.Header;
        return Match(flag, labels, names, Objective) is { } order ? values.Pick(order) : values;
    }

    private double[] InOrder(Option flag, MatrixData table, Variables variables)
    {
        Matrix matrix = table.Matrix;
        matrix = Match(flag, table.RowLabels, variables.Sides.Rows, Objective) is { } rows
            ? matrix.PickRows(rows)
            : matrix;
        matrix = Match(flag, table.Header, variables.Sides.Columns, Objective) is { } columns
            ? matrix.PickColumns(columns)
            : matrix;
        return matrix.ToDense().Values.ToArray();
    }

    private Matrix RequireColumns(Option flag, Matrix matrix, Variables variables, string noun = "variables") =>
        matrix.Columns == variables.Count
            ? matrix.WithBestStorage()
            : throw new InputException(
                $"{call.Quote(flag)}: its rows have {matrix.Columns} entries, but there are {variables.Count} {noun}.");

    private int[]? Match(Option flag, IReadOnlyList<string>? labels, IReadOnlyList<string>? names, string owner) =>
        Labels.Match(call.Quote(flag), labels, names, owner, note => call.Terminal.Note("  " + note), _flags.Ignored);

    private T Read<T>(
        Option flag,
        Func<string, ReadOptions, T> read,
        Func<T, ReadReport> reportOf,
        bool mayDrop = false,
        ReadOptions? instead = null)
    {
        long began = Stopwatch.GetTimestamp();
        (string path, string? sheet) = Locate(call.Text(flag)!);
        ReadOptions options = (instead ?? _flags.For(flag, mayDrop)) with { KeepsClasses = KeepsClasses };
        T data = call.Files.Once(
            (flag, read.Method, instead is null), () => read(path, options with { Sheet = sheet ?? options.Sheet }));
        ReadReport report = reportOf(data);
        _flags.Record(report);
        call.Terminal.Note(report.Summary);
        foreach (string note in report.Notes)
        {
            call.Terminal.Report(LibraryMessage.WithFlagNames(note));
        }

        Elapsed += Stopwatch.GetElapsedTime(began);
        return data;
    }
}
