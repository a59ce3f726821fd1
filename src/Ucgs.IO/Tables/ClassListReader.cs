using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Tables;

/// <summary>Reads a vector of classes that are words, where no row of numbers shows where the data starts.</summary>
internal static class ClassListReader
{
    private const int MostTitles = 4;

    /// <summary>Null unless the file is a column of words, perhaps after a column of row labels.</summary>
    public static Grid? TryRead(ReadRequest request, ArraySegment<byte> text, char delimiter, int firstLine)
    {
        // A space here is part of a word.
        delimiter = delimiter == ' ' && request.Options.Delimiter is null ? '\t' : delimiter;
        List<SampleRow> sample = SampleRow.Take(request, text, delimiter, firstLine, checkQuotes: true);
        SampleRow[] ends =
            [.. sample.Where(row => row.Length == sample[^1].Length && !row.IsMissingAt(row.Length - 1))];
        if (ends is not [.., { Length: <= 2, Kinds: [.., not CellKind.Number] }])
        {
            return null;
        }

        int last = ends[^1].Length - 1;
        List<(int Line, string Label, string Word)> rows = ReadRows(request, text, delimiter, firstLine, last);
        rows.RemoveRange(0, CountTitles(request, rows));
        rows.RemoveRange(0, CountHeadings(request, rows));
        if (last == 1 && rows.DistinctBy(row => row.Label).Count() < rows.Count)
        {
            throw request.Error(
                "there are two columns, and the first repeats, so it labels no rows. Keep only the classes.");
        }

        var words = new WordColumn(StringComparer.OrdinalIgnoreCase);
        bool[] gaps = [.. rows.Select(row => IsGap(request, row.Word))];
        if (Array.IndexOf(gaps, true) is >= 0 and int gap && !request.AcceptsGaps)
        {
            throw request.Error($"the class is missing.{request.DropAdvice}", rows[gap].Line, last + 1);
        }

        request.CheckSize(rows.Count, 1, rows.Count);
        double[] places = [.. rows.Select((row, k) => gaps[k] ? 0.0 : words.PlaceOf(row.Word))];
        return new Grid(new DenseMatrix(rows.Count, 1, places), ColumnSelection.Unnamed(1), "table")
        {
            RowLabels = last == 0 ? null : rows.ConvertAll(row => row.Label),
            Gaps = gaps,
            Words = new Dictionary<int, List<string>> { [0] = words.Words },
        };
    }

    private static bool IsGap(ReadRequest request, string word) =>
        request.Missing.Has(word) || (request.Missing.IsGap(word) && !WordColumn.MayBeClass(word));

    private static List<(int Line, string Label, string Word)> ReadRows(
        ReadRequest request, ArraySegment<byte> text, char delimiter, int firstLine, int last)
    {
        List<(int, string, string)> rows = [];
        using var reader = new RowReader(request, text, delimiter);
        while (reader.MoveNext())
        {
            reader.CheckQuotes();
            if (reader.Length > last + 1)
            {
                throw request.Error("a list of classes has one on each line, perhaps after a label.", reader.Line);
            }

            if (reader.Line >= firstLine && (reader.Length > 0 || reader.IsQuoted(0)) && !IsRemark(reader))
            {
                rows.Add((reader.Line, reader.Name(0), reader.Name(last)));
            }
        }

        return rows;
    }

    private static bool IsRemark(RowReader reader) =>
        SampleRow.IsCommentMark(reader[0]) || SampleRow.IsFence(reader.Text);

    // A title has several words, never comes again, and has a blank row below it.
    private static int CountTitles(ReadRequest request, List<(int Line, string Label, string Word)> rows)
    {
        int titles = rows.Take(MostTitles)
            .TakeWhile(row => row.Label.Contains(' ') && rows.Count(other => other.Word == row.Label) <= 1).Count();
        int blanks = rows.Skip(titles).TakeWhile(row => row.Label == "" && row.Word == "").Count();
        if (titles == 0 || titles + blanks == rows.Count || rows[titles + blanks].Line == rows[titles - 1].Line + 1)
        {
            return 0;
        }

        request.Note($"Skipped the text above line {rows[titles + blanks].Line}: {Wording.Quote(rows[0].Label)}.");
        return titles + blanks;
    }

    // A first word that never comes again, above two others, is the column's name.
    private static int CountHeadings(ReadRequest request, List<(int Line, string Label, string Word)> rows)
    {
        string[] below = [.. rows.Skip(1).Select(row => row.Word).Distinct(StringComparer.OrdinalIgnoreCase)];
        bool isName = rows.Count > 1 && (request.Options.Header ?? (!IsGap(request, rows[0].Word)
            && below.Count(word => !IsGap(request, word)) >= 2
            && !below.Contains(rows[0].Word, StringComparer.OrdinalIgnoreCase)));
        if (isName)
        {
            request.Note($"Took {Wording.Quote(rows[0].Word)} on line {rows[0].Line} as the column's name.");
        }

        return isName ? 1 : 0;
    }
}
