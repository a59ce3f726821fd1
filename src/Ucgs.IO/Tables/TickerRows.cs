using Ucgs.IO.Input;
using Ucgs.IO.Shapes;

namespace Ucgs.IO.Tables;

/// <summary>Tells a header of tickers such as 7203 or 130A from a row of data.</summary>
internal static class TickerRows
{
    private const int LeastDigits = 4;

    /// <summary>Whether the cell could name an asset. No exchange puts a fraction or a sign in a ticker.</summary>
    public static bool IsName(string cell) =>
        cell != "" && !NumberParser.IsMissing(cell) && (IsDigits(cell) || !CellNumber.IsNumber(cell));

    /// <summary>The first row of data, which comes after a row of fields and one of tickers if there are both.</summary>
    public static int BelowTwoHeaders(ReadRequest request, List<SampleRow> rows, int first)
    {
        for (int upper = Math.Max(first - 3, 0); upper <= first && upper + 2 < rows.Count; upper++)
        {
            if (AreHeaders(rows[upper], rows[upper + 1]) || AreHeaders(rows[upper + 1], rows[upper]))
            {
                return Math.Max(first, rows.FindIndex(upper + 2, row => row.HasNumber));
            }
        }

        return first;

        // Fields head several assets each, which those of one asset above its first day do not.
        bool AreHeaders(SampleRow fields, SampleRow tickers) => fields.Length > 1 && tickers.Length > 2
            && tickers.Kinds[0] != CellKind.Number && !DateOrder.IsDate(tickers.Cells[0])
            && tickers.Cells.Skip(1).All(cell => cell == "" || IsName(cell))
            && fields.Cells[1..].Where(cell => cell != "").Distinct().ToArray() is var names
            && names.Length < Math.Max(fields.Length, tickers.Length) - 1
            && names.All(name => PriceFields.IsField(request, name));
    }

    /// <summary>Whether a row that has numbers in it is a header.</summary>
    /// <param name="request">The read.</param>
    /// <param name="row">The row.</param>
    /// <param name="body">The rows below it.</param>
    public static bool IsHeader(ReadRequest request, SampleRow row, SampleRow[] body)
    {
        string[] names = row.Cells[0] == "" ? row.Cells[1..] : row.Cells;
        if (body is [] || !names.All(IsName) || names.Any(DateOrder.IsDate))
        {
            return false;
        }

        if (Enumerable.Range(0, row.Length).Any(column => row.Kinds[column] == CellKind.Text
            && HeadsDates(request, row.Cells[column], Below(column))))
        {
            return true;
        }

        // With no dates to go by, only the spelling sets codes apart from the values below them.
        bool areCodes = names.All(name => name.Length >= LeastDigits || !IsDigits(name))
            && names.Distinct().Count() == names.Length && !DateColumn.AreCompactDates(Below(0))
            && 2 * body.Count(other => other.Cells.Any(IsValue)) > body.Length;
        bool hasIndex = names.Length < row.Length && Below(0).Index().All(cell => cell.Item == $"{cell.Index}");
        return areCodes && request.Shape switch
        {
            Shape.Symmetric => body.Length == row.Length,
            Shape.History when request.HoldsReturns || hasIndex => true,
            Shape.History when body[0].Kinds[0] == CellKind.Number => throw request.Error(
                "this row could be tickers or prices. Set the header option to say whether there is a header.",
                row.Line),
            _ => false,
        };

        string[] Below(int column) => Array.ConvertAll(body, other => other.Cells.ElementAtOrDefault(column) ?? "");
    }

    private static bool IsDigits(string cell) => cell.All(char.IsAsciiDigit);

    private static bool IsValue(string cell) => !IsDigits(cell) && CellNumber.IsNumber(cell);

    private static bool HeadsDates(ReadRequest request, string name, string[] cells) => DateColumn.IsNamedSo(name)
        ? cells.All(DateOrder.IsDate) || DateColumn.IsCertain(request, name, cells)
        : cells.Length > 1 && cells.All(DateOrder.IsDate);
}
