using Ucgs.IO.Input;
using Ucgs.IO.Shapes;

namespace Ucgs.IO.Tables;

/// <summary>
/// Finds what the columns of a history are: the dates, wherever they stand; the assets' names in a long table; and
/// the one field to read where each asset has several.
/// </summary>
internal sealed class HistoryLayout
{
    // In order of preference. Only the first few may hold numbers, since an asset could go by one of the others.
    private const int NumberedKeys = 7;

    private static readonly string[] Keys =
    [
        "ticker", "symbol", "permno", "code", "id", "secid", "variable", "tic", "isin", "ric", "asset", "stock", "name",
    ];

    private readonly ReadRequest request;
    private readonly SampleRow[] above, body;
    private readonly ColumnSelection asked;
    private Layout layout;

    private HistoryLayout(ReadRequest request, Layout layout, List<SampleRow> sample)
    {
        (this.request, this.layout) = (request, layout);
        above = [.. sample.Where(row => row.Line < layout.FirstLine && !row.IsComment)];
        body = [.. sample.Where(row => row.Line >= layout.FirstLine && row.HasNumber && !row.IsComment)];

        // The assets may get their names only here, so a column to ignore need not be known yet.
        var silent = new ReadRequest(request.Path, request.Options, Shape.History);
        asked = new ColumnSelection(silent, layout.Width, layout.Names, isFinal: false);
    }

    private IEnumerable<int> Columns => Enumerable.Range(layout.Margin, layout.Width - layout.Margin);

    /// <summary>The columns that are neither labels nor ignored.</summary>
    private int[] Candidates => [.. Columns.Skip(layout.HasLabels ? 1 : 0).Where(IsFree)];

    public static Layout Refine(ReadRequest request, Layout layout, List<SampleRow> sample)
    {
        var history = new HistoryLayout(request, layout, sample);
        history.FindDates();
        if (!history.TryLongTable() && !history.TryTwoHeaders())
        {
            history.TryJoinedNames();
        }

        return history.layout;
    }

    private bool IsFree(int column) => column != layout.DateColumn && !asked.IsIgnored(column);

    private string NameOf(int column) => layout.Names?[column] ?? "";

    private string[] Cells(int column) =>
        [.. body.Where(row => !row.IsMissingAt(column)).Select(row => row.Cells[column])];

    private bool IsText(int column) =>
        2 * body.Count(row => row.KindAt(column) != CellKind.Number && !row.IsMissingAt(column)) > Cells(column).Length;

    private bool Repeats(int column) => Cells(column) is var cells && cells.Distinct().Count() < cells.Length;

    private void FindDates()
    {
        int[] dated = [.. Columns.Where(column => Cells(column) is [_, ..] cells && (IsText(column)
            ? 2 * cells.Count(DateOrder.IsDate) > cells.Length
            : DateNameOf(column) is { } name && DateColumn.IsCertain(request, name, Days(cells))))];
        if (dated is [int first, ..])
        {
            layout = layout with { DateColumn = dated.FirstOrDefault(column => !asked.IsIgnored(column), first) };
        }
        else if (layout.HasLabels)
        {
            layout = layout with { DateColumn = layout.Margin };
        }
    }

    // Below a row of fields and a row of tickers, pandas names the dates in a third.
    private string? DateNameOf(int column) => above.TakeLast(1).Select(row => row.Cells.ElementAtOrDefault(column))
        .Prepend(NameOf(column)).FirstOrDefault(DateColumn.IsNamedSo);

    // A long table gives each day once for every asset.
    private static string[] Days(string[] cells) => cells.Distinct().Count() > 1 ? [.. cells.Distinct()] : cells;

    private bool TryLongTable()
    {
        int[] free = [.. Columns.Where(column => IsFree(column) && (NameOf(column) != "" || IsText(column)
            || column > layout.Margin || !layout.HasLabels))];
        int[] words = [.. free.Where(column => IsText(column) && !Cells(column).Any(IsDamagedNumber))];
        int[] named =
        [
            .. Keys.SelectMany((key, rank) => free.Where(column => PriceFields.Key(NameOf(column)) == key
                && (words.Contains(column) || (rank < NumberedKeys && Repeats(column) && HoldsCodes(column))))),
        ];
        if (layout.DateColumn is not int dates || (named is [] ? words : named[..1]) is not [int assets])
        {
            return false;
        }

        int[] values = [.. Candidates.Where(column => column != assets && !words.Contains(column))];
        string[] fields = [.. values.Select(asked.NameInFile)];
        if (values is [] || fields.Distinct().Count() < fields.Length
            || (PriceFields.Find(request, fields) is null && !Repeats(dates)))
        {
            return false;
        }

        int chosen = values[Array.IndexOf(fields, PriceFields.Choose(request, fields, layout.HeaderLine))];
        layout = layout with
        {
            HasLabels = layout.HasLabels && assets != layout.Margin,
            AssetColumn = assets,
            OtherFields = [.. Columns.Except([chosen])],
            HasFields = true,
        };
        return true;
    }

    private static bool IsDamagedNumber(string cell) =>
        cell.Split(' ').Any(word => word.Contains('.') && CellNumber.IsNumber(word));

    private bool HoldsCodes(int column) =>
        Cells(column).All(cell => !CellNumber.IsNumber(cell) || cell.All(char.IsAsciiDigit));

    // pandas writes a row of fields and a row of tickers, in either order. In a sheet, a merged cell spans its group.
    private bool TryTwoHeaders()
    {
        int[] columns = [.. Columns.Skip(layout.HasLabels ? 1 : 0).Where(column => column != layout.DateColumn
            && above.Concat(body).Any(row => row.KindAt(column) != CellKind.Empty))];
        SampleRow[] headers =
            [.. above.Where(row => columns is [int first, ..] && row.KindAt(first) != CellKind.Empty)];
        if (headers is not [.., var upper, var lower])
        {
            return false;
        }

        (SampleRow fields, SampleRow assets) = Score(upper) >= Score(lower) ? (upper, lower) : (lower, upper);
        (int Column, string Field, string Asset)[] parts =
            [.. columns.Select(column => (column, Spanning(fields, column), Spanning(assets, column)))];
        bool isGrid = parts.DistinctBy(part => (part.Field, part.Asset)).Count() == parts.Length
            && (parts.DistinctBy(part => part.Asset).Count() < parts.Length
                || parts.All(part => part.Field == parts[0].Field));
        if (2 * Score(fields) <= columns.Length || !isGrid)
        {
            return false;
        }

        layout = layout with { NameLines = [upper.Line, lower.Line], HeaderLine = assets.Line };
        TakeField(parts);
        return true;

        int Score(SampleRow row) => columns.Count(column => PriceFields.IsField(request, Spanning(row, column)));

        static string Spanning(SampleRow row, int column) => row.Cells.Take(column + 1).Last(cell => cell != "");
    }

    private void TryJoinedNames()
    {
        (int Column, string Field, string Asset)[] parts =
        [
            .. Candidates.Zip(PriceFields.Split([.. Candidates.Select(NameOf)]))
                .Where(pair => pair.Second is not null)
                .Select(pair => (pair.First, pair.Second!.Value.Field, pair.Second.Value.Asset)),
        ];
        if (!parts.GroupBy(part => part.Asset, part => part.Field).Any(PriceFields.AreOfOneAsset))
        {
            return;
        }

        RequireSeveralAssets(parts);
        if (Candidates.Except(parts.Select(part => part.Column)).ToArray() is [_, ..] others && parts[0].Asset != "")
        {
            throw request.Error($"the columns are fields of assets, such as {Wording.Quote(NameOf(parts[0].Column))}, "
                + $"but not {Wording.Quotes(others.Select(asked.NameInFile))}. Name each alike, or remove it.",
                layout.HeaderLine);
        }

        TakeField(parts);
    }

    private void RequireSeveralAssets((int Column, string Field, string Asset)[] parts)
    {
        if (parts.Length > 1 && parts.All(part => part.Asset == parts[0].Asset) && request.Options.Field is null)
        {
            throw request.Error($"the columns {Wording.Quotes(parts.Select(part => part.Field).Distinct())} are "
                + "fields of one asset, and not assets. Join the closes of several assets, with a column for each.",
                layout.HeaderLine);
        }
    }

    private void TakeField((int Column, string Field, string Asset)[] parts)
    {
        RequireSeveralAssets(parts);
        string chosen =
            PriceFields.Choose(request, [.. parts.Select(part => part.Field).Distinct()], layout.HeaderLine);
        (int Column, string Field, string Asset)[] taken =
            Array.FindAll(parts, part => PriceFields.Key(part.Field) == PriceFields.Key(chosen));
        if (parts.Select(part => part.Asset).Except(taken.Select(part => part.Asset)).ToArray() is [_, ..] lacking)
        {
            throw request.Error($"there is no {Wording.Quote(chosen)} for {Wording.Quotes(lacking)}. "
                + "Set the field option to one that every asset has.", layout.HeaderLine);
        }

        string[] names = [.. Enumerable.Range(0, layout.Width).Select(NameOf)];
        foreach ((int column, string field, string asset) in parts)
        {
            bool isTaken = PriceFields.Key(field) == PriceFields.Key(chosen);
            names[column] = isTaken && asset != "" ? asset : $"{field} {asset}".Trim();
        }

        int[] others = [.. Columns.Except(taken.Select(part => part.Column))];
        layout = layout with { Names = names, OtherFields = others, HasFields = true };
    }
}
