using System.Globalization;
using Ucgs.IO.Input;

namespace Ucgs.IO.Tables;

/// <summary>Finds what separates a table's cells, from how each candidate splits its first rows.</summary>
internal static class DelimiterDetector
{
    /// <summary>Splits nothing in a file of one column, whichever decimal mark it has.</summary>
    private const char OneColumn = ';';

    // Commas and spaces also occur inside cells, so they come last.
    private static readonly char[] Candidates = [';', '|', '\t', ',', ' '];

    /// <summary>The delimiter, and the first line that belongs to the table.</summary>
    public static (char Delimiter, int FirstLine) Find(ReadRequest request, ArraySegment<byte> text)
    {
        ReadOnlySpan<byte> start = text.AsSpan().TrimStart((byte)'"');
        if (start is [(byte)'s' or (byte)'S', (byte)'e' or (byte)'E', (byte)'p' or (byte)'P', (byte)'=', byte declared, ..]
            && Candidates.Contains((char)declared))
        {
            request.Note("Skipped line 1, which names the delimiter.");
            return (request.Options.Delimiter ?? (char)declared, 2);
        }

        return (request.Options.Delimiter ?? Detect(request, text), 1);
    }

    public static string Describe(char delimiter) => delimiter switch
    {
        ',' => "commas",
        ';' => "semicolons",
        '\t' => "tabs",
        '|' => "bars",
        ':' => "colons",
        _ => "spaces",
    };

    private static char Detect(ReadRequest request, ArraySegment<byte> text)
    {
        List<SampleRow>[] samples = [.. Candidates.Select(candidate => SampleRow.Take(request, text, candidate, 1))];
        List<SampleRow> lines = samples[Array.IndexOf(Candidates, OneColumn)];
        if (CommasAreDecimal(request, lines) is bool areDecimal)
        {
            return areDecimal ? OneColumn : ',';
        }

        int[] scores = [.. samples.Select((rows, i) => rows.Count(row => SplitsWell(row, Candidates[i])))];
        int loneNumbers = lines.Count(IsLoneNumber);

        // Any title or remark has spaces, so they must do better than no delimiter at all.
        scores[^1] = scores[^1] > loneNumbers ? scores[^1] : 0;
        int best = Math.Max(scores.Max(), loneNumbers);
        if (best == 0)
        {
            // No candidate gives clean numbers. The one that splits most rows leads to the most useful error.
            scores = [.. samples.Select(rows => rows.Count(row => row.Length > 1))];
            best = scores.Max();
        }

        int chosen = Array.FindIndex(scores, score => 2 * score > best);
        return chosen < 0 ? OneColumn : Candidates[chosen];
    }

    private static bool IsLoneNumber(SampleRow row) => row is { Kinds: [CellKind.Number] } && !row.Cells[0].Contains(' ');

    private static bool SplitsWell(SampleRow row, char delimiter) =>
        row is { Count: > 1, HasNumber: true, IsComment: false } && !row.Cells.Where((cell, i) => HoldsSeveral(cell, row.Kinds[i], delimiter)).Any();

    // The sign of a wrong delimiter: commas cut "1,5 2,5" into 1, "5 2" and 5, and spaces cut "1, 2" into "1," and 2.
    private static bool HoldsSeveral(string cell, CellKind kind, char delimiter) =>
        (cell.EndsWith(',') && kind == CellKind.Number)
        || ((kind == CellKind.Spoiled || (kind == CellKind.Number && delimiter == ','))
            && cell.Contains(' ') && cell.Split(' ').All(part => CellNumber.IsNumber(part)));

    /// <summary>
    /// Decides between one column with decimal commas and two columns of integers, for lines such as
    /// 1,5. Null when the lines are not all of that kind.
    /// </summary>
    private static bool? CommasAreDecimal(ReadRequest request, List<SampleRow> lines)
    {
        int first = lines.FindIndex(line => line.HasNumber);
        SampleRow[] body = first < 0 ? [] : [.. lines.Skip(first).Where(line => line.Kinds[0] != CellKind.Text && !NumberParser.IsPlaceholder(line.Cells[0]))];
        SampleRow? example = Array.Find(body, line => line.Cells[0].Contains(','));
        if (example is null || !body.All(line => IsCommaNumber(line, mayGroup: request.Options.DecimalMark == ',')))
        {
            return null;
        }

        if (request.Options.DecimalMark is char mark)
        {
            return mark == ',';
        }

        bool hasTwoNames = first > 0 && !lines[first].FollowsBlank && lines[first - 1].Cells[0].Count(',') == 1;
        if (hasTwoNames || request.Shape == Shape.Samples || body.Any(line => line.Cells[0].StartsWith(',') || line.Cells[0].EndsWith(',')))
        {
            return false;
        }

        // Nobody writes the integers 05 or -0.
        if (body.Any(line => line.Cells[0].StartsWith("-0,", StringComparison.Ordinal) || line.Cells[0].Split(',') is [_, ['0', >= '0' and <= '9', ..]]))
        {
            return true;
        }

        string quoted = Wording.Quote(example.Cells[0]);
        if (request.Shape != Shape.Vector)
        {
            request.Note($"Took {quoted} on line {example.Line} as two columns. If it is one number, set the decimal option to a comma.");
            return false;
        }

        // Two columns are no vector, unless they are one row or the first of them numbers the rows.
        return body.Length > 1 && !IsNumbered(body, 0) && !IsNumbered(body, 1)
            ? true
            : throw request.Error(
                $"{quoted} could be one number with a decimal comma, or two numbers. Set the decimal option to a comma for the one, or the delimiter option for the other.",
                example.Line,
                1);
    }

    private static bool IsCommaNumber(SampleRow line, bool mayGroup) =>
        line.Count == 1 && CellNumber.TryParse(line.Cells[0], ',', out _, out bool isGrouped) && (mayGroup || !isGrouped);

    private static bool IsNumbered(SampleRow[] lines, int start) =>
        lines.Index().All(line => line.Item.Cells[0].StartsWith((start + line.Index).ToString(CultureInfo.InvariantCulture) + ",", StringComparison.Ordinal));
}
