using System.Buffers;
using Ucgs.IO.Input;

namespace Ucgs.IO.Tables;

/// <summary>Numbers as locales spell them: either decimal mark, and thousands in groups.</summary>
internal static class CellNumber
{
    private const int UsualLength = 64;

    private static readonly SearchValues<char> GroupMarks = SearchValues.Create(".,' \u00A0\u2009\u202F\u2019");

    public static bool IsNumber(ReadOnlySpan<char> cell) => TryParse(cell, '.', out _, out _) || TryParse(cell, ',', out _, out _);

    /// <summary>A price without its currency sign, or a return without its percent sign.</summary>
    public static ReadOnlySpan<char> WithoutUnit(ReadOnlySpan<char> cell) => cell.TrimEnd('%').Trim("$€£¥").Trim();

    public static bool TryParse(ReadOnlySpan<char> cell, char mark, out double value, out bool isGrouped)
    {
        value = 0;
        isGrouped = false;
        Span<byte> plain = cell.Length <= UsualLength ? stackalloc byte[UsualLength] : new byte[cell.Length];
        int length = 0;
        for (int i = 0; i < cell.Length; i++)
        {
            char c = cell[i];
            if (char.IsAsciiDigit(c) || c is '-' or '+' or 'e' or 'E' or 'D')
            {
                plain[length++] = (byte)c;
            }
            else if (c == mark)
            {
                plain[length++] = (byte)'.';
            }
            else if (!isGrouped && GroupMarks.Contains(c) && EndOfGroups(cell, i) is > 0 and int end)
            {
                isGrouped = true;
                for (; i < end; i++)
                {
                    if (cell[i] != c)
                    {
                        plain[length++] = (byte)cell[i];
                    }
                }

                i--;
            }
            else
            {
                return false;
            }
        }

        return NumberParser.TryParse(plain[..length], out value);
    }

    /// <summary>Where the grouped digits end, given their first separator, or 0 if they are not groups of thousands.</summary>
    private static int EndOfGroups(ReadOnlySpan<char> cell, int first)
    {
        ReadOnlySpan<char> leading = cell[(cell[0] is '-' or '+' ? 1 : 0)..first];
        if (leading.Length is 0 or > 3 || leading[0] == '0' || leading.ContainsAnyExceptInRange('0', '9'))
        {
            return 0;
        }

        int end = first;
        int digits = 3;
        while (end < cell.Length && cell[end] == cell[first])
        {
            int run = cell[(end + 1)..].IndexOfAnyExceptInRange('0', '9');
            digits = run < 0 ? cell.Length - end - 1 : run;

            // Indian usage puts pairs before the last three digits: 12,34,567.
            if (digits != 3 && (digits != 2 || cell[first] != ',' || leading.Length == 3))
            {
                return 0;
            }

            end += digits + 1;
        }

        return digits == 3 && !cell[end..].ContainsAny('e', 'E', 'D') ? end : 0;
    }
}
