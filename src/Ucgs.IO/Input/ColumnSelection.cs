using System.Collections;
using System.Globalization;
using Ucgs.Kernels;

namespace Ucgs.IO.Input;

/// <summary>
/// Which of a file's columns are the target, ignored or kept. As a list it holds the names of the kept
/// ones, made on demand because a sparse file can have millions.
/// </summary>
internal sealed class ColumnSelection : IReadOnlyList<string>
{
    public const string OwnTargetName = "label";

    private readonly ReadRequest request;
    private readonly int width;
    private readonly string[]? names;
    private readonly HashSet<int> unread;
    private readonly int[] ignored, dropped;

    /// <param name="request">Names the target and the columns to ignore.</param>
    /// <param name="width">The number of columns in the file.</param>
    /// <param name="names">The header, if there is one.</param>
    /// <param name="firstOfNumbers">The columns before this one hold labels or nothing.</param>
    /// <param name="hasOwnTarget">Whether the format keeps a target apart from the columns.</param>
    /// <param name="others">Further columns that are not read as numbers.</param>
    /// <param name="isFinal">Whether a name to ignore must be one of these columns, and not maybe a later one.</param>
    public ColumnSelection(
        ReadRequest request,
        int width,
        string[]? names = null,
        int firstOfNumbers = 0,
        bool hasOwnTarget = false,
        IEnumerable<int>? others = null,
        bool isFinal = true)
    {
        this.request = request;
        this.width = width;
        this.names = names;
        string[] wanted = [.. request.Ignore.Concat(request.Options.Ignore ?? []).SelectMany(ColumnsIn)];
        Unmatched = isFinal ? [] : Array.FindAll(wanted, column => !IsNameOrPlace(column));
        ignored =
            [.. wanted.Except(Unmatched).Where(IsToBeFound).Select(column => Find(column, "ignore")).Distinct().Order()];
        unread = [.. Enumerable.Range(0, firstOfNumbers), .. ignored, .. others ?? []];
        if (ignored.Length > 0)
        {
            request.Note($"Ignored {Wording.Quotes(Ignored)}.");
        }

        if (request.Shape == Shape.Samples)
        {
            Target = ChooseTarget(firstOfNumbers, hasOwnTarget);
        }

        dropped = [.. (Target is int target ? unread.Append(target) : unread).Order()];
        if (Count == 0)
        {
            throw request.Error(request.Shape == Shape.Samples
                ? "no column is left for the features: samples need a target and at least one more column of numbers."
                : "there is no column of numbers.");
        }
    }

    /// <summary>The target's column in the file, from 0, or null if it is not among the columns.</summary>
    public int? Target { get; }

    /// <summary>The names to ignore that are none of these columns, where the selection is not final.</summary>
    public string[] Unmatched { get; }

    /// <summary>The names of the kept columns, or null if the file gives none.</summary>
    public IReadOnlyList<string>? Header => names is null ? null : this;

    /// <summary>The places in the file of the kept columns.</summary>
    public int[] Kept => [.. Enumerable.Range(0, width).Where(column => Array.BinarySearch(dropped, column) < 0)];

    public IEnumerable<string> Ignored => ignored.Select(NameInFile);

    public int Count => width - dropped.Length;

    public string this[int index] => NameInFile(InFile(index));

    public static ColumnSelection Unnamed(int width) => new(new ReadRequest("", null, Shape.Matrix), width);

    /// <summary>The place in the file of a kept column.</summary>
    public int InFile(int index)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, Count);
        for (int i = 0; i < dropped.Length && dropped[i] <= index; i++)
        {
            index++;
        }

        return index;
    }

    public bool IsIgnored(int column) => ignored.Contains(column);

    public string NameInFile(int column) => names?[column] is { Length: > 0 } name ? name : $"column {column + 1}";

    public bool MustBeNumbers(int column) => !unread.Contains(column);

    public Matrix KeepIn(Matrix matrix) => dropped.Length == 0 ? matrix : matrix.PickColumns(Kept);

    public IEnumerator<string> GetEnumerator() => Enumerable.Range(0, Count).Select(index => this[index]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private int? ChooseTarget(int firstOfNumbers, bool hasOwnTarget)
    {
        if (hasOwnTarget && OwnTargetName.Equals(request.Target?.Trim() ?? OwnTargetName, StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        if (request.Target is null)
        {
            int last = width - 1;
            while (unread.Contains(last))
            {
                last--;
            }

            return last >= 0 ? last : null;
        }

        int target = Find(request.Target, "target");
        if (unread.Contains(target))
        {
            string role = target < firstOfNumbers ? "holds row labels, not numbers" : "is also ignored";
            throw request.Error($"the target, {Wording.Quote(NameInFile(target))}, {role}. Set the target option to another column.");
        }

        if (hasOwnTarget)
        {
            request.Note("Left out the labels, since the target is one of the features.");
        }

        return target;
    }

    // Only the header can tell a list from a name with a comma in it, such as "price, USD".
    private string[] ColumnsIn(string list) => Named(Wording.Printable(list), StringComparer.InvariantCultureIgnoreCase) is []
        ? list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
        : [list];

    private bool IsNameOrPlace(string wanted) =>
        Named(Wording.Printable(wanted), StringComparer.InvariantCultureIgnoreCase) is not []
        || (int.TryParse(wanted.TrimStart('#'), CultureInfo.InvariantCulture, out int place) && place <= width);

    private bool IsToBeFound(string wanted)
    {
        IgnoreRule rule = request.Options.IgnoreRule;
        bool isFound = rule == IgnoreRule.All
            || Named(Wording.Printable(wanted), StringComparer.InvariantCultureIgnoreCase) is not []
            || (rule == IgnoreRule.NumbersAndKnownNames && wanted.TrimStart('#').All(char.IsAsciiDigit));
        if (!isFound)
        {
            request.UnknownColumns.Add(wanted);
        }

        return isFound;
    }

    private int Find(string wanted, string option)
    {
        wanted = Wording.Printable(wanted);
        bool isNumber = int.TryParse(wanted.TrimStart('#'), NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number >= 1 && number <= width;
        if (isNumber && wanted[0] == '#')
        {
            return number - 1;
        }

        int[] matches = Named(wanted, StringComparer.Ordinal) is { Length: > 0 } exact ? exact : Named(wanted, StringComparer.InvariantCultureIgnoreCase);
        int[] meanings = isNumber ? [.. matches.Union([number - 1]).Order()] : matches;
        if (meanings.Length == 1)
        {
            return meanings[0];
        }

        string problem = $"the {option} option names {Wording.Quote(wanted)}, which";
        if (meanings.Length > 1)
        {
            throw request.Error($"{problem} could be more than one column. Give its place instead, as one of {Wording.List(meanings.Select(column => $"#{column + 1}"))}.");
        }

        string known = names is null
            ? "The columns have no names: give"
            : $"Give one of {Wording.Quotes(names.Where(name => name.Length > 0))}, or";
        throw request.Error($"{problem} is not a column. {known} a number from 1 to {width}.");
    }

    private int[] Named(string wanted, StringComparer comparer) =>
        names is null ? [] : [.. Enumerable.Range(0, width).Where(column => comparer.Equals(names[column], wanted))];
}

/// <summary>Which of the columns to ignore a file must have, when several files share one list.</summary>
internal enum IgnoreRule
{
    All,
    NumbersAndKnownNames,
    KnownNames,
}
