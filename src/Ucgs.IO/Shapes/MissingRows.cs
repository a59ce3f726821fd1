using Ucgs.IO.Input;

namespace Ucgs.IO.Shapes;

/// <summary>Leaves out the rows that have a gap, where the caller asks for that.</summary>
internal static class MissingRows
{
    /// <summary>The grid without them, and the places of the rows kept, or null if all were.</summary>
    public static (Grid Grid, int[]? Kept) Drop(ReadRequest request, Grid grid)
    {
        if (grid.Gaps is not { } gaps || !request.Options.DropMissing)
        {
            return (grid, null);
        }

        (int rows, int width) = (grid.Values.Rows, grid.Values.Columns);
        ILookup<bool, int> byGap =
            Enumerable.Range(0, rows).ToLookup(row => gaps.AsSpan(row * width, width).Contains(true));
        int[] kept = [.. byGap[false]];
        if (kept.Length == 0)
        {
            int worst = Enumerable.Range(0, width).MaxBy(column => grid.Column(column).Count(double.IsNaN));
            throw request.Error("every row has a missing value, so none is left. Most are in "
                + $"{Wording.Quote(grid.Columns.NameInFile(worst))}: leave it out with the ignore option.");
        }

        string places = Wording.List(byGap[true].Select(row => $"{grid.Lines?[row] ?? row + 1}"));
        string unit = (grid.Lines is null ? "row" : "line") + (rows - kept.Length == 1 ? "" : "s");
        request.Note($"Dropped {Wording.Number(rows - kept.Length)} of {Wording.Count(rows, "row")} "
            + $"for missing values: {unit} {places}.");
        return ((grid with { Gaps = null }).WithRows(kept), kept);
    }
}
