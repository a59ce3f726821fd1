namespace Ucgs.Cli.Arguments;

/// <summary>Helps with a name that is not known.</summary>
internal static class Spelling
{
    /// <summary>A sentence, with a space before it, that offers the nearest name; empty if none is near.</summary>
    public static string Suggest(string typed, IEnumerable<string> names)
    {
        string word = Letters(typed);
        var near = from name in names
                   let letters = Letters(name)
                   let edits = Edits(word, letters)
                   where edits <= Math.Max(1, word.Length / 3) || Begins(letters, word) || Begins(word, letters)
                   orderby edits
                   select name;
        return near.FirstOrDefault() is { } nearest ? $" Did you mean {nearest}?" : "";
    }

    public static string Alternatives(IEnumerable<string> names)
    {
        string[] all = [.. names];
        return all.Length == 1 ? all[0] : $"{string.Join(", ", all[..^1])} or {all[^1]}";
    }

    private static string Letters(string name) => string.Concat(name.Where(char.IsLetterOrDigit).Select(char.ToLowerInvariant));

    private static bool Begins(string whole, string part) => part.Length >= 2 && whole.StartsWith(part, StringComparison.Ordinal);

    // Insertions, deletions, replacements and swaps of neighbours count one each.
    private static int Edits(string from, string to)
    {
        var cost = new int[from.Length + 1, to.Length + 1];
        for (int i = 0; i <= from.Length; i++)
        {
            for (int j = 0; j <= to.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[from.Length, to.Length];
    }
}
