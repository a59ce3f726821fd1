using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Shapes;

/// <summary>Reads a file as a matrix, a vector or samples.</summary>
internal static class PlainShapes
{
    public static MatrixData ReadMatrix(ReadRequest request)
    {
        Grid whole = ReadFeatures(request);
        (Grid grid, int[]? kept) = MissingRows.Drop(request, whole);
        return Keep(request, grid, "", new RowsRead(whole.Values.Rows, whole.RowLabels, kept));
    }

    public static Grid ReadFeatures(ReadRequest request)
    {
        Grid grid = FormatDetector.Read(request);
        if (grid.OwnTarget is not null)
        {
            request.Note("Left out the labels: the matrix holds the features.");
        }

        return grid;
    }

    public static VectorData ReadVector(ReadRequest request)
    {
        Grid grid = FormatDetector.Read(request);
        (double[] values, IReadOnlyList<string>? labels) = Flatten(request, grid);
        int[] kept = [.. Enumerable.Range(0, values.Length).Where(k => !double.IsNaN(values[k]))];
        if (kept.Length == 0)
        {
            throw request.Error("every value is missing.");
        }

        if (kept.Length < values.Length && !request.Options.KeepsGaps)
        {
            request.Note($"Dropped {Wording.Count(values.Length - kept.Length, "missing value")}.");
            (values, labels) = (values.Pick(kept), labels?.Pick(kept));
        }

        List<string>? words = request.HasClasses ? grid.Words?.Values.Single() : null;
        values = request.HasClasses && !request.Options.KeepsClasses ? Classes.Code(request, values, words) : values;
        return new VectorData(values, labels, request.Report(Wording.Count(values.Length, "number"), grid.Format))
        {
            ClassNames = words,
        };
    }

    public static SampleData ReadSamples(ReadRequest request)
    {
        Grid whole = FormatDetector.Read(request);
        (Grid grid, int[]? kept) = MissingRows.Drop(request, whole);
        (double[] values, string name) = grid.Columns.Target is int column
            ? (grid.Column(column), grid.Columns.NameInFile(column))
            : (grid.OwnTarget!, ColumnSelection.OwnTargetName);
        List<string>? words = request.HasClasses ? grid.Words?.Values.Single() : null;
        values = request.HasClasses && !request.Options.KeepsClasses ? Classes.Code(request, values, words) : values;
        var rows = new RowsRead(whole.Values.Rows, whole.RowLabels, kept);
        return new SampleData(Keep(request, grid, $", target {Wording.Quote(name)}", rows), values, name)
        {
            Indexing = grid.Indexing,
            ClassNames = words,
        };
    }

    public static string Size(int rows, int columns, string column = "column") =>
        $"{Wording.Count(rows, "row")} and {Wording.Count(columns, column)}";

    private static (double[], IReadOnlyList<string>?) Flatten(ReadRequest request, Grid grid)
    {
        if (grid.OwnTarget is { } labels)
        {
            request.Note("Left out the features: the vector holds the labels.");
            return (labels, null);
        }

        if (grid.Columns.Count == 1)
        {
            return (grid.Column(grid.Columns.InFile(0)), grid.RowLabels);
        }

        return grid.Values.Rows == 1
            ? ([.. grid.Columns.Kept.Select(column => grid.Column(column)[0])], grid.Columns.Header)
            : throw request.Error("a vector is one column or one row of numbers, but this file has "
                + $"{Size(grid.Values.Rows, grid.Columns.Count)}. "
                + "If one of the columns is the vector, leave the others out with the ignore option.");
    }

    private static MatrixData Keep(ReadRequest request, Grid grid, string detail, RowsRead rows)
    {
        Matrix matrix = grid.Columns.KeepIn(grid.Values);
        string size = Size(matrix.Rows, matrix.Columns, request.Shape == Shape.Samples ? "feature" : "column");
        return new MatrixData(matrix, grid.Columns, grid.RowLabels, request.Report(size + detail, grid.Format))
        {
            Header = grid.Columns.Header,
            RowsRead = rows,
        };
    }
}

/// <summary>A file's rows before any was dropped, which another file must match.</summary>
/// <param name="Count">Their number.</param>
/// <param name="Labels">Their labels, if they have any.</param>
/// <param name="Kept">The places of those that were kept, or null if all were.</param>
internal sealed record RowsRead(int Count, IReadOnlyList<string>? Labels, int[]? Kept = null);
