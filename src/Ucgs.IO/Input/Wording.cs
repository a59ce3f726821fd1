using System.Globalization;
using System.Text;

namespace Ucgs.IO.Input;

/// <summary>The small pieces that messages are made of.</summary>
internal static class Wording
{
    private const int LongestQuote = 48;
    private const int LongestList = 16;

    public static CultureInfo Culture => CultureInfo.InvariantCulture;

    public static string Number(long value) => value.ToString("N0", Culture);

    public static string Value(double value) => value.ToString(Culture);

    public static string Rough(double value) => value.ToString("0.#e0", Culture);

    public static string Quotes(IEnumerable<string> texts) => List(texts.Select(text => Quote(text)));

    public static string Count(long count, string noun, string? plural = null) =>
        $"{Number(count)} {(count == 1 ? noun : plural ?? noun + "s")}";

    /// <summary>Text from a file, cut short and unable to send commands to a terminal.</summary>
    public static string Quote(ReadOnlySpan<char> text) =>
        text.Length <= LongestQuote ? $"'{Printable(text)}'" : $"'{Printable(text[..LongestQuote])}...'";

    public static string Quote(ReadOnlySpan<byte> utf8) =>
        Quote(Encoding.UTF8.GetString(utf8[..Math.Min(utf8.Length, 4 * LongestQuote)]));

    public static string List(IEnumerable<string> items)
    {
        string[] first = [.. items.Take(LongestList + 1)];
        return string.Join(", ", first.Take(LongestList)) + (first.Length > LongestList ? " and more" : "");
    }

    /// <summary>The text on one line, with each run of blanks and control characters as one space.</summary>
    public static string Printable(ReadOnlySpan<char> text)
    {
        var result = new StringBuilder(text.Length);
        foreach (char c in text)
        {
            if (!char.IsControl(c) && !char.IsWhiteSpace(c))
            {
                result.Append(c);
            }
            else if (result.Length > 0 && result[^1] != ' ')
            {
                result.Append(' ');
            }
        }

        return result.ToString().TrimEnd();
    }
}
