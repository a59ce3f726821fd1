using Ucgs.IO.Input;

namespace Ucgs.IO.Tables;

/// <summary>What a cell looks like before the decimal mark is known.</summary>
internal enum CellKind
{
    Empty,
    Number,

    /// <summary>Stands for a number without being one: NA, 5%, (1.5), a date.</summary>
    Spoiled,
    Text,
}

/// <summary>One of the first rows of a table, from which its layout is found.</summary>
/// <param name="Line">Where the row starts.</param>
/// <param name="Cells">The cells, without the empty ones at the end.</param>
/// <param name="Count">The number of cells with the empty ones.</param>
/// <param name="FollowsBlank">Whether a blank row comes before it.</param>
internal sealed record SampleRow(int Line, string[] Cells, int Count, bool FollowsBlank)
{
    /// <summary>The fewest rows that a sample has, if the table has as many.</summary>
    public const int LeastRows = 12;

    private const int MostRows = 200;
    private const int EnoughCharacters = 1 << 17;

    public CellKind[] Kinds { get; private init; } = Array.ConvertAll(Cells, KindOf);

    public int Length => Cells.Length;

    public bool HasNumber => Kinds.Contains(CellKind.Number);

    public bool IsComment => IsCommentMark(Cells[0]);

    /// <summary>The first rows that are not blank, from a line on.</summary>
    public static List<SampleRow> Take(ReadRequest request, ArraySegment<byte> text, char delimiter, int firstLine, bool checkQuotes = false)
    {
        using var reader = new RowReader(request, text, delimiter);
        List<SampleRow> rows = [];
        bool followsBlank = false;
        int characters = 0;
        while (rows.Count < (characters < EnoughCharacters ? MostRows : LeastRows) && reader.MoveNext())
        {
            if (checkQuotes)
            {
                reader.CheckQuotes();
            }

            if (reader.Length > 0 && reader.Line >= firstLine && !IsFence(reader.Text))
            {
                rows.Add(new SampleRow(
                    reader.Line, [.. Enumerable.Range(0, reader.Length).Select(Cell)], reader.Count, followsBlank));
                characters += reader.Text.Length;
            }

            followsBlank = reader.Length == 0;
        }

        return rows;

        // What the request takes for a gap or a number must look like one. INF may be a ticker.
        string Cell(int column)
        {
            string cell = reader.Name(column);
            ReadOnlySpan<char> bare = request.Shape == Shape.History ? CellNumber.WithoutUnit(cell) : cell;
            return request.Missing.Has(cell) ? "NA"
                : request.Infinity(cell) is not null && cell != "INF" ? "1e308"
                : bare.Length < cell.Length && CellNumber.IsNumber(bare) ? bare.ToString()
                : cell;
        }
    }

    /// <summary>Whether a row's first cell opens a comment. #N/A and #3 do not.</summary>
    public static bool IsCommentMark(ReadOnlySpan<char> cell) => cell is ['#' or '%'] or ['#' or '%', ' ' or '#' or '%', ..];

    /// <summary>Whether the line is a Markdown code fence, copied along with the table.</summary>
    public static bool IsFence(ReadOnlySpan<char> line) => line.StartsWith("```");

    public CellKind KindAt(int column) => column < Length ? Kinds[column] : CellKind.Empty;

    public bool IsMissingAt(int column) => KindAt(column) == CellKind.Empty || NumberParser.IsMissing(Cells[column]);

    public int CountOf(CellKind kind) => Kinds.Count(other => other == kind);

    public SampleRow Skip(int columns) => columns == 0 || columns >= Length
        ? this
        : this with { Cells = Cells[columns..], Kinds = Kinds[columns..], Count = Count - columns };

    private static CellKind KindOf(string cell) =>
        cell.Length == 0 ? CellKind.Empty
        : CellNumber.IsNumber(cell) ? CellKind.Number
        : NumberParser.IsPlaceholder(cell) || (cell.Any(char.IsDigit) && !HasWord(cell)) ? CellKind.Spoiled
        : CellKind.Text;

    // The e of a number such as 1e999 or (2e-3) does not make a word, but that of a name such as e1 does.
    private static bool HasWord(string cell) =>
        cell.Where((c, i) => char.IsLetter(c) && !(c is 'e' or 'E' && i > 0 && char.IsAsciiDigit(cell[i - 1]))).Any();
}
