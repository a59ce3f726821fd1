using System.Globalization;
using System.Text.RegularExpressions;

namespace Traffic;

/// <summary>
/// The lines of a file in TNTP form: tags such as &lt;NUMBER OF NODES&gt;, comments after a tilde, and rows.
/// </summary>
internal sealed partial class TntpFile
{
    private readonly string _path;
    private readonly Dictionary<string, (int Line, string Text)> _tags = new(StringComparer.OrdinalIgnoreCase);

    public TntpFile(string path)
    {
        _path = path;
        foreach ((int index, string line) in File.ReadLines(path).Index())
        {
            string text = line.Split('~')[0].Trim().Trim('\uFEFF', '\u001A');
            if (Tag().Match(text) is { Success: true } tag)
            {
                _tags[tag.Groups[1].Value.Trim()] = (index + 1, tag.Groups[2].Value.Trim());
            }
            else if (Word().Matches(text) is { Count: > 0 } words)
            {
                Rows.Add((index + 1, [.. words.Select(word => word.Value)]));
            }
        }
    }

    /// <summary>The words of each row. A colon is a word, and a semicolon is a space.</summary>
    public List<(int Line, string[] Words)> Rows { get; } = [];

    public double NumberTag(string name, double absent) =>
        _tags.TryGetValue(name, out var tag) ? Number(tag.Line, tag.Text) : absent;

    public int WholeTag(string name, int least, int most, int absent) =>
        _tags.TryGetValue(name, out var tag) ? Whole(tag.Line, tag.Text, least, most) : absent;

    public double Number(int line, string word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && number is >= 0 and < double.PositiveInfinity
            ? number
            : throw Fault(line, $"'{word}' is not a number from 0 up, with a decimal point and no separators");

    public int Whole(int line, string word, int least, int most) =>
        Number(line, word) is var number && double.IsInteger(number) && number >= least && number <= most
            ? (int)number
            : throw Fault(line, $"'{word}' is not a whole number from {least} to {most}");

    public InvalidDataException Fault(int line, string cause) => new($"{_path}, line {line}: {cause}.");

    public InvalidDataException Fault(string cause) => new($"{_path}: {cause}.");

    [GeneratedRegex("^<([^>]*)>(.*)")]
    private static partial Regex Tag();

    [GeneratedRegex(@":|[^\s:;]+")]
    private static partial Regex Word();
}
