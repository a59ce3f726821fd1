using System.Globalization;

namespace Ucgs.Modeling;

/// <summary>
/// Prints a term as it was written. Every expression keeps an interpolated string whose holes are its operands, and
/// nothing is formatted until a message needs it. A hole with the format "()" puts brackets around a sum.
/// </summary>
internal static class Spelling
{
    // A sum built in a loop is as deep as it is long, so only the outer levels are printed.
    private const int Levels = 7, Listed = 4;

    public static string Print(FormattableString text) => Print(text, Levels);

    /// <summary>The error for a term that breaks a rule.</summary>
    public static ArgumentException Fault(FormattableString term, FormattableString reason) =>
        new($"In {Print(term)}: {Print(reason)}");

    private static string Print(FormattableString text, int levels) => string.Format(
        CultureInfo.InvariantCulture, text.Format, [.. text.GetArguments().Select(hole => Fill(hole, levels))]);

    private static object? Fill(object? hole, int levels) => hole switch
    {
        Expression expression => new Operand(expression, levels - 1),
        Expression[] list => List(list, operand => new Operand(operand, levels - 2).ToString(null, null)),
        double[] list => List(list, number => number.ToString("G6", CultureInfo.InvariantCulture)),
        int[] list => List(list, index => index.ToString(CultureInfo.InvariantCulture)),
        Matrix matrix => $"[{matrix.Rows} x {matrix.Columns}]",
        Range range => $"{(range.Start.Equals(Index.Start) ? "" : range.Start)}.."
            + $"{(range.End.Equals(Index.End) ? "" : range.End)}",
        _ => hole,
    };

    private static string List<T>(T[] items, Func<T, string> print) =>
        string.Join(", ", items.Take(Listed).Select(print)) + (items.Length > Listed ? ", ..." : "");

    private sealed class Operand(Expression expression, int levels) : IFormattable
    {
        public string ToString(string? format, IFormatProvider? formatProvider)
        {
            string text = levels < 0 && expression.Operands.Length > 0 ? "..." : Print(expression.Text, levels);
            bool isSum = expression.Text.Format is "{0} + {1}" or "{0} - {1:()}";
            return isSum && format == "()" ? $"({text})" : text;
        }
    }
}
