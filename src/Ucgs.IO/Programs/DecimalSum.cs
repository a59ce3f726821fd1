using System.Numerics;
using Ucgs.IO.Input;

namespace Ucgs.IO.Programs;

/// <summary>
/// Exact decimal arithmetic for RANGES. MPS gives a row's second side as a width, and for sides such as -0.05 and 0.1
/// no double is a width that leads from one to the other. A width with more digits than a double holds does.
/// </summary>
internal static class DecimalSum
{
    private const int DoubleDigits = 17;
    private const int MostCharacters = 1000;

    /// <summary>Whether the text of a number has more digits than its value keeps.</summary>
    public static bool IsLong(string text, double value) =>
        text.Length is > DoubleDigits and < MostCharacters && double.IsFinite(value) && value != 0
        && BigInteger.Abs(Parse(text).Digits) >= BigInteger.Pow(10, DoubleDigits);

    /// <summary>side + sign * width, rounded once.</summary>
    public static double Add(double side, int sign, string width) =>
        double.Parse(Sum(Wording.Value(side), sign, width), Wording.Culture);

    /// <summary>The width, always a long one, that <see cref="Add"/> turns from either side into the other.</summary>
    public static string Width(double low, double high) => Sum(Wording.Value(high), -1, Wording.Value(low));

    private static string Sum(string first, int sign, string second)
    {
        ((BigInteger a, int p), (BigInteger b, int q)) = (Parse(first), Parse(second));
        int power = Math.Min(p, q);
        BigInteger sum = (a * BigInteger.Pow(10, p - power)) + (sign * b * BigInteger.Pow(10, q - power));
        string digits = sum.ToString(Wording.Culture), padded = digits.PadRight(DoubleDigits + 1, '0');
        return string.Create(Wording.Culture, $"{padded}e{power - (padded.Length - digits.Length)}");
    }

    private static (BigInteger Digits, int Power) Parse(string text)
    {
        string[] parts = text.Split('e', 'E', 'd', 'D');
        int point = parts[0].IndexOf('.');
        int power = parts.Length > 1 ? int.Parse(parts[1], Wording.Culture) : 0;
        return (BigInteger.Parse(parts[0].Replace(".", ""), Wording.Culture),
            point < 0 ? power : power - (parts[0].Length - point - 1));
    }
}
