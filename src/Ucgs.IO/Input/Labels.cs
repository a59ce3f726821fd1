using System.Text.RegularExpressions;

namespace Ucgs.IO.Input;

/// <summary>Matches the labels of one file with the names in another, so that no number meets a wrong name.</summary>
internal static partial class Labels
{
    /// <summary>For each name, the place of its label; null where position decides.</summary>
    /// <param name="path">The file of the labels.</param>
    /// <param name="labels">Null if the file has none.</param>
    /// <param name="names">Null if there are none.</param>
    /// <param name="owner">What has the names, for messages.</param>
    /// <param name="note">Hears of what was decided.</param>
    /// <param name="ignored">Labels that may be left over.</param>
    public static int[]? Match(
        string path,
        IReadOnlyList<string>? labels,
        IReadOnlyList<string>? names,
        string owner,
        Action<string>? note = null,
        IEnumerable<string>? ignored = null)
    {
        if (labels is null || names is null)
        {
            return null;
        }

        (string[] have, string[] want) = ([.. labels.Select(Plain)], [.. names.Select(Plain)]);
        StringComparer comparer = ComparerFor(have, want);
        if (have.SequenceEqual(want, comparer))
        {
            return null;
        }

        string[] lacking = [.. want.Except(have, comparer)];
        string[] extra = [.. have.Except(want, comparer).Except(ignored ?? [], StringComparer.OrdinalIgnoreCase)];
        if (lacking.Length + extra.Length == 0)
        {
            note?.Invoke($"Put the entries in the order of the names in {owner}.");
            return Order(path, have, want, comparer, owner);
        }

        if (Intersect(have, want) ? AreOrdinals(have) && AreOrdinals(want) : AreOrdinals(have) || AreOrdinals(want))
        {
            note?.Invoke($"Matched with {owner} by position, since one of them only numbers its entries.");
            return null;
        }

        string[] faults =
        [
            .. extra.Length > 0 ? [$"it has {Wording.Quotes(extra)}, which {owner} lacks"] : (string[])[],
            .. lacking.Length > 0 ? [$"it lacks {Wording.Quotes(lacking)}, which {owner} has"] : (string[])[],
        ];
        throw new DataFileException(path, $"the names differ: {string.Join(", and ", faults)}. "
            + "Use the same names, or remove them from one file to match by position.");
    }

    public static bool Intersect(IEnumerable<string> first, IEnumerable<string> second) =>
        first.Intersect(second, StringComparer.OrdinalIgnoreCase).Any();

    /// <summary>Whether the labels only count, as 0, 1, 2 or V1, V2, V3 do.</summary>
    public static bool AreOrdinals(IReadOnlyList<string> labels) =>
        Ordinal().Match(labels[0]) is { Success: true, Groups: [_, var prefix, var start] }
        && labels.Index().All(label => label.Item == $"{prefix.Value}{label.Index + (start.Value == "1" ? 1 : 0)}");

    // Letter case counts only where it tells two names apart.
    private static StringComparer ComparerFor(params string[][] lists) =>
        lists.All(list => list.Distinct(StringComparer.OrdinalIgnoreCase).Count() == list.Distinct().Count())
            ? StringComparer.OrdinalIgnoreCase
            : StringComparer.Ordinal;

    private static int[] Order(string path, string[] have, string[] want, StringComparer comparer, string owner)
    {
        var counts = have.CountBy(name => name, comparer).Concat(want.CountBy(name => name, comparer));
        if (counts.FirstOrDefault(count => count.Value > 1).Key is { } repeated)
        {
            throw new DataFileException(path, $"its names are not in the order of {owner}, and cannot be matched "
                + $"since {Wording.Quote(repeated)} occurs more than once. Give each entry a name of its own.");
        }

        Dictionary<string, int> places = have.Index().ToDictionary(label => label.Item, label => label.Index, comparer);
        return Array.ConvertAll(want, name => places[name]);
    }

    // A written name has an apostrophe before it if a spreadsheet would run it.
    private static string Plain(string name) => name.TrimStart('\'');

    [GeneratedRegex("^(|[VvXx]|[Cc]olumn ?)([01])$")]
    private static partial Regex Ordinal();
}
