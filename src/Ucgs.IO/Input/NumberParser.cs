using System.Globalization;

namespace Ucgs.IO.Input;

/// <summary>Parses finite decimal numbers, correctly rounded, whatever the current culture.</summary>
internal static class NumberParser
{
    private const int MostDigits = 19;
    private const ulong LargestExactInteger = 1UL << 53;

    private static readonly HashSet<string> GapMarks = new(StringComparer.OrdinalIgnoreCase)
    {
        "na", "n/a", "n.a.", "<na>", "nan", "+nan", "-nan", "null", "none", "missing", "?", "-", "--", "\u2013", "\u2014", ".",
        "#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!", "#nv",
    };

    private static readonly HashSet<string> Infinities = new(StringComparer.OrdinalIgnoreCase) { "inf", "infinity", "\u221E" };

    private static ReadOnlySpan<double> ExactPowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22];

    /// <summary>Reads the whole text as a number with a decimal point. Fortran's exponent letter D is allowed.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out double value)
    {
        value = 0;
        int start = text is [(byte)'-' or (byte)'+', ..] ? 1 : 0;
        ulong mantissa = 0;
        int end = AppendDigits(text, start, ref mantissa);
        int digits = end - start;
        long exponent = 0;
        if (end < text.Length && text[end] == '.')
        {
            int fraction = end + 1;
            end = AppendDigits(text, fraction, ref mantissa);
            digits += end - fraction;
            exponent = fraction - end;
        }

        if (digits == 0)
        {
            return false;
        }

        if (end < text.Length)
        {
            if ((text[end] | 0x20) is not ('e' or 'd') || !TryParseInteger(text[(end + 1)..], out long power))
            {
                return false;
            }

            exponent += power;
        }

        // Both operands are exact here, so the one rounding of the product or quotient is the right one.
        if (digits <= MostDigits && mantissa <= LargestExactInteger && Math.Abs(exponent) < ExactPowersOfTen.Length)
        {
            value = exponent < 0 ? (long)mantissa / ExactPowersOfTen[(int)-exponent] : (long)mantissa * ExactPowersOfTen[(int)exponent];
            value = text[0] == '-' ? -value : value;
            return true;
        }

        if (end < text.Length && (text[end] | 0x20) == 'd')
        {
            byte[] respelled = text.ToArray();
            respelled[end] = (byte)'e';
            text = respelled;
        }

        return double.TryParse(text, NumberStyles.Float, NumberFormatInfo.InvariantInfo, out value) && double.IsFinite(value);
    }

    /// <summary>Reads the whole text as an integer of at most 18 digits, with or without a sign.</summary>
    public static bool TryParseInteger(ReadOnlySpan<byte> text, out long value)
    {
        int start = text is [(byte)'-' or (byte)'+', ..] ? 1 : 0;
        ulong magnitude = 0;
        int end = AppendDigits(text, start, ref magnitude);
        value = start == 1 && text[0] == '-' ? -(long)magnitude : (long)magnitude;
        return end == text.Length && end > start && end - start < MostDigits;
    }

    /// <summary>Whether the text stands where a number should be: NA, NaN, infinity or a spreadsheet's error.</summary>
    public static bool IsPlaceholder(string text) => IsMissing(text) || IsInfinity(text);

    public static bool IsMissing(string text) => GapMarks.Contains(text);

    public static bool IsInfinity(string text) => Infinities.Contains(text.TrimStart('+', '-'));

    /// <summary>A sentence on why text that did not parse is not a number.</summary>
    public static string Objection(string text)
    {
        string quoted = Wording.Quote(text);
        if (IsMissing(text))
        {
            return $"{quoted} marks a missing value, and every value must be a number.";
        }

        bool overflows = double.TryParse(text, NumberStyles.Float, NumberFormatInfo.InvariantInfo, out double value) && double.IsInfinity(value);
        return overflows || IsPlaceholder(text) ? $"{quoted} is not a finite number." : $"{quoted} is not a number.";
    }

    private static int AppendDigits(ReadOnlySpan<byte> text, int position, ref ulong number)
    {
        ulong sum = number;
        for (uint digit; (uint)position < (uint)text.Length && (digit = (uint)(text[position] - '0')) <= 9; position++)
        {
            sum = unchecked((sum * 10) + digit);
        }

        number = sum;
        return position;
    }
}
