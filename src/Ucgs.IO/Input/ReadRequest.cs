namespace Ucgs.IO.Input;

/// <summary>What the caller wants a file to be.</summary>
internal enum Shape
{
    Matrix,
    Vector,
    Samples,
    Symmetric,

    /// <summary>Prices or returns: one date a row.</summary>
    History,

    /// <summary>A matrix of which some entries are unknown.</summary>
    Observed,

    /// <summary>A row, a column and a value on each line.</summary>
    Triplets,
}

/// <summary>One read of one file: what was asked for, and the notes gathered on the way.</summary>
internal sealed class ReadRequest(string path, ReadOptions? options, Shape shape)
{
    private readonly List<string> unusedOptions = [];
    private List<string> notes = [];

    public string Path { get; } = path ?? throw new ArgumentNullException(nameof(path));

    public ReadOptions Options { get; } = options ?? new ReadOptions();

    public MissingMarks Missing { get; } = new(options?.Missing ?? []);

    public Shape Shape => shape;

    public string? Target { get; init; }

    /// <summary>Columns to leave out, besides those in the options.</summary>
    public string[] Ignore { get; init; } = [];

    /// <summary>Whether the target, or the vector, holds two classes under any names.</summary>
    public bool HasClasses { get; init; }

    /// <summary>Whether a history holds returns, and not prices.</summary>
    public bool HoldsReturns { get; init; }

    /// <summary>The columns to ignore that the file lacks, where that is no error.</summary>
    public List<string> UnknownColumns { get; private init; } = [];

    public bool AcceptsGaps => Options.DropMissing || shape is not (Shape.Matrix or Shape.Vector or Shape.Samples);

    /// <summary>A sentence, with a space before it, on the way past a gap; empty where no row can be spared.</summary>
    public string DropAdvice => Options.NeedsEveryRow ? "" : " To leave out such rows, set the drop-missing option.";

    /// <summary>The size of the file as it is stored, which limits what it may unpack to.</summary>
    public int FileBytes { get; set; }

    /// <summary>A request with other options, whose notes are this one's.</summary>
    public ReadRequest With(ReadOptions other) =>
        new(Path, other, shape) { notes = notes, UnknownColumns = UnknownColumns };

    public void Note(string sentence) => notes.Add(sentence);

    public void NoteNames(string what, IEnumerable<string> names)
    {
        if (Wording.Quotes(names) is not "" and var list)
        {
            Note($"{what}: {list}.");
        }
    }

    /// <summary>What stands for the text, if it is an infinity and the file may hold one.</summary>
    public double? Infinity(string text) => Options.AcceptsInfinity && NumberParser.IsInfinity(text)
        ? (text[0] == '-' ? double.MinValue : double.MaxValue)
        : null;

    public void NoteUnused(string option, string format)
    {
        unusedOptions.Add(option);
        Note($"The {option} option does not apply to a {format} file.");
    }

    public ReadReport Report(string content, string format) =>
        new(Path, $"Read {Path}: {content} ({format}).", notes.AsReadOnly(), unusedOptions.AsReadOnly(),
            UnknownColumns);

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
