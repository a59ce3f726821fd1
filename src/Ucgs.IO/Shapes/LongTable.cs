using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Shapes;

/// <summary>Turns rows of a date, an asset and a value into a row for each date and a column for each asset.</summary>
internal static class LongTable
{
    public static Grid Widen(ReadRequest request, Grid grid)
    {
        (int key, List<string> assets) = grid.Words!.Single();
        IReadOnlyList<string> labels = grid.RowLabels!;
        int[] firstRows = [.. Enumerable.Range(0, labels.Count).DistinctBy(row => labels[row])];
        Dictionary<string, int> dates = firstRows.Index().ToDictionary(date => labels[date.Item], date => date.Index);

        if (assets is [var only] && request.Options.Field is null)
        {
            throw request.Error($"every row has {Wording.Quote(only)} in {Wording.Quote(grid.Columns.NameInFile(key))}, "
                + "so the columns are fields of one asset, and not assets. Add the rows of the other assets.");
        }

        // Few rows with all their dates and assets different would make a huge table of gaps.
        long size = (long)dates.Count * assets.Count;
        if (size > Math.Min(Limits.Entries, Limits.SpreadCells(labels.Count)))
        {
            throw request.Error($"{Wording.Count(labels.Count, "row")} fill too little of a table of "
                + $"{Wording.Count(dates.Count, "date")} and {Wording.Count(assets.Count, "asset")}.");
        }

        double[] given = grid.Column(grid.Columns.InFile(0)), values = new double[size];
        bool[] gaps = new bool[size];
        int[] lines = new int[size];
        Array.Fill(gaps, true);
        for (int row = 0; row < given.Length; row++)
        {
            int asset = (int)grid.Values[row, key], place = (dates[labels[row]] * assets.Count) + asset;
            if (labels[row] == "")
            {
                throw grid.ErrorAt(request, row, null, "the row has no date. In a long table, every row needs its own.");
            }

            if (lines[place] != 0)
            {
                throw grid.ErrorAt(request, row, null, $"line {lines[place]} already gives "
                    + $"{Wording.Quote(assets[asset])} on {Wording.Quote(labels[row])}. Keep one of the two.");
            }

            if (given[row] <= 0 && !request.HoldsReturns)
            {
                throw History.NotAPrice(request, grid, row, grid.Columns.InFile(0));
            }

            (lines[place], gaps[place]) = (grid.Lines![row], double.IsNaN(given[row]));
            values[place] = gaps[place] ? 0 : given[row];
        }

        request.Note($"Read a long table, with the assets in {Wording.Quote(grid.Columns.NameInFile(key))} "
            + $"and their values in {Wording.Quote(grid.Columns[0])}.");
        ReadRequest ofAssets = request.With(request.Options with { Ignore = grid.Columns.Unmatched });
        var columns = new ColumnSelection(ofAssets, assets.Count, [.. assets]);
        for (int place = 0; place < size; place++)
        {
            gaps[place] &= !columns.IsIgnored(place % assets.Count);
        }

        return new Grid(new DenseMatrix(dates.Count, assets.Count, values), columns, grid.Format)
        {
            RowLabels = labels.Pick(firstRows),
            Lines = grid.Lines!.Pick(firstRows),
            Gaps = gaps.Contains(true) ? gaps : null,
        };
    }
}
