using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Tables;

/// <summary>Reads the numbers of a delimited table, once its delimiter and layout are known.</summary>
internal sealed class TableReader
{
    private const int MostLooksAhead = 20;

    private readonly ReadRequest request;
    private readonly ArraySegment<byte> text;
    private readonly char delimiter;
    private readonly Layout layout;
    private readonly ColumnSelection columns;
    private readonly int[] numeric;
    private readonly Dictionary<int, WordColumn> wordColumns;
    private readonly List<string> labels = [];
    private readonly List<int> lines = [];
    private readonly List<int> blankLines = [];
    private readonly List<int> commentLines = [];
    private char mark = '.';
    private int? markLine;
    private bool hasGroups, hasPercents, hasTruths;
    private int lastFilledLine, looksAhead;
    private bool[]? gaps;

    private TableReader(ReadRequest request, ArraySegment<byte> text, char delimiter, int firstLine)
    {
        this.request = request;
        this.text = text;
        this.delimiter = delimiter;
        layout = LayoutDetector.Find(request, SampleRow.Take(request, text, delimiter, firstLine, checkQuotes: true), delimiter);
        if (request.AcceptsGaps && layout is { Names: null, HasShortRows: true })
        {
            layout = layout with { Width = LongestRow() };
        }

        columns = new ColumnSelection(
            request,
            layout.Width,
            layout.Names,
            layout.Margin + (layout.HasLabels ? 1 : 0),
            others: layout.LabelColumn is int label ? [label, .. layout.OtherFields] : layout.OtherFields,
            isFinal: layout.AssetColumn is null);
        wordColumns = request.Shape == Shape.Triplets
            ? TripletColumns.InOrder(columns).Take(2)
                .ToDictionary(column => column, _ => new WordColumn(StringComparer.Ordinal))
            : [];
        if (request.HasClasses && columns.Target is int target)
        {
            wordColumns.Add(target, new WordColumn(StringComparer.OrdinalIgnoreCase));
        }

        if (layout.AssetColumn is int assets)
        {
            wordColumns.Add(assets, new WordColumn(StringComparer.Ordinal));
        }

        numeric = [.. Enumerable.Range(0, layout.Width).Where(columns.MustBeNumbers).Except(wordColumns.Keys)];
    }

    public static Grid Read(ReadRequest request, ArraySegment<byte> text)
    {
        (char delimiter, int firstLine) = DelimiterDetector.Find(request, text);
        return Read(request, text, delimiter, firstLine, request.Options.DecimalMark, null);
    }

    /// <summary>Reads the cells of a sheet, which come with tabs between them.</summary>
    public static Grid ReadSheet(ReadRequest request, ArraySegment<byte> text, string name, char? mark) =>
        Read(request, text, '\t', 1, mark, $"sheet {Wording.Quote(name)}");

    private static Grid Read(
        ReadRequest request, ArraySegment<byte> text, char delimiter, int firstLine, char? mark, string? sheet) =>
        (request is { HasClasses: true, Shape: Shape.Vector }
            ? ClassListReader.TryRead(request, text, delimiter, firstLine) : null)
        ?? new TableReader(request, text, delimiter, firstLine).Read(mark, sheet);

    private Grid Read(char? knownMark, string? sheet)
    {
        mark = knownMark ?? FindDecimalMark();
        int width = layout.Width;

        // Every row ends a line and spends a byte on each cell, or on every other one in a triangle.
        ReadOnlySpan<byte> bytes = text;
        long lineEnds = (long)bytes.Count((byte)'\n') + bytes.Count((byte)'\r') - bytes.Count("\r\n"u8);
        long mostRows = Math.Min(lineEnds, (request.Shape == Shape.Symmetric ? 2L : 1) * text.Count / width) + 1;
        double[] values = new double[Math.Min(mostRows * width, Limits.Entries)];
        using var reader = new RowReader(request, text, delimiter);
        while (NextRow(reader, keepsCount: true) && !EndsTable(reader))
        {
            int row = lines.Count;
            CheckWidth(reader, mayBeShort: request.Shape == Shape.Symmetric && row < mostRows);
            if (row == Limits.Dimension || (long)(row + 1) * width > Limits.Entries)
            {
                request.CheckSize(row + 1, width, (long)(row + 1) * width, reader.Line);
            }

            ReadRow(reader, values, row * width);
            lines.Add(reader.Line);
            lastFilledLine = reader.Length > 0 ? reader.Line : lastFilledLine;
        }

        if (request.Shape == Shape.Observed && width > 1)
        {
            lines.RemoveAll(line => line > lastFilledLine);
        }

        int rows = lines.Count > 0 ? lines.Count : throw request.Error("no row of numbers was found.");
        if (layout.LabelColumn is not null && EndsWithTotals(values, rows))
        {
            labels.RemoveAt(--rows);
        }

        WriteNotes();
        MissingMarks.WarnOfUsual(request, values.AsSpan(0, rows * width));
        return new Grid(new DenseMatrix(rows, width, values.AsMemory(0, rows * width)), columns, Describe(sheet))
        {
            HasFields = layout.HasFields,
            RowLabels = layout.LabelColumn is int label && !(request.Shape == Shape.Vector && columns.IsIgnored(label))
                ? labels.AsReadOnly()
                : null,
            Lines = lines,
            Gaps = gaps?.AsSpan(0, rows * width).Contains(true) == true ? gaps : null,
            Words = wordColumns.Count == 0
                ? null
                : wordColumns.ToDictionary(pair => pair.Key, pair => pair.Value.Words),
        };
    }

    private int LongestRow()
    {
        using var reader = new RowReader(request, text, delimiter);
        int longest = layout.Width;
        while (reader.MoveNext())
        {
            bool isData = reader.Line >= layout.FirstLine && !SampleRow.IsCommentMark(reader[0]);
            longest = isData ? Math.Max(longest, reader.Length) : longest;
        }

        return longest;
    }

    // Looking ahead costs a pass over the text, so only a row that is odd in some way is worth it, and only so often.
    private bool EndsTable(RowReader reader)
    {
        bool followsBlank = blankLines is [.., int blank] && lines is [.., int last] && blank > last;
        if (!followsBlank || looksAhead >= MostLooksAhead || numeric.All(column => CellNumber.IsNumber(reader[column])))
        {
            return false;
        }

        looksAhead++;
        return new TableEnd(request, text, delimiter, layout).IsAt(reader.Line);
    }

    /// <summary>The error for a row, unless the row starts another table, which is refused as that.</summary>
    private DataFileException RowError(RowReader reader, int column, string reason)
    {
        if (lines.Count > 0)
        {
            new TableEnd(request, text, delimiter, layout).IsAt(reader.Line);
        }

        return request.Error(reason, reader.Line, column + 1);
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

            // Among observations with no labels, a row of empty cells holds the place of a row that was not observed.
            isBlank &= !(request.Shape == Shape.Observed && !layout.HasLabels && layout.Width > 1
                && reader.Count >= layout.Width && reader.Line > layout.FirstLine);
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
            && !(layout.HasLabels && reader.Length == layout.Width
            && CellNumber.IsNumber(reader[numeric.FirstOrDefault()])));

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
            if (reader.Length > layout.Width)
            {
                // Such a row is refused, or skipped as a footer, when it is read.
                continue;
            }

            foreach (int column in numeric)
            {
                ReadOnlySpan<char> cell = NumberIn(reader, column);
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

    private ReadOnlySpan<char> NumberIn(RowReader reader, int column) =>
        request.Shape == Shape.History ? CellNumber.WithoutUnit(reader[column]) : reader[column];

    private void CheckWidth(RowReader reader, bool mayBeShort)
    {
        // A lower triangle may end each row at the diagonal.
        bool endsAtDiagonal = mayBeShort
            && reader.Length == layout.Margin + (layout.HasLabels ? 1 : 0) + lines.Count + 1;
        if ((reader.Count >= layout.Width || endsAtDiagonal) && reader.Length <= layout.Width)
        {
            return;
        }

        int cells = reader.Count < layout.Width ? reader.Count : reader.Length;
        string others = layout.HeaderLine is int line ? $"the header on line {line} has" : "the other rows have";
        string wayOut = reader.Line == layout.FirstLine && layout.HeaderLine is not null
            ? "If that is a title, turn the header option off; if cells are split wrongly, set the delimiter option."
            : "Mend or remove the row, or set the delimiter option if cells are split wrongly.";
        throw RowError(reader, Math.Min(cells, layout.Width),
            $"the row {Wording.Quote(reader.Text)} has {Wording.Count(cells, "cell")}, but {others} {layout.Width}. "
                + wayOut);
    }

    private void ReadRow(RowReader reader, double[] values, int start)
    {
        for (int column = 0; column < layout.Margin; column++)
        {
            if (!reader[column].IsEmpty)
            {
                throw request.Error($"{Wording.Quote(reader[column])} stands in a column that is empty in the rows above. Fill in or remove the column.", reader.Line, column + 1);
            }
        }

        if (layout.LabelColumn is int label)
        {
            labels.Add(reader.Name(label));
        }

        foreach (int column in numeric)
        {
            Store(column, ReadNumber(reader, column));
        }

        foreach ((int column, WordColumn words) in wordColumns)
        {
            Store(column, ReadWord(reader, column, words));
        }

        void Store(int column, double value)
        {
            if (!double.IsNaN(value))
            {
                values[start + column] = value;
            }
            else
            {
                (gaps ??= new bool[values.Length])[start + column] = true;
            }
        }
    }

    /// <summary>The number in a cell, or NaN for a gap where the request accepts one.</summary>
    private double ReadNumber(RowReader reader, int column)
    {
        if (!CellNumber.TryParse(NumberIn(reader, column), mark, out double value, out bool isGrouped))
        {
            return ReadSpelledNumber(reader, column);
        }

        if (isGrouped && !hasGroups)
        {
            hasGroups = true;
            request.Note(
                $"Read digits in groups of thousands, as in {Wording.Quote(reader[column])} on line {reader.Line}.");
        }

        bool isPercent = request.Shape == Shape.History && reader[column].EndsWith('%');
        hasPercents |= isPercent;
        return request.Missing.Has(value) ? Gap(reader, column) : isPercent ? value / 100 : value;
    }

    private double ReadSpelledNumber(RowReader reader, int column)
    {
        string cell = reader[column].ToString();
        if (request.Missing.IsGap(cell))
        {
            return Gap(reader, column);
        }

        if (request.Shape is Shape.Samples or Shape.Matrix && bool.TryParse(cell, out bool truth))
        {
            hasTruths = true;
            return truth ? 1 : 0;
        }

        return request.Infinity(cell) ?? throw NotANumber(reader, column);
    }

    private double ReadWord(RowReader reader, int column, WordColumn words)
    {
        string cell = reader.Name(column);
        if (column == layout.AssetColumn)
        {
            // A ticker keeps its spelling, be it 0700 or NA.
            return cell != "" ? words.PlaceOf(cell) : throw RowError(reader, column, "the row names no asset.");
        }

        bool isNumber = CellNumber.TryParse(cell, mark, out double value, out _);

        // The caller's marks are for values, and a row or a column may well be 0 or NA.
        bool isGap = request.Shape == Shape.Triplets ? cell == ""
            : isNumber ? request.Missing.Has(value)
            : request.Missing.Has(cell) || (request.Missing.IsGap(cell) && !WordColumn.MayBeClass(cell));
        return isGap ? Gap(reader, column) : words.PlaceOf(isNumber ? Wording.Value(value + 0) : cell);
    }

    private double Gap(RowReader reader, int column) =>
        request.AcceptsGaps ? double.NaN : throw NotANumber(reader, column, isGap: true);

    private DataFileException NotANumber(RowReader reader, int column, bool isGap = false)
    {
        string cell = reader[column].ToString();
        if (!isGap && CellNumber.IsNumber(cell))
        {
            string source = markLine is int line ? $"line {line} has" : request.Options.DecimalMark is null ? "the table has" : "the decimal option asks for";
            return request.Error(
                $"{Wording.Quote(cell)} is not a number with a decimal {(mark == '.' ? "point" : "comma")}, which {source}. Use one decimal mark throughout, or set the decimal option.",
                reader.Line,
                column + 1);
        }

        string problem = cell.Length == 0 ? "the cell is empty."
            : isGap ? $"{Wording.Quote(cell)} marks a missing value."
            : NumberParser.Objection(cell);
        string wayOut = "Put a plain number there or remove the row";
        string name = layout.Names?[column] is { Length: > 0 } known ? Wording.Quote(known) : $"{column + 1}";
        if (column == columns.Target)
        {
            wayOut += $", or set the target option to a column other than {name}";
        }
        else if (numeric.Length > 1)
        {
            wayOut += $", or leave column {name} out with the ignore option";
        }

        bool isFirst = reader.Line == layout.FirstLine;
        string more = isGap ? request.DropAdvice
            : isFirst && request.Shape == Shape.Observed ? " If each line gives one entry, turn the triplets option on."
            : "";
        more += isFirst && layout.HeaderLine is null
            ? " If this row holds the column names, turn the header option on."
            : "";
        return RowError(reader, column, $"{problem} {wayOut}.{more}");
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

        if (layout.HasLabels && layout.LabelColumn != layout.Margin)
        {
            request.Note($"Skipped column {layout.Margin + 1}, which only labels the rows.");
        }

        if (layout.LabelColumn is int label)
        {
            request.Note($"Took column {label + 1} as row labels, starting with {Wording.Quote(labels[0])}.");
        }

        if (hasTruths)
        {
            request.Note("Read true as 1 and false as 0.");
        }

        foreach (int column in layout.DateLike.Intersect(numeric))
        {
            request.Note($"Warning: column {column + 1} looks like dates, such as 202001, and was read as data. "
                + "If it holds dates, leave it out with the ignore option.");
        }

        if (hasPercents)
        {
            request.Note("Read percentages as fractions: 5% is 0.05.");
        }

        NoteLines(blankLines, "blank row");
        NoteLines(commentLines, "comment");
    }

    private void NoteLines(List<int> skipped, string kind)
    {
        if (skipped.Count > 0)
        {
            request.Note($"Skipped {Wording.Count(skipped.Count, kind)}: "
                + $"{(skipped.Count == 1 ? "line" : "lines")} {Wording.List(skipped.Select(line => $"{line}"))}.");
        }
    }

    private string Describe(string? sheet) =>
        (sheet ?? (layout.Width == 1 ? "table" : $"table with {DelimiterDetector.Describe(delimiter)}"))
        + (mark == ',' ? ", decimal comma" : "")
        + (layout.HeaderLine is int line ? $", header on line {line}" : ", no header");
}
