using System.Globalization;
using System.Text.RegularExpressions;
using Ucgs.IO.Input;
using Ucgs.IO.Tables;

namespace Ucgs.IO.Shapes;

/// <summary>Puts the rows of a history in the order of their dates. Only the order matters, not the days.</summary>
internal static partial class DateOrder
{
    private const DateTimeStyles Universal = DateTimeStyles.AssumeUniversal;

    private static readonly string[] Months = ["MMM-yy", "MMM yy", "MMMM-yy", "MMMM yy", "yyyy'M'M"];

    private static readonly DateTimeFormatInfo DayFirst = new() { ShortDatePattern = "dd/MM/yyyy" };

    private static readonly Func<string, double?>[] Readings =
        [label => AsDate(label, DateTimeFormatInfo.InvariantInfo), label => AsDate(label, DayFirst), AsNumber];

    public static Grid OldestFirst(ReadRequest request, Grid grid)
    {
        double?[][] readings = [.. Readings.Select(read => (grid.RowLabels ?? []).Select(read).ToArray())];
        double?[] best = readings.MaxBy(dates => dates.Count(date => date is not null))!;

        // An index from 0 or 1 tells where a row once was, and not when.
        if (2 * best.Count(date => date is not null) <= best.Length || best.Min() <= 1)
        {
            request.Note("Found no dates, so took the first row as the oldest.");
            return grid;
        }

        if (Array.IndexOf(best, null) is >= 0 and int stray)
        {
            throw grid.ErrorAt(request, stray, null,
                $"{Wording.Quote(grid.RowLabels![stray])} is not a date like the others. Mend or remove the row.");
        }

        int[] order = Choose(request, grid, [.. readings.Where(dates => !dates.Contains(null)).Select(Sort)]);
        if (order.Zip(order.Skip(1))
            .FirstOrDefault(pair => best[pair.First] == best[pair.Second]) is (_, > 0 and int twin))
        {
            throw Repeated(request, grid, twin);
        }

        if (order.SequenceEqual(order.Order()))
        {
            return grid;
        }

        request.Note($"Sorted the rows by date, from {Wording.Quote(grid.RowLabels![order[0]])}.");
        return grid.WithRows(order);
    }

    /// <summary>Whether the text is a date, and not only a number that could stand for one.</summary>
    public static bool IsDate(string text) =>
        AsNumber(text) is null && text.Any(char.IsAsciiDigit) && Readings.Any(read => read(text) is not null);

    /// <summary>Refuses a date that occurs twice, in rows that need no order.</summary>
    public static void RequireDistinct(ReadRequest request, Grid grid)
    {
        HashSet<string> seen = [];
        foreach ((int row, string label) in (grid.RowLabels ?? []).Index())
        {
            if (!seen.Add(label) && (IsDate(label) || DateColumn.AreCompactDates([label, label])))
            {
                throw Repeated(request, grid, row);
            }
        }
    }

    private static DataFileException Repeated(ReadRequest request, Grid grid, int row) => grid.ErrorAt(
        request, row, null, $"the date {Wording.Quote(grid.RowLabels![row])} occurs twice. A history has one row for "
            + "each date, and one column for each asset; or else a column named ticker, which says whose row each is.");

    private static int[] Sort(double?[] dates) => [.. Enumerable.Range(0, dates.Length).OrderBy(row => dates[row])];

    // Day-first and month-first may both fit. The one under which the file is already sorted, either way, is meant.
    private static int[] Choose(ReadRequest request, Grid grid, int[][] orders)
    {
        int[][] sorted =
            [.. orders.Where(rows => rows.SequenceEqual(rows.Order()) || rows.SequenceEqual(rows.OrderDescending()))];
        int[][] likely = sorted.Length > 0 ? sorted : orders;
        return likely.All(rows => rows.SequenceEqual(likely[0]))
            ? likely[0]
            : throw grid.ErrorAt(request, 0, null, $"dates such as {Wording.Quote(grid.RowLabels![0])} could have the "
                + "day or the month first, and their order depends on which. Write them as 2024-03-11.");
    }

    private static double? AsDate(string label, DateTimeFormatInfo format)
    {
        if (Quarter().Match(label) is { Success: true } quarter)
        {
            label = $"{quarter.Groups["year"].Value}-0{quarter.Groups["part"].Value}-01";
        }

        return DateTimeOffset.TryParseExact(label, Months, format, Universal, out DateTimeOffset date)
            || (AsNumber(label) is null && DateTimeOffset.TryParse(label, format, Universal, out date))
            ? date.UtcTicks
            : null;
    }

    // Such as 202403, 20240311, a year or a spreadsheet's day number.
    private static double? AsNumber(string label) =>
        double.TryParse(label, NumberStyles.Float, Wording.Culture, out double number) && double.IsFinite(number)
            ? number
            : null;

    [GeneratedRegex("^((?<year>[0-9]{4})[- ]?Q(?<part>[1-4])|Q(?<part>[1-4])[- /]?(?<year>[0-9]{4}))$")]
    private static partial Regex Quarter();
}
