using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Tables;

/// <summary>Reads the numbers of a delimited table, once its delimiter and layout are known.</summary>
internal sealed class TableReader
{
    private readonly ReadRequest request;
    private readonly ArraySegment<byte> text;
    private readonly char delimiter;
    private readonly Layout layout;
    private readonly ColumnSelection columns;
    private readonly int[] numeric;
    private readonly List<string> labels = [];
    private readonly List<int> blankLines = [];
    private readonly List<int> commentLines = [];
    private char mark = '.';
    private int? markLine;
    private bool hasGroups;

    private TableReader(ReadRequest request, ArraySegment<byte> text)
    {
        this.request = request;
        this.text = text;
        (delimiter, int firstLine) = DelimiterDetector.Find(request, text);
        layout = LayoutDetector.Find(request, SampleRow.Take(request, text, delimiter, firstLine, checkQuotes: true), delimiter);
        columns = new ColumnSelection(request, layout.Width, layout.Names, layout.Margin + (layout.HasLabels ? 1 : 0));
        numeric = [.. Enumerable.Range(0, layout.Width).Where(columns.MustBeNumbers)];
    }

    public static Grid Read(ReadRequest request, ArraySegment<byte> text) => new TableReader(request, text).Read();

    private Grid Read()
    {
        mark = request.Options.DecimalMark ?? FindDecimalMark();
        int width = layout.Width;

        // Every row ends a line and spends a byte on each cell, so neither count can be exceeded.
        ReadOnlySpan<byte> bytes = text;
        long lineEnds = (long)bytes.Count((byte)'\n') + bytes.Count((byte)'\r') - bytes.Count("\r\n"u8);
        long mostRows = Math.Min(lineEnds, text.Count / width) + 1;
        double[] values = new double[Math.Min(mostRows * width, Limits.Entries)];
        int rows = 0;
        using var reader = new RowReader(request, text, delimiter);
        while (NextRow(reader, keepsCount: true))
        {
            CheckWidth(reader);
            if (rows == Limits.Dimension || (long)(rows + 1) * width > Limits.Entries)
            {
                request.CheckSize(rows + 1, width, (long)(rows + 1) * width, reader.Line);
            }

            ReadRow(reader, values.AsSpan(rows++ * width, width));
        }

        if (rows == 0)
        {
            throw request.Error("no row of numbers was found.");
        }

        if (layout.HasLabels && EndsWithTotals(values, rows))
        {
            labels.RemoveAt(--rows);
        }

        WriteNotes();
        var matrix = new DenseMatrix(rows, width, values.AsMemory(0, rows * width));
        return new Grid(matrix, columns, Describe()) { RowLabels = layout.HasLabels ? labels.AsReadOnly() : null };
    }

    private bool NextRow(RowReader reader, bool keepsCount)
    {
        while (reader.MoveNext())
        {
            if (reader.Line < layout.FirstLine && reader.Length > 0)
            {
                continue;
            }

            reader.CheckQuotes();

            // In one column, a pair of quotes is how pandas writes a missing value.
            bool isBlank = reader.Length == 0 && !(layout.Width == 1 && reader.IsQuoted(0) && reader.Line > (layout.HeaderLine ?? 0));
            if (!isBlank && !IsRemark(reader))
            {
                return true;
            }

            if (keepsCount)
            {
                (isBlank ? blankLines : commentLines).Add(reader.Line);
            }
        }

        return false;
    }

    // A label such as "# of visits" starts like a comment, and so does the ### of a spreadsheet's narrow column.
    private bool IsRemark(RowReader reader) => SampleRow.IsFence(reader.Text)
        || (SampleRow.IsCommentMark(reader[0]) && !reader[0].StartsWith("###")
            && !(layout.HasLabels && reader.Length == layout.Width && CellNumber.IsNumber(reader[numeric[0]])));

    /// <summary>Takes the mark from the first cell that only one of them can explain.</summary>
    private char FindDecimalMark()
    {
        bool commasInCells = delimiter != ',' || text.AsSpan().Contains((byte)'"');
        if (!commasInCells || !text.AsSpan().ContainsAny(".,"u8))
        {
            return '.';
        }

        (string Cell, int Line, int Column)? doubt = null;
        using var reader = new RowReader(request, text, delimiter);
        while (NextRow(reader, keepsCount: false))
        {
            CheckWidth(reader);
            foreach (int column in numeric)
            {
                ReadOnlySpan<char> cell = reader[column];
                if (!cell.ContainsAny('.', ','))
                {
                    continue;
                }

                bool withPoint = CellNumber.TryParse(cell, '.', out _, out _);
                if (withPoint != CellNumber.TryParse(cell, ',', out _, out _))
                {
                    markLine = reader.Line;
                    return withPoint ? '.' : ',';
                }

                // Semicolons come from the locales that write a thousand as 1.000; elsewhere a point is a decimal point.
                if (withPoint && (cell.Contains(',') || (delimiter == ';' && layout.Width > 1)))
                {
                    doubt ??= (cell.ToString(), reader.Line, column + 1);
                }
            }
        }

        return doubt is var (spelling, line, place)
            ? throw request.Error(
                $"{Wording.Quote(spelling)} could have a decimal mark or a thousands separator, and no other cell shows which. Set the decimal option to a point or a comma.",
                line,
                place)
            : '.';
    }

    private void CheckWidth(RowReader reader)
    {
        if (reader.Count >= layout.Width && reader.Length <= layout.Width)
        {
            return;
        }

        int cells = reader.Count < layout.Width ? reader.Count : reader.Length;
        string others = layout.HeaderLine is int line ? $"the header on line {line} has" : "the other rows have";
        string wayOut = reader.Line == layout.FirstLine && layout.HeaderLine is not null
            ? "If that is a title, turn the header option off; if cells are split wrongly, set the delimiter option."
            : "Mend or remove the row, or set the delimiter option if cells are split wrongly.";
        throw request.Error(
            $"the row {Wording.Quote(reader.Text)} has {Wording.Count(cells, "cell")}, but {others} {layout.Width}. {wayOut}",
            reader.Line,
            Math.Min(cells, layout.Width) + 1);
    }

    private void ReadRow(RowReader reader, Span<double> row)
    {
        for (int column = 0; column < layout.Margin; column++)
        {
            if (!reader[column].IsEmpty)
            {
                throw request.Error($"{Wording.Quote(reader[column])} stands in a column that is empty in the rows above. Fill in or remove the column.", reader.Line, column + 1);
            }
        }

        if (layout.HasLabels)
        {
            labels.Add(reader.Name(layout.Margin));
        }

        foreach (int column in numeric)
        {
            if (!CellNumber.TryParse(reader[column], mark, out row[column], out bool isGrouped))
            {
                throw NotANumber(reader, column);
            }

            if (isGrouped && !hasGroups)
            {
                hasGroups = true;
                request.Note($"Read digits in groups of thousands, as in {Wording.Quote(reader[column])} on line {reader.Line}.");
            }
        }
    }

    private DataFileException NotANumber(RowReader reader, int column)
    {
        string cell = reader[column].ToString();
        if (CellNumber.IsNumber(cell))
        {
            string source = markLine is int line ? $"line {line} has" : request.Options.DecimalMark is null ? "the table has" : "the decimal option asks for";
            return request.Error(
                $"{Wording.Quote(cell)} is not a number with a decimal {(mark == '.' ? "point" : "comma")}, which {source}. Use one decimal mark throughout, or set the decimal option.",
                reader.Line,
                column + 1);
        }

        string problem = cell.Length == 0 ? "the cell is empty." : NumberParser.Objection(cell);
        string wayOut = "Put a plain number there or remove the row";
        if (request.Shape == Shape.Samples)
        {
            string name = layout.Names?[column] is { Length: > 0 } known ? Wording.Quote(known) : $"{column + 1}";
            wayOut += column == columns.Target
                ? $", or set the target option to a column other than {name}"
                : $", or leave column {name} out with the ignore option";
        }
        else if (layout.Width > 1)
        {
            wayOut += " or the column";
        }

        bool mayBeHeader = reader.Line == layout.FirstLine && layout.HeaderLine is null;
        return request.Error($"{problem} {wayOut}.{(mayBeHeader ? " If this row holds the column names, turn the header option on." : "")}", reader.Line, column + 1);
    }

    /// <summary>Whether the last row is labelled as a total and is one. Notes the outcome either way.</summary>
    private bool EndsWithTotals(double[] values, int rows)
    {
        // A covariance matrix may have a variable called total, whose row is the sum of the others too.
        string label = labels[^1];
        if (label.TrimEnd(':').ToLowerInvariant() is not ("total" or "totals" or "grand total" or "sum" or "mean" or "average")
            || layout.Names?.Contains(label) == true)
        {
            return false;
        }

        bool isSum = rows > 2 && numeric.All(column =>
        {
            IEnumerable<double> above = Enumerable.Range(0, rows - 1).Select(row => values[(row * layout.Width) + column]);
            return Math.Abs(above.Sum() - values[((rows - 1) * layout.Width) + column]) <= 1e-6 * above.Sum(Math.Abs);
        });
        request.Note(isSum
            ? $"Skipped the last row, {Wording.Quote(label)}, which is the sum of the others."
            : $"Read the last row, {Wording.Quote(label)}, as data. Remove it if it summarises the others.");
        return isSum;
    }

    private void WriteNotes()
    {
        if (layout.Margin > 0)
        {
            request.Note($"Skipped {Wording.Count(layout.Margin, "empty column")} on the left.");
        }

        if (layout.HasLabels)
        {
            request.Note($"Took column {layout.Margin + 1} as row labels, starting with {Wording.Quote(labels[0])}.");
        }

        NoteLines(blankLines, "blank row");
        NoteLines(commentLines, "comment");
    }

    private void NoteLines(List<int> lines, string kind)
    {
        if (lines.Count > 0)
        {
            request.Note($"Skipped {Wording.Count(lines.Count, kind)}: {(lines.Count == 1 ? "line" : "lines")} {Wording.List(lines.Select(line => $"{line}"))}.");
        }
    }

    private string Describe() =>
        (layout.Width == 1 ? "table" : $"table with {DelimiterDetector.Describe(delimiter)}")
        + (mark == ',' ? ", decimal comma" : "")
        + (layout.HeaderLine is int line ? $", header on line {line}" : ", no header");
}
