using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Shapes;

/// <summary>Turns a history of prices or returns, one date a row and one asset a column, into a covariance or scenarios.</summary>
internal static class History
{
    public static CovarianceData Read(ReadRequest request, double periods)
    {
        if (!(periods > 0 && double.IsFinite(periods)))
        {
            throw new ArgumentOutOfRangeException(nameof(periods), "It must be finite and positive.");
        }

        (Grid grid, double[][] returns) = ReadReturns(request);
        bool holdsPrices = !request.HoldsReturns;
        DenseMatrix matrix = PairwiseCovariance.Of(request, returns, grid.Columns, periods);
        string pairs = grid.Gaps is null ? "" : ", each pair over the dates that both have";
        string scale = periods == 1 ? "" : $", times {Wording.Value(periods)}";
        request.Note("Took the sample covariance of "
            + $"{Wording.Count(returns[0].Length, holdsPrices ? "simple return" : "return")}{pairs}{scale}.");
        string size = $"{Wording.Count(grid.Values.Rows, "date")} and {Wording.Count(returns.Length, "asset")}";
        return new CovarianceData(matrix, grid.Columns.Header, new(0.0), request.Report(size, grid.Format));
    }

    /// <summary>The returns themselves, one date a row. A scenario needs every asset, so a gap is refused.</summary>
    public static MatrixData ReadScenarios(ReadRequest request)
    {
        (Grid grid, double[][] returns) = ReadReturns(request);
        if (returns is [] or [[], ..] || returns.Any(column => column.Any(double.IsNaN)))
        {
            throw request.Error(returns is [] or [[], ..]
                ? "it has too few dates for a return."
                : "a scenario needs a return for every asset. Set the drop-missing option to keep the dates that all have.");
        }

        (int dates, int assets) = (returns[0].Length, returns.Length);
        double[] values = [.. Enumerable.Range(0, dates * assets).Select(at => returns[at % assets][at / assets])];
        request.Note($"Took {Wording.Count(dates, request.HoldsReturns ? "return" : "simple return")} as the scenarios.");
        string size = $"{Wording.Count(grid.Values.Rows, "date")} and {Wording.Count(assets, "asset")}";
        return new MatrixData(new DenseMatrix(dates, assets, values), grid.Columns, null, request.Report(size, grid.Format))
        {
            Header = grid.Columns.Header,
        };
    }

    public static DataFileException NotAPrice(ReadRequest request, Grid grid, int row, int column) => grid.ErrorAt(
        request, row, column, $"a price must be positive, but this is {Wording.Value(grid.Values[row, column])}. "
            + "If it marks a gap, give it to the missing option; if these are returns, read them as returns.");

    private static (Grid Grid, double[][] Returns) ReadReturns(ReadRequest request)
    {
        bool holdsPrices = !request.HoldsReturns;
        Grid grid = PlainShapes.ReadFeatures(request);
        if (request.Options.Field is { } field && !grid.HasFields)
        {
            throw request.Error($"the field option names {Wording.Quote(field)}, but each column here is an asset.");
        }

        grid = grid.Words is null ? grid : LongTable.Widen(request, grid);
        request.CheckSize(grid.Values.Rows, grid.Columns.Count,
            Math.Max(grid.Values.Rows, grid.Columns.Count) * (long)grid.Columns.Count);
        NoteGaps(request, grid);
        request.NoteNames("Warning: each column is taken as an asset, but several are named",
            grid.Columns.CountBy(name => name).Where(name => name.Value > 1).Select(name => name.Key));
        if (!holdsPrices)
        {
            DateOrder.RequireDistinct(request, grid);
            RefuseTickersAsReturns(request, grid);
        }

        grid = MissingRows.Drop(request, holdsPrices ? DateOrder.OldestFirst(request, grid) : grid).Grid;
        double[][] returns =
            [.. grid.Columns.Kept.Select(column => holdsPrices ? Returns(request, grid, column) : grid.Column(column))];
        if (!holdsPrices)
        {
            WarnOfUnits(request, returns);
        }

        return (grid, returns);
    }

    // A spreadsheet may have respelled the ticker 7203 as 7,203 or 7203.0, or lost one of them.
    private static void RefuseTickersAsReturns(ReadRequest request, Grid grid)
    {
        if (grid.Columns.Header is null && request.Options.Header is null && grid.Values.Rows > 1
            && grid.Columns.Kept.Where(column => !grid.IsGap(0, column)).ToArray() is [_, ..] columns
            && columns.All(column => grid.Values[0, column] is >= 100 and var code && double.IsInteger(code)
                && code > 100 * grid.Column(column).Skip(1).Where(double.IsFinite).DefaultIfEmpty().Max(Math.Abs)))
        {
            throw grid.ErrorAt(request, 0, null, "these whole numbers dwarf the returns below them, as tickers would. "
                + "Set the header option to say whether there is a header.");
        }
    }

    private static void NoteGaps(ReadRequest request, Grid grid)
    {
        (string Asset, int Count)[] gaps =
        [
            .. grid.Columns.Kept.Where(_ => grid.Gaps is not null)
                .Select(column => (grid.Columns.NameInFile(column), Count: grid.Column(column).Count(double.IsNaN)))
                .Where(asset => asset.Count > 0).OrderByDescending(asset => asset.Count),
        ];
        if (gaps.Length > 0)
        {
            string noun = request.HoldsReturns ? "missing return" : "missing price";
            request.Note($"Found {Wording.Count(gaps.Sum(gap => gap.Count), noun)} in "
                + $"{Wording.Count(gaps.Length, "asset")}: "
                + $"{Wording.List(gaps.Select(gap => $"{Wording.Number(gap.Count)} in {Wording.Quote(gap.Asset)}"))}.");
        }
    }

    private static double[] Returns(ReadRequest request, Grid grid, int column)
    {
        double[] prices = grid.Column(column);
        int bad = Array.FindIndex(prices, price => price <= 0);
        return bad < 0
            ? [.. prices.Zip(prices.Skip(1), (before, after) => (after / before) - 1)]
            : throw NotAPrice(request, grid, bad, column);
    }

    private static void WarnOfUnits(ReadRequest request, double[][] returns)
    {
        IEnumerable<double> known = returns.SelectMany(column => column).Where(double.IsFinite);
        if (known.All(value => value > 0) && known.Any(value => value > 1))
        {
            request.Note("Warning: every return is positive, and some are above 100%. If these are prices, "
                + "read them as prices.");
        }
        else if (known.Any(value => value < -1))
        {
            request.Note(
                "Some returns are below -1, so they seem to be percentages. The covariance is in their units.");
        }
    }
}
