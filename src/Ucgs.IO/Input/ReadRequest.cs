using Ucgs.Kernels;

namespace Ucgs.IO.Input;

/// <summary>What the caller wants a file to be.</summary>
internal enum Shape
{
    Matrix,
    Vector,
    Samples,
}

/// <summary>What a reader returns: every column of the file, and which of them the caller wants.</summary>
/// <param name="Values">The numbers, with zeros in a table's ignored and label columns.</param>
/// <param name="Columns">The columns to keep.</param>
/// <param name="Format">The format in words, for the report.</param>
internal sealed record Grid(Matrix Values, ColumnSelection Columns, string Format)
{
    public IReadOnlyList<string>? RowLabels { get; init; }

    /// <summary>A target that the format keeps apart from the columns.</summary>
    public double[]? OwnTarget { get; init; }
}

/// <summary>One read of one file: what was asked for, and the notes gathered on the way.</summary>
internal sealed class ReadRequest(string path, ReadOptions? options, Shape shape)
{
    private readonly List<string> notes = [], unusedOptions = [];

    public string Path { get; } = path ?? throw new ArgumentNullException(nameof(path));

    public ReadOptions Options { get; } = options ?? new ReadOptions();

    public Shape Shape => shape;

    public string? Target { get; init; }

    public string[] Ignore { get; init; } = [];

    public void Note(string sentence) => notes.Add(sentence);

    public void NoteUnused(string option, string format)
    {
        unusedOptions.Add(option);
        Note($"The {option} option does not apply to a {format} file.");
    }

    public ReadReport Report(string content, string format) => new($"Read {Path}: {content} ({format}).", notes.AsReadOnly(), unusedOptions.AsReadOnly());

    public DataFileException Error(string reason, int? line = null, int? column = null, Exception? cause = null) =>
        new(Path, reason, line, column, cause);

    public void CheckSize(long rows, long columns, long entries, int? line = null)
    {
        if (Limits.Objection(rows, columns, entries) is { } objection)
        {
            throw Error(objection, line);
        }
    }
}
