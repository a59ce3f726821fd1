using System.Text.RegularExpressions;
using Ucgs.IO.Input;

namespace Ucgs.IO.Tables;

/// <summary>Knows the names that market data gives to an asset's columns, and which of them to take.</summary>
internal static partial class PriceFields
{
    private const string Known = "adj(usted)?[ _.]?(close|open|high|low|volume)|close[ _.]?adj(usted)?|adjusted"
        + "|close(/last)?|open|high|low|vol(ume|[.])|dividends?|stock[ _.]splits|capital[ _.]gains";

    private const string Joint = "[-_ .,:|/']{1,4}";
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    // In order of preference, and spelled as Key spells them.
    private static readonly string[] Closes =
        ["adjclose", "adjustedclose", "closeadj", "closeadjusted", "adjusted", "close", "closelast"];

    private static readonly string[] Prices = [.. Closes, "price", "prc", "pxlast", "last"];
    private static readonly string[] Returns = ["return", "returns", "ret", .. Closes];

    public static bool IsField(ReadRequest request, string name) =>
        Bare().IsMatch(name) || (request.Options.Field is { } wanted && Key(wanted) == Key(name));

    /// <summary>Parts names such as AAA.Close, Close_AAA or ('Close', 'AAA'). Null for one with no field.</summary>
    public static (string Field, string Asset)?[] Split(string[] names)
    {
        // LOW.Close has two readings, and the other names show which way round they all are.
        return new[] { FieldLast(), FieldFirst() }
            .Select(form => Array.ConvertAll(names, name => Split(form, name)))
            .MaxBy(parts => parts.Count(part => part is not null))!;

        static (string, string)? Split(Regex form, string name) => Bare().IsMatch(name) ? (name, "")
            : form.Match(name.Trim('(', ')', '\'')) is { Success: true } match
                ? (match.Groups["field"].Value, match.Groups["asset"].Value)
                : null;
    }

    /// <summary>Whether these are fields of one asset. LOW and OPEN are also the tickers of two.</summary>
    public static bool AreOfOneAsset(IEnumerable<string> fields) =>
        fields.Select(Key).Distinct().ToArray() is var keys && keys.Length >= (keys.Any(Closes.Contains) ? 2 : 3);

    /// <summary>The field that the option names, or else the usual one; null if there is none such.</summary>
    public static string? Find(ReadRequest request, string[] fields)
    {
        string[] keys = request.Options.Field is { } wanted ? [Key(wanted)] : request.HoldsReturns ? Returns : Prices;
        return keys.Select(key => Array.Find(fields, field => Key(field) == key)).FirstOrDefault(one => one is not null)
            ?? (request.Options.Field is null && fields.Length == 1 ? fields[0] : null);
    }

    /// <summary>Like <see cref="Find"/>, but reports the choice and refuses where there is none.</summary>
    public static string Choose(ReadRequest request, string[] fields, int? line)
    {
        string all = Wording.Quotes(fields);
        string chosen = Find(request, fields) ?? throw request.Error(
            request.Options.Field is { } wanted
                ? $"the field option names {Wording.Quote(wanted)}, which is not one of the fields {all}."
                : $"each asset has the fields {all}, and none is its close. Set the field option to the one to read.",
            line);
        if (fields.Length > 1)
        {
            request.Note($"Took {Wording.Quote(chosen)} of the fields {all}."
                + (request.Options.Field is null ? " For another, set the field option." : ""));
        }

        return chosen;
    }

    public static string Key(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    [GeneratedRegex($"^({Known})[*]*$", AnyCase)]
    private static partial Regex Bare();

    [GeneratedRegex($"^(?<field>{Known}){Joint}(?<asset>.+)$", AnyCase)]
    private static partial Regex FieldFirst();

    [GeneratedRegex($"^(?<asset>.+?){Joint}(?<field>{Known})$", AnyCase)]
    private static partial Regex FieldLast();
}
