using nietras.SeparatedValues;
using Ucgs.IO.Input;

namespace Ucgs.IO.Tables;

/// <summary>Splits a table into rows of trimmed, unquoted cells.</summary>
internal sealed class RowReader : IDisposable
{
    private readonly ReadRequest request;
    private readonly SepReader reader;
    private readonly bool mergesBlanks;
    private readonly List<int> filled = [];

    // Counted here because Sep, without a header, gives the first row the number of the second.
    private int nextLine = 1;

    public RowReader(ReadRequest request, ArraySegment<byte> text, char delimiter)
    {
        this.request = request;
        mergesBlanks = delimiter == ' ';
        if (mergesBlanks && text.AsSpan().Contains((byte)'\t'))
        {
            text = text.ToArray();
            text.AsSpan().Replace((byte)'\t', (byte)' ');
        }

        var options = new SepReaderOptions(new Sep(delimiter)) { HasHeader = false, DisableColCountCheck = true };
        try
        {
            reader = options.From(new MemoryStream(text.Array!, text.Offset, text.Count, writable: false));
        }
        catch (NotSupportedException error)
        {
            throw TooLong(error);
        }
    }

    /// <summary>The line on which the row starts.</summary>
    public int Line { get; private set; }

    /// <summary>The number of cells.</summary>
    public int Count { get; private set; }

    /// <summary>The number of cells without the empty ones at the end: 0 for a blank row.</summary>
    public int Length { get; private set; }

    /// <summary>The row as it is in the file.</summary>
    public ReadOnlySpan<char> Text => reader.Current.Span;

    /// <summary>A cell, empty beyond the row's end. Quotes inside it are still doubled.</summary>
    public ReadOnlySpan<char> this[int column] => Raw(column) is ['"', .. var inner, '"'] ? inner.Trim() : Raw(column);

    public bool MoveNext()
    {
        try
        {
            if (!reader.MoveNext())
            {
                return false;
            }
        }
        catch (NotSupportedException error)
        {
            throw TooLong(error);
        }

        SepReader.Row row = reader.Current;
        Line = nextLine;
        nextLine += 1 + (row.Span.ContainsAny('\r', '\n') ? row.Span.Count('\r') + row.Span.Count('\n') - row.Span.Count("\r\n") : 0);
        Count = row.ColCount;
        if (mergesBlanks)
        {
            filled.Clear();
            for (int column = 0; column < Count; column++)
            {
                if (!row[column].Span.IsWhiteSpace())
                {
                    filled.Add(column);
                }
            }

            Count = filled.Count;
        }

        Length = Count;
        while (Length > 0 && this[Length - 1].IsEmpty)
        {
            Length--;
        }

        return true;
    }

    /// <summary>The cell as a name or a label.</summary>
    public string Name(int column) => Wording.Printable(this[column]).Replace("\"\"", "\"", StringComparison.Ordinal);

    public bool IsQuoted(int column) => Raw(column) is ['"', .., '"'];

    /// <summary>Refuses a stray quote, which would otherwise swallow the rows up to the next one.</summary>
    public void CheckQuotes()
    {
        if (nextLine == Line + 1)
        {
            return;
        }

        for (int column = 0; column < Count; column++)
        {
            if (Raw(column).Contains('"') && (!IsQuoted(column) || Raw(column).Count('"') % 2 != 0))
            {
                throw request.Error("a quote in this cell is not closed. Remove it, or double it and put the whole cell in quotes.", Line, column + 1);
            }
        }
    }

    public void Dispose() => reader.Dispose();

    private ReadOnlySpan<char> Raw(int column) => column < Count ? reader.Current[mergesBlanks ? filled[column] : column].Span.Trim() : [];

    private DataFileException TooLong(Exception cause) =>
        request.Error("the row is beyond the limit of 16 million characters, or a quote in it is never closed.", nextLine, cause: cause);
}
