using Ucgs.IO.Input;

namespace Ucgs.IO.Tables;

/// <summary>Tells whether a row that is not like those above it is damaged data, a footer or another table.</summary>
internal sealed class TableEnd(ReadRequest request, ArraySegment<byte> text, char delimiter, Layout layout)
{
    /// <summary>Whether only remarks stand from this line on. Refuses a second table.</summary>
    public bool IsAt(int line)
    {
        List<SampleRow> rest = SampleRow.Take(request, text, delimiter, line);
        if (rest is not [var first, ..])
        {
            return false;
        }

        bool isWords = first.CountOf(CellKind.Text) > first.CountOf(CellKind.Number) && !IsLabelledGap(first);
        bool hasOtherWidth = first.Length != layout.Width && rest is [_, var next, ..] && next.Length == first.Length;
        bool hasNumbers = rest.Skip(1)
            .Any(row => row.CountOf(CellKind.Number) > (delimiter == ' ' ? row.Length / 2 : 0));
        bool repeatsHeader = rest.Take(2).TakeWhile(row => !row.HasNumber).Any(IsHeader);
        if (hasNumbers && (repeatsHeader || (first.FollowsBlank && (isWords || hasOtherWidth))))
        {
            throw request.Error($"a second table starts here, below the one that starts on line {layout.FirstLine}. "
                + "Only one table is read from a file: save the one that you want in a file of its own.", line);
        }

        bool isFooter = first.FollowsBlank && isWords && !hasNumbers && layout.Width > 1
            && (delimiter == ' ' || rest.All(row => !row.HasNumber));
        if (isFooter)
        {
            request.Note($"Skipped the text below the numbers, from line {line}: "
                + $"{Wording.Quote(string.Join(' ', first.Cells))}.");
        }

        return isFooter;
    }

    private bool IsHeader(SampleRow row) => layout.Names is { } names && row.Cells.SequenceEqual(names);

    // One word where the label belongs, and nothing else, is a row whose values are missing.
    private bool IsLabelledGap(SampleRow row) => layout.HasLabels && row.Length > layout.Margin
        && !row.Cells[layout.Margin].Contains(' ')
        && Enumerable.Range(layout.Margin + 1, layout.Width).All(row.IsMissingAt);
}
