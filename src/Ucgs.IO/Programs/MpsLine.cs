using System.Text;
using Ucgs.IO.Input;

namespace Ucgs.IO.Programs;

/// <summary>One line of an MPS file, and its fields: at fixed places, or between blanks in the free form.</summary>
internal sealed class MpsLine(ReadRequest request, string text, int number, bool isFixed)
{
    // Punched cards kept their own numbers from here on.
    private const int CardNumberStart = 72;
    private const int FirstRemarkColumn = 14;

    private static readonly Range[] Places = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];

    public bool IsIndented => char.IsWhiteSpace(text[0]);

    public string[] Words { get; } = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>All that follows the first word, which in the fixed form may be a name with spaces.</summary>
    public string Argument => text.TrimStart()[Words[0].Length..].Trim();

    /// <summary>The line up to a dollar sign that opens a remark: one past the second word, in no known name.</summary>
    public MpsLine WithoutRemark(Func<string, bool> isName)
    {
        int words = 0;
        for (int at = text.Contains('$') ? 0 : text.Length; at < text.Length; at++)
        {
            bool startsWord = !char.IsWhiteSpace(text[at]) && (at == 0 || char.IsWhiteSpace(text[at - 1]));
            if (startsWord && ++words > 2 && text[at] == '$' && !isName(Words[words - 1]) && !IsInFixedName(at))
            {
                return new MpsLine(request, text[..at], number, isFixed);
            }
        }

        return this;

        bool IsInFixedName(int at) => isFixed && (at < FirstRemarkColumn || Places.Any(place =>
            place.Start.Value <= at && at < place.End.Value
            && isName(text[place.Start..Math.Min(place.End.Value, text.Length)].Trim())));
    }

    /// <summary>The six fields of the fixed form: a kind, a name, and two pairs of a name and a number.</summary>
    /// <param name="hasKind">Whether the section's lines start with a kind.</param>
    /// <param name="hasName">Whether, in the free form, this line has the name after the kind.</param>
    public string[] Fields(bool hasKind, bool hasName = true)
    {
        if (isFixed)
        {
            string[] cut = Cut();
            return hasKind || cut[0] == "" ? cut : throw Error($"{Wording.Quote(cut[0])} is out of place.");
        }

        List<string> fields = [.. Words];
        if (!hasKind)
        {
            fields.Insert(0, "");
        }

        if (!hasName)
        {
            fields.Insert(1, "");
        }

        return fields.Count <= Places.Length
            ? [.. fields, .. Enumerable.Repeat("", Places.Length - fields.Count)]
            : throw Error($"the line should end before {Wording.Quote(fields[Places.Length])}.");
    }

    public void ExpectEnd(string[] fields, int used)
    {
        if (fields.Skip(used).FirstOrDefault(field => field != "") is { } extra)
        {
            throw Error($"the line should end before {Wording.Quote(extra)}.");
        }
    }

    public double Finite(string field) => NumberParser.TryParse(Encoding.UTF8.GetBytes(field), out double value)
        ? value
        : throw Error(field == "" ? "a number is missing." : NumberParser.Objection(field));

    public double FiniteOrInfinite(string field) => NumberParser.IsInfinity(field)
        ? (field[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity)
        : Finite(field);

    public DataFileException Error(string reason) => request.Error(reason, number);

    private string[] Cut()
    {
        char[] card = text.PadRight(CardNumberStart).ToCharArray(0, CardNumberStart);
        string[] fields = new string[Places.Length];
        for (int k = 0; k < fields.Length; k++)
        {
            Span<char> place = card.AsSpan(Places[k]);
            fields[k] = place.Trim().ToString();
            place.Fill(' ');
        }

        // A card's number is one word. Two words there are a name and a value of the free form.
        ReadOnlySpan<char> cardNumber = text.AsSpan(Math.Min(CardNumberStart, text.Length)).Trim();
        return card.AsSpan().IsWhiteSpace() && !text.Contains('\t') && !cardNumber.Contains(' ')
            ? fields
            : throw Error("the line does not keep to the columns of the fixed form, which names with spaces need.");
    }
}
