using Ucgs.IO.Input;
using Ucgs.IO.Tables;

namespace Ucgs.Cli.Problems;

/// <summary>
/// Reads a row's name and a column's name from each line, where no number shows where a table starts.
/// </summary>
internal static class NamePairs
{
    /// <summary>Null unless every line holds two cells.</summary>
    public static Grid? TryRead(ReadRequest request, IReadOnlyList<string> rows, IReadOnlyList<string> columns)
    {
        ArraySegment<byte> text = TextDecoder.Tidy(TextDecoder.ToUtf8(request, FileBytes.Load(request)));
        (char delimiter, int firstLine) = DelimiterDetector.Find(request, text);
        List<(int Line, string Row, string Column)> pairs = [];
        using var reader = new RowReader(request, text, delimiter);
        while (reader.MoveNext())
        {
            if (reader.Line < firstLine || reader.Length == 0)
            {
                continue;
            }

            if (reader.Length != 2)
            {
                return null;
            }

            reader.CheckQuotes();
            pairs.Add((reader.Line, reader.Name(0), reader.Name(1)));
        }

        if (pairs is [var top, ..]
            && (request.Options.Header ?? !(rows.Contains(top.Row) || columns.Contains(top.Column))))
        {
            request.Note($"Took line {top.Line} as the header.");
            pairs.RemoveAt(0);
        }

        if (pairs is [])
        {
            return null;
        }

        double[] places = [.. Enumerable.Range(0, 2 * pairs.Count).Select(cell => (double)(cell / 2))];
        return new Grid(new DenseMatrix(pairs.Count, 2, places), ColumnSelection.Unnamed(2), "table")
        {
            Lines = pairs.ConvertAll(pair => pair.Line),
            Words = new Dictionary<int, List<string>>
            {
                [0] = pairs.ConvertAll(pair => pair.Row),
                [1] = pairs.ConvertAll(pair => pair.Column),
            },
        };
    }
}
