using System.Globalization;
using System.Text.RegularExpressions;
using Ucgs.IO.Input;

namespace Ucgs.IO.Tables;

/// <summary>Tells a first column of dates that are spelled as numbers, such as 202001, from data.</summary>
internal static partial class DateColumn
{
    /// <summary>Whether the column labels the rows. One that only may is left as data.</summary>
    public static bool IsCertain(ReadRequest request, string? name, string[] cells)
    {
        bool isNamedSo = IsNamedSo(name);
        if (request.Shape != Shape.History)
        {
            return isNamedSo && AreCompactDates(cells);
        }

        long[] numbers =
            [.. cells.Select(cell => long.TryParse(cell, NumberStyles.None, Wording.Culture, out long x) ? x : -1)];
        long[] steps = [.. numbers.Zip(numbers.Skip(1), (before, after) => after - before)];
        bool isSorted = numbers.Min() >= 0 && (steps.All(step => step > 0) || steps.All(step => step < 0));
        bool areYears = numbers[0] is > 1800 and < 2200 && steps.Length > 2 && steps.All(step => Math.Abs(step) == 1);
        return (isNamedSo && (isSorted || AreCompactDates(cells)))
            || (isSorted && (areYears || AreCompactDates(cells)));
    }

    public static bool IsNamedSo(string? name) => name is not null && DateName().IsMatch(name);

    public static bool AreCompactDates(string[] cells) => cells.Length > 1 && cells.All(CompactDate().IsMatch);

    [GeneratedRegex("^(18|19|20|21)[0-9]{2}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])?$")]
    private static partial Regex CompactDate();

    [GeneratedRegex("(?i)(^|[ _])(dat(e|es|um)|time(stamp)?|day|week|month|quarter|year|period|yyyymm(dd)?)$", RegexOptions.CultureInvariant)]
    private static partial Regex DateName();
}
