using Ucgs.IO.Programs;

namespace Ucgs.IO.Output;

/// <summary>Respells names so that every reader of free MPS takes each for one name, and no two for the same.</summary>
internal sealed class MpsNames
{
    public const string Objective = "OBJECTIVE", SideSet = "RHS", RangeSet = "RANGE", BoundSet = "BOUND";

    // Readers commonly stop at 255 characters, and a repeated name needs room for its number.
    private const int Longest = 240;

    // Words that some reader treats specially at the start of a line, besides the headings that ours knows.
    private static readonly string[] Keywords =
    [
        "MARKER", "MAX", "MIN", "MAXIMIZE", "MINIMIZE", "DELAYEDROWS", "MODELCUTS", "PWLNAM", "PWLCON",
    ];

    private readonly Dictionary<string, int> uses =
        new() { [Objective] = 1, [SideSet] = 1, [RangeSet] = 1, [BoundSet] = 1 };

    /// <summary>The given names, or numbered ones if there are none.</summary>
    public IEnumerable<string> Take(IReadOnlyList<string> names, int count, string prefix) => Enumerable.Range(0, count)
        .Select(k => Take(k < names.Count && !string.IsNullOrEmpty(names[k]) ? names[k] : $"{prefix}{k}"));

    public string Take(string wanted)
    {
        string stem = string.Concat(wanted.Take(Longest).Select(
            (c, at) => c is <= ' ' or > '~' or '\'' or '"' || (at == 0 && c is '$' or '*' or '#') ? '_' : c));
        string capitals = stem.ToUpperInvariant();
        stem += MpsReader.IsHeading(capitals) || Keywords.Contains(capitals) ? "_" : "";
        string name = stem;
        while (!uses.TryAdd(name, 1))
        {
            name = $"{stem}_{++uses[stem]}";
        }

        return name;
    }
}
