namespace Ucgs.IO.Tables;

/// <summary>Numbers the different cells of a column that may hold text, in the order met.</summary>
internal sealed class WordColumn(StringComparer comparer)
{
    private readonly Dictionary<string, int> places = new(comparer);

    public List<string> Words { get; } = [];

    /// <summary>Whether a usual mark of a missing value is as likely to name a class.</summary>
    public static bool MayBeClass(string cell) =>
        cell == "-" || cell.Equals("none", StringComparison.OrdinalIgnoreCase);

    public int PlaceOf(string word)
    {
        if (places.TryAdd(word, Words.Count))
        {
            Words.Add(word);
        }

        return places[word];
    }
}
