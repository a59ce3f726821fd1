using Ucgs.IO;
using Ucgs.IO.Input;

namespace Ucgs.Cli.Problems;

/// <summary>
/// Turns the reader flags into the options for each file, and refuses one that no file had a use for.
/// </summary>
internal sealed class ReaderFlags(Call call)
{
    private static readonly Option[] Leading = [Flags.Data, Flags.Matrix, Flags.Prices, Flags.Returns];

    private readonly ReadOptions _options = LibraryMessage.Blame(call, "A reader option", FlagsOf, () => new ReadOptions
    {
        Delimiter = call.Choose(Flags.Delimiter, null),
        DecimalMark = call.Choose(Flags.DecimalMark, null),
        Header = call.Answer(Flags.Header),
        Encoding = call.Text(Flags.Encoding),
        IndexBase = call.Whole(Flags.IndexBase, 0, 1),
        Features = call.Whole(Flags.Features),
        Sheet = call.Text(Flags.Sheet),
        Ignore = call.Has(Flags.Ignore) ? [.. call.Texts(Flags.Ignore)] : null,
    });

    private readonly List<Option> _unused = [.. Flags.Reading.Except([Flags.Ignore]).Where(call.Has)];
    private string[]? _unknownColumns;

    public bool AreGiven => _options != new ReadOptions();

    /// <summary>The names in --ignore, whole and split at commas.</summary>
    public IEnumerable<string> Ignored => call.Texts(Flags.Ignore).SelectMany(list => Split(list).Append(list));

    /// <summary>Whether the flag's file holds bounds or sides, where inf means none.</summary>
    public static bool HoldsBounds(Option flag) =>
        flag == Flags.Lower || flag == Flags.Upper || flag == Flags.InequalityVector;

    /// <param name="flag">Names the file.</param>
    /// <param name="mayDrop">Whether its rows are samples or dates, of which some can be spared.</param>
    public ReadOptions For(Option flag, bool mayDrop)
    {
        // A column's number means something in one file only, and a mark such as 0 would spoil bounds and constraints.
        bool leads = Leading.Contains(flag);
        bool isAlone = Flags.Inputs.Count(input => call.Text(input) is { } text && Call.AsNumber(text) is null) == 1;
        bool holdsData = leads || flag == Flags.Vector || flag == Flags.Weights;
        return _options with
        {
            IgnoreRule = !leads ? IgnoreRule.KnownNames : isAlone ? IgnoreRule.All : IgnoreRule.NumbersAndKnownNames,
            Missing = holdsData && call.Has(Flags.Missing) ? [.. call.Texts(Flags.Missing).SelectMany(Split)] : null,
            DropMissing = mayDrop && call.Has(Flags.DropMissing),
            NeedsEveryRow = !mayDrop,
            KeepsGaps = true,
            Field = flag == Flags.Prices || flag == Flags.Returns ? call.Text(Flags.Field) : null,
            AcceptsInfinity = HoldsBounds(flag),
        };
    }

    public void Record(ReadReport report)
    {
        _unused.RemoveAll(option => !report.UnusedOptions.Contains(option.Name.TrimStart('-')));
        _unknownColumns = [.. report.UnknownColumns.Intersect(_unknownColumns ?? report.UnknownColumns)];
    }

    public void RequireUsed()
    {
        if (_unused is [var flag, ..])
        {
            throw new InputException($"{flag.Name} does not apply to the format of any input file.");
        }

        if (_unknownColumns is [string name, ..])
        {
            throw new InputException($"{Flags.Ignore.Name} names '{name}', which is not a column of any input file.");
        }
    }

    private static string[] Split(string list) => list.Split(',', StringSplitOptions.TrimEntries);

    private static Option[] FlagsOf(string? parameter) =>
        parameter == nameof(ReadOptions.Encoding) ? [Flags.Encoding] : [Flags.Features];
}
