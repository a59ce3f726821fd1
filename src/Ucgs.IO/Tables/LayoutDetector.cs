using System.Globalization;
using System.Text.RegularExpressions;
using Ucgs.IO.Input;

namespace Ucgs.IO.Tables;

/// <summary>
/// Finds the title, the header and the label column in a table's first rows. A row that could be
/// damaged data is left as data, so that it is refused and never skipped.
/// </summary>
internal sealed partial class LayoutDetector
{
    private readonly ReadRequest request;
    private readonly List<SampleRow> rows;
    private readonly bool bySpaces;
    private readonly int margin;
    private readonly int width;
    private readonly bool[] isNumeric;

    private LayoutDetector(ReadRequest request, List<SampleRow> sample, char delimiter)
    {
        this.request = request;
        bySpaces = delimiter == ' ';
        margin = sample.Where(row => row.Length > 1).Select(row => Array.FindIndex(row.Kinds, kind => kind != CellKind.Empty)).DefaultIfEmpty().Min();
        margin = Math.Max(margin, 0);
        rows = sample.ConvertAll(row => row.Skip(margin));

        // The rows that start with a number show the body best; a table with labels has none.
        SampleRow[] body = [.. rows.Where(row => row.HasNumber && !row.IsComment)];
        SampleRow[] plain = Array.FindAll(body, row => row.Kinds[0] == CellKind.Number);
        body = plain.Length > 0 && (plain.Length * 2 >= body.Length || body[^1].Kinds[0] == CellKind.Number) ? plain : body;
        if (body.Length == 0)
        {
            throw NoNumbers();
        }

        width = body.CountBy(row => row.Length).MaxBy(group => (group.Value, group.Key)).Key;

        // Gaps at the ends of most rows do not make the table narrower.
        int count = body.CountBy(row => row.Count).MaxBy(group => (group.Value, group.Key)).Key;
        width = Math.Max(width, body.Where(row => row.Count == count).Max(row => row.Length));
        body = Array.FindAll(body, row => row.Length <= width && row.Count >= width);
        isNumeric = [.. Enumerable.Range(0, width).Select(column => IsMostlyNumbers(body, column))];
    }

    public static Layout Find(ReadRequest request, List<SampleRow> sample, char delimiter) =>
        new LayoutDetector(request, sample, delimiter).Find(sample);

    private static bool IsMostlyNumbers(SampleRow[] body, int column)
    {
        int numbers = body.Count(row => row.KindAt(column) == CellKind.Number);
        return numbers > 0 && 2 * numbers >= body.Count(row => !row.IsMissingAt(column));
    }

    private static bool Counts(IEnumerable<string> cells, long start) =>
        cells.Index().All(cell => cell.Item == (start + cell.Index).ToString(CultureInfo.InvariantCulture));

    private static bool IsDashes(string cell) => !cell.AsSpan().ContainsAnyExcept("-\u2013\u2014");

    [GeneratedRegex(@"^([0-9]{4}[-/][0-9]{1,2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{2}|[0-9]{4}\.[0-9]{1,2}\.|[0-9]{1,2}[-/][0-9]{4}$|[0-9]{1,2}:[0-9]{2})")]
    private static partial Regex DateOrTime();

    [GeneratedRegex(@"^[-+]?[0-9]|(^|\s)[-+]?[0-9]+[.,][0-9]+$")]
    private static partial Regex Quantity();

    private Layout Find(List<SampleRow> sample)
    {
        int first = WithRowsOfGaps(FindFirstData());
        first = request.Shape == Shape.History ? TickerRows.BelowTwoHeaders(request, rows, first) : first;
        SampleRow? header = request.Options.Header == false ? null : ChooseHeader(first);
        if (header is null && (request.Options.Header ?? HasNumbersAsNames(first)))
        {
            header = rows[first++];
        }

        if (first == rows.Count)
        {
            throw request.Error("there is a header, but no row of numbers below it.", header!.Line);
        }

        string[]? names = header is null ? null : NamesIn(header, first);
        int columns = names?.Length ?? width;
        bool hasLabels = columns > 1 && (HasLabels(first, names?[0], columns) || MirrorsLabels(names, first));
        names = names is null ? null : [.. Enumerable.Repeat("", margin), .. names];
        var layout = new Layout(rows[first].Line, header?.Line, names, margin + columns, margin, hasLabels)
        {
            HasShortRows = rows.Skip(first).Any(row => row.Length < width),
            DateLike = [.. Enumerable.Range(0, width).Where(column => LooksLikeDates(first, column))
                .Select(column => margin + column)],
        };
        layout = request.Shape == Shape.History ? HistoryLayout.Refine(request, layout, sample) : layout;
        NoteSkipped(
            [.. rows.Take(first).Where(row => row.Line != layout.HeaderLine && !layout.NameLines.Contains(row.Line))]);
        return layout;
    }

    private bool LooksLikeDates(int first, int column) => DateColumn.AreCompactDates(
        [.. rows.Skip(first).Where(row => row.HasNumber && !row.IsComment && !row.IsMissingAt(column))
            .Select(row => row.Cells[column])]);

    private bool HasLabels(int first, string? name, int columns)
    {
        bool isIndex = name is "" or "Unnamed: 0";
        if (request.Shape == Shape.Triplets)
        {
            return isIndex && columns > 3;
        }

        // Tickers, and any names beside a vector, may well be numbers.
        bool namesEntries = request.Shape == Shape.Vector && columns == 2
            ? name?.ToLowerInvariant() is "name" or "ticker" or "symbol" or "asset" or "id" or "code"
            : request.Shape != Shape.Samples && name?.ToLowerInvariant() is "ticker" or "symbol";
        string[] cells = [.. FirstColumn(first)];
        return isIndex || namesEntries || (FirstColumnIsText(first) && !IsCategory(first))
            || (cells.Length > 0 && DateColumn.IsCertain(request, name, cells));
    }

    /// <summary>Whether the first column repeats the header's names, as that of a covariance does.</summary>
    private bool MirrorsLabels(string[]? header, int first) =>
        header is [var corner, .. { Length: > 1 } names] && !CellNumber.IsNumber(corner)
        && names.All(TickerRows.IsName) && FirstColumn(first).ToHashSet() is var labels
        && labels.IsSubsetOf(names) && labels.Count == FirstColumn(first).Count()
        && labels.Count >= Math.Min(names.Length, SampleRow.LeastRows - 2);

    /// <summary>
    /// Moves the start of the data up over rows that have a label, but only gaps where numbers belong.
    /// </summary>
    private int WithRowsOfGaps(int first)
    {
        int top = first;
        while (top > 0 && (HoldsOnlyGaps(rows[top - 1], first) || HoldsOneDamagedNumber(top - 1)))
        {
            top--;
        }

        if (top > 0 && rows[top - 1] is { HasNumber: false, IsComment: false } names && names.Length >= width
            && (!bySpaces || !rows[top].FollowsBlank))
        {
            return top;
        }

        // With no names above it such a row may be a title, which is set apart or has more words than any label.
        int mostSpaces = FirstColumn(first).Select(label => label.Count(' ')).DefaultIfEmpty().Max();
        while (first > top && !rows[first].FollowsBlank && rows[first - 1].Count >= width
            && rows[first - 1].Cells[0].Count(' ') <= mostSpaces)
        {
            first--;
        }

        return first;
    }

    // With no other number in the row, only its place right below the names shows that "about 0.5" is a value.
    private bool HoldsOneDamagedNumber(int index) => index > 0 && rows[index] is { FollowsBlank: false } row
        && rows[index - 1] is { HasNumber: false, IsComment: false } names && names.Length == width
        && !bySpaces && isNumeric.Contains(false) && row.Length <= width
        && Enumerable.Range(0, width).Where(column => isNumeric[column] && !row.IsMissingAt(column))
            .ToArray() is [int only]
        && row.Cells[only].Split(' ').Any(word => CellNumber.IsNumber(word));

    // pandas gives the name of an index of dates a row of its own.
    private bool HoldsOnlyGaps(SampleRow row, int first) =>
        !row.IsComment && row.Length <= width && !row.Cells.All(IsDashes) && isNumeric.Contains(true)
        && Enumerable.Range(0, width).All(column => !isNumeric[column] || row.IsMissingAt(column))
        && !(DateOrTime().IsMatch(rows[first].Cells[0]) && row.Kinds[0] == CellKind.Text);

    private int FindFirstData()
    {
        int plain = rows.FindIndex(IsPlainlyData);
        plain = plain >= 0 ? plain : rows.FindLastIndex(row => row.HasNumber);

        // Data starts at the first plain row, or earlier if damaged rows lead up to it.
        int first = plain;
        while (first > 0 && !IsText(rows[first - 1]))
        {
            first--;
        }

        // Below a full row of names, a row with a number in it is data, however damaged.
        int lastNames = rows.FindLastIndex(Math.Max(first - 1, 0), first, row => !row.HasNumber && !row.IsComment && row.Length == width);
        if (lastNames >= 0 && !bySpaces && !rows[lastNames + 1].FollowsBlank)
        {
            first = Math.Min(first, rows.FindIndex(lastNames, row => row.HasNumber && !row.IsComment));
        }

        return first;
    }

    private bool IsPlainlyData(SampleRow row) => row.Length == width && !row.IsComment && row.HasNumber
        && ((row.Kinds[0] == CellKind.Number && !IsText(row))
            || Enumerable.Range(0, width).All(column => !isNumeric[column] || row.Kinds[column] == CellKind.Number));

    /// <summary>Whether a row above the data is a title, a comment or a row of names, and not damaged data.</summary>
    private bool IsText(SampleRow row)
    {
        if (row.IsComment)
        {
            return true;
        }

        // In one column no other cell shows that "about 0.5" or "12 kg" is a damaged value and not a name.
        if (width == 1 && row.Length == 1 && Quantity().IsMatch(row.Cells[0]) && !IsSetApart(row))
        {
            return false;
        }

        // A row of units has a dash where a column has none.
        bool hasUnits = !row.HasNumber
            && (UnderlinesNames(row) || Enumerable.Range(0, width).Any(column => isNumeric[column] && row.KindAt(column) == CellKind.Text));
        int words = 0;
        int values = 0;
        for (int column = 0; column < row.Length; column++)
        {
            // A word proves nothing in a column of words, unless the row has only words.
            words += row.Kinds[column] == CellKind.Text && (column >= width || isNumeric[column] || !row.HasNumber) ? 1 : 0;
            values += row.Kinds[column] is CellKind.Number or CellKind.Spoiled && !(hasUnits && IsDashes(row.Cells[column])) ? 1 : 0;
        }

        bool isCaption = row.Kinds[0] == CellKind.Text && isNumeric[0] && words >= values && (row.Length != width || IsSetApart(row));
        return values == 0 || words > values || isCaption;
    }

    // With a label, or in one column, dashes are the missing values of a row of data.
    private bool UnderlinesNames(SampleRow row) =>
        width > 1 && row.Cells.All(IsDashes) && rows.ElementAtOrDefault(rows.IndexOf(row) - 1) is { HasNumber: false } above && above.Length == width;

    private bool IsSetApart(SampleRow row) => rows.ElementAtOrDefault(rows.IndexOf(row) + 1)?.FollowsBlank == true;

    /// <summary>The row of names among the text above the data, which may also hold groups of names or units.</summary>
    private SampleRow? ChooseHeader(int first)
    {
        List<SampleRow> block = [];
        for (int i = first - 1; i >= 0 && (block.Count == 0 || !rows[i + 1].FollowsBlank); i--)
        {
            SampleRow row = WithoutCommentMark(rows[i]);
            bool fits = row.Length == width || (row.Length == width - 1 && row.Length > 0 && IsOneShort(row, first));

            // Next to the data, several cells are a header even if their number is wrong: the rows are then refused as ragged.
            bool touches = i == first - 1 && !rows[first].FollowsBlank && !bySpaces && !rows[i].IsComment && row.Length > 1 && !row.HasNumber;
            if (fits || touches)
            {
                block.Insert(0, rows[i]);
            }
        }

        // One column's title and name cannot be told apart by their cells, and the name comes last.
        return width == 1 ? block.LastOrDefault() : block.MaxBy(row => (!row.IsComment, row.Cells.Where(cell => cell.Length > 0).Distinct().Count()));
    }

    /// <summary>Whether the header leaves out the label column, as R writes it.</summary>
    private bool IsOneShort(SampleRow header, int first) =>
        header.Count < width && (width > 2 || header.Line == rows[first].Line - 1)
        && (FirstColumnIsText(first) || (rows.Count - first > 1 && (Counts(FirstColumn(first), 0) || Counts(FirstColumn(first), 1))));

    private string[] NamesIn(SampleRow header, int first)
    {
        SampleRow row = WithoutCommentMark(header);
        if (row.Length == width - 1 && IsOneShort(row, first))
        {
            return ["", .. row.Cells];
        }

        return row.Length < width && row.Count >= width ? [.. row.Cells, .. Enumerable.Repeat("", width - row.Length)] : row.Cells;
    }

    // NumPy writes its header as a comment. A lone # before other names is the name of a column.
    private SampleRow WithoutCommentMark(SampleRow row) =>
        !row.IsComment ? row
        : bySpaces ? row.Skip(1)
        : row.Cells[0].Length == 1 ? row
        : row with { Cells = [row.Cells[0].TrimStart('#', '%', ' '), .. row.Cells[1..]] };

    private bool HasNumbersAsNames(int first)
    {
        SampleRow row = rows[first];
        if (first + 1 == rows.Count || row.Length != width || width == 1)
        {
            return false;
        }

        if (MirrorsLabels(row.Cells, first + 1)
            || TickerRows.IsHeader(request, row, [.. rows.Skip(first + 1).Where(other => !other.IsComment)]))
        {
            return true;
        }

        string[] names = row.Cells[1..];
        bool hasLabels = FirstColumnIsText(first + 1);
        if (row.Kinds[0] == CellKind.Empty)
        {
            // The empty corner that pandas writes above its index.
            string[] labels = [.. FirstColumn(first + 1)];

            // Fractions that mirror each other are a symmetric matrix whose first entry is missing.
            bool areMirrored = labels.Length > 1 && labels.SequenceEqual(names.Take(labels.Length))
                && labels.All(label => label.All(char.IsAsciiDigit));
            return hasLabels || areMirrored || (Counts(names, 0) && Counts(labels, 0));
        }

        bool restHasFractions = rows.Skip(first + 1).Any(other => other.Cells.Skip(1).Any(cell => cell.AsSpan().ContainsAny('.', ',')));
        bool areYears = int.TryParse(names[0], NumberStyles.None, CultureInfo.InvariantCulture, out int year)
            && year is > 1800 and < 2200 && Counts(names, year);
        if (width > 2 && (hasLabels ? areYears || (restHasFractions && Counts(names, 0)) : restHasFractions && Counts(row.Cells, 0)))
        {
            throw request.Error("this row counts upwards, so it could be column names or data. Set the header option to say whether there is a header.", row.Line);
        }

        return false;
    }

    private IEnumerable<string> FirstColumn(int first) => rows.Skip(first).Where(row => !row.IsComment).Select(row => row.Cells[0]);

    private bool FirstColumnIsText(int first)
    {
        SampleRow[] body = [.. rows.Skip(first).Where(row => !row.IsComment)];
        return body.All(row => row.Kinds[0] != CellKind.Number)
            && !body.All(row => bool.TryParse(row.Cells[0], out _))
            && 2 * body.Count(row => row.Kinds[0] == CellKind.Text || DateOrTime().IsMatch(row.Cells[0])) > body.Length;
    }

    // Text that keeps repeating is a feature, such as sex or colour, which only the caller may drop.
    private bool IsCategory(int first) =>
        request.Shape == Shape.Samples && FirstColumn(first).Distinct().Count() is int kinds
        && (2 * kinds <= FirstColumn(first).Count()
            || (request.HasClasses && request.Target is not null && kinds == 2));

    private void NoteSkipped(SampleRow[] skipped)
    {
        const int MostShown = 4;
        foreach (SampleRow row in skipped.Take(MostShown))
        {
            request.Note($"Skipped line {row.Line}, text above the numbers: {Wording.Quote(string.Join(' ', row.Cells))}.");
        }

        if (skipped.Length > MostShown)
        {
            request.Note($"Skipped {Wording.Count(skipped.Length - MostShown, "more line")} above the numbers, up to line {skipped[^1].Line}.");
        }
    }

    private DataFileException NoNumbers()
    {
        SampleRow? spoiled = rows.Find(row => row.Kinds.Contains(CellKind.Spoiled));
        if (spoiled is null)
        {
            return request.Error("no row of numbers was found. If there are some, set the delimiter option, or remove the text above them.", rows.FirstOrDefault()?.Line);
        }

        int column = Array.IndexOf(spoiled.Kinds, CellKind.Spoiled);
        return request.Error(
            $"{NumberParser.Objection(spoiled.Cells[column])} No row of plain numbers was found: remove units and signs, or set the delimiter option.",
            spoiled.Line,
            margin + column + 1);
    }
}
