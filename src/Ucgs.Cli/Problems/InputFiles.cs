using System.Diagnostics;
using Ucgs.IO;

namespace Ucgs.Cli.Problems;

/// <summary>Reads the files that flags name, and says on stderr what each held.</summary>
internal sealed class InputFiles(Call call)
{
    private readonly ReadOptions _options = LibraryMessage.Blame(call, "A reader option", FlagsOf, () => new ReadOptions
    {
        Delimiter = call.Choose(Flags.Delimiter, null),
        DecimalMark = call.Choose(Flags.DecimalMark, null),
        Header = call.Has(Flags.Header) ? call.Choose(Flags.Header, true) : null,
        Encoding = call.Text(Flags.Encoding),
        IndexBase = call.Whole(Flags.IndexBase, 0, 1),
        Features = call.Whole(Flags.Features),
    });

    private readonly List<Option> _unused = [.. Flags.Reading.Where(call.Has)];

    /// <summary>The time spent on reading so far, which is no part of a problem's set-up.</summary>
    public TimeSpan Elapsed { get; private set; }

    public MatrixData Matrix(Option flag) => Read(flag, path => DataFile.ReadMatrix(path, _options), data => data.Report);

    public VectorData Vector(Option flag) => Read(flag, path => DataFile.ReadVector(path, _options), data => data.Report);

    public SampleData Samples() =>
        Read(Flags.Data, path => DataFile.ReadSamples(path, call.Text(Flags.Target), [.. call.Texts(Flags.Ignore)], _options), data => data.Report);

    /// <summary>A number for each variable, from a column or a row; for a matrix variable also from a table of its shape.</summary>
    public double[] Point(Option flag, Variables variables)
    {
        // A start usually comes from --out, which the options for the user's own tables would misread.
        if (flag == Flags.Start && _options != new ReadOptions())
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

        return Point(flag, variables, _options);
    }

    /// <summary>Refuses a reader flag that meant nothing to any of the files read.</summary>
    public void RequireFlagsUsed()
    {
        if (_unused is [var flag, ..])
        {
            throw new InputException($"{flag.Name} does not apply to the format of any input file.");
        }
    }

    private static Option[] FlagsOf(string? parameter) => parameter == nameof(ReadOptions.Encoding) ? [Flags.Encoding] : [Flags.Features];

    private double[] Point(Option flag, Variables variables, ReadOptions options)
    {
        double[] values;
        if (variables.Shape is (int rows, int columns))
        {
            Matrix matrix = Read(flag, path => DataFile.ReadMatrix(path, options), data => data.Report).Matrix;
            bool fits = (matrix.Rows, matrix.Columns) == (rows, columns) || matrix.Rows == 1 || matrix.Columns == 1;
            values = fits ? matrix.ToDense().Values.ToArray()
                : throw new InputException($"{call.Quote(flag)}: it is {matrix.Rows} x {matrix.Columns}, but the variable is {rows} x {columns}.");
        }
        else
        {
            VectorData vector = Read(flag, path => DataFile.ReadVector(path, options), data => data.Report);
            variables.RequireSameOrder(vector.Labels, call.Quote(flag));
            values = vector.Values;
        }

        return values.Length == variables.Count ? values
            : throw new InputException($"{call.Quote(flag)}: it has {values.Length} entries, but there are {variables.Count} variables.");
    }

    private T Read<T>(Option flag, Func<string, T> read, Func<T, ReadReport> reportOf)
    {
        long began = Stopwatch.GetTimestamp();
        T data = read(call.Text(flag)!);
        ReadReport report = reportOf(data);
        _unused.RemoveAll(option => !report.UnusedOptions.Contains(option.Name.TrimStart('-')));
        call.Terminal.Note(report.Summary);
        foreach (string note in report.Notes)
        {
            call.Terminal.Note("  " + LibraryMessage.WithFlagNames(note));
        }

        Elapsed += Stopwatch.GetElapsedTime(began);
        return data;
    }
}
