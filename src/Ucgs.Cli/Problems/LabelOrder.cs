namespace Ucgs.Cli.Problems;

/// <summary>Files are matched by position, so the same names in another order would silently pose another problem.</summary>
internal static class LabelOrder
{
    /// <summary>Refuses the labels of <paramref name="source"/> if they are the names of <paramref name="owner"/> in another order.</summary>
    public static void Require(string source, IReadOnlyList<string>? labels, string owner, IReadOnlyList<string>? names)
    {
        StringComparer comparer = StringComparer.OrdinalIgnoreCase;
        if (names is null || labels?.Count != names.Count || labels.SequenceEqual(names, comparer) || !names.ToHashSet(comparer).SetEquals(labels))
        {
            return;
        }

        int first = Enumerable.Range(0, names.Count).First(i => !comparer.Equals(labels[i], names[i]));
        throw new InputException($"{source}: its labels are in another order, with '{labels[first]}' in place {first + 1}, where {owner} has '{names[first]}'. Reorder the file.");
    }
}
