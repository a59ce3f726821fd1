using Ucgs.IO.Formats;
using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Shapes;

/// <summary>
/// Reads the known entries of a matrix: from a sparse file, a table with gaps, or a list of triplets.
/// </summary>
internal static class Observations
{
    public static MatrixData Read(ReadRequest request, bool mayBeList)
    {
        Grid grid = PlainShapes.ReadFeatures(request);
        if (grid.Values is SparseMatrix)
        {
            return Result(request, grid, grid.Columns.KeepIn(grid.Values), grid.RowLabels, grid.Columns.Header);
        }

        if (request.Shape == Shape.Triplets)
        {
            return FromList(request, grid);
        }

        return mayBeList && LooksLikeList(grid)
            ? throw request.Error("this looks like a list with a row, a column and a value on each line. "
                + "If it is, turn the triplets option on; if it is the matrix itself, turn the triplets option off.")
            : FromTable(request, grid);
    }

    private static MatrixData FromTable(ReadRequest request, Grid grid)
    {
        int[] columns = grid.Columns.Kept;
        var entries = new Triplets(grid.Values.Rows * columns.Length);
        for (int row = 0; row < grid.Values.Rows; row++)
        {
            for (int k = 0; k < columns.Length; k++)
            {
                if (!grid.IsGap(row, columns[k]))
                {
                    entries.Add(row, k, grid.Values[row, columns[k]]);
                }
            }
        }

        request.Note(grid.Gaps is null
            ? "The file has no gap, so every entry counts as observed."
            : "Took the gaps as the entries that are not observed.");
        SparseMatrix matrix = entries.ToMatrix(request, grid.Values.Rows, columns.Length);
        return Result(request, grid, matrix, grid.RowLabels, grid.Columns.Header);
    }

    private static bool LooksLikeList(Grid grid)
    {
        (int rows, int width) = (grid.Values.Rows, grid.Columns.Count);
        if (grid.RowLabels is { } labels && !Labels.AreOrdinals(labels))
        {
            return width is 2 or 3 && labels.Distinct().Count() < rows
                && AreIndices(grid.Column(grid.Columns.InFile(0)));
        }

        if (width < 3)
        {
            return false;
        }

        int[] columns = TripletColumns.InOrder(grid.Columns);
        (double[] first, double[] second) = (grid.Column(columns[0]), grid.Column(columns[1]));
        bool isNamedSo = TripletColumns.AreNamed(grid.Columns);

        // A list names few places twice, while the rows of a matrix of small whole numbers soon start alike.
        bool hasOwnPlaces = width <= 4 && rows > width && first.Zip(second).Distinct().Count() >= 0.8 * rows;
        return AreIndices(first) && AreIndices(second) && (isNamedSo || hasOwnPlaces);
    }

    private static bool AreIndices(double[] values) => values.All(value => value >= 0 && double.IsInteger(value));

    private static MatrixData FromList(ReadRequest request, Grid grid)
    {
        if (TripletColumns.InOrder(grid.Columns) is not [int rowColumn, int columnColumn, int valueColumn])
        {
            throw request.Error("a list of triplets has three columns, for the row, the column and the value, but this "
                + $"has {Wording.Quotes(grid.Columns)}. Leave any others out with the ignore option.");
        }

        (Axis rows, Axis columns) = (ReadAxis(request, grid, rowColumn), ReadAxis(request, grid, columnColumn));
        int first = request.Options.IndexBase ?? (rows.HasZero || columns.HasZero ? 0 : 1);
        if (first == 1 && (rows.HasZero || columns.HasZero))
        {
            throw request.Error(
                "there is an index 0, so the indices do not start at 1. Set the index-base option to 0.");
        }

        request.CheckSize(rows.Length(first), columns.Length(first), grid.Values.Rows);
        var entries = new Triplets(grid.Values.Rows);
        Dictionary<(int, int), int> seen = [];
        foreach (int k in Enumerable.Range(0, grid.Values.Rows).Where(k => !grid.IsGap(k, valueColumn)))
        {
            (int row, int column) = (rows.Place(k, first), columns.Place(k, first));
            if (!seen.TryAdd((row, column), k))
            {
                int earlier = seen[(row, column)];
                string where = grid.Lines is null ? $"row {earlier + 1}" : $"line {grid.Lines[earlier]}";
                throw grid.ErrorAt(request, k, null, $"{where} already gives this entry. Keep one of the two.");
            }

            entries.Add(row, column, grid.Values[k, valueColumn]);
        }

        if (seen.Count < grid.Values.Rows)
        {
            request.Note($"Skipped {Wording.Count(grid.Values.Rows - seen.Count, "triplet")} with a missing value.");
        }

        request.Note($"Took the rows {rows.Describe(first)}, and the columns {columns.Describe(first)}.");
        SparseMatrix matrix = entries.ToMatrix(request, (int)rows.Length(first), (int)columns.Length(first));
        return Result(request, grid, matrix, rows.Names, columns.Names);
    }

    private static Axis ReadAxis(ReadRequest request, Grid grid, int column)
    {
        double[] keys = grid.Column(column);
        if (grid.Words?[column] is { } words && !keys.Any(double.IsNaN))
        {
            double[] numbers =
                [.. words.Select(word => double.TryParse(word, Wording.Culture, out double x) ? x : double.NaN)];

            // Among numbers, NA or "about 3" is a damaged index, and does not turn the others into names.
            string[] others = [.. words.Where((_, k) => !double.IsFinite(numbers[k]))];
            if (2 * others.Length >= words.Count || others.Any(word => !IsDamagedIndex(word)))
            {
                return new Axis(keys, words);
            }

            keys = Array.ConvertAll(keys, key => numbers[(int)key]);
        }

        int bad = Array.FindIndex(keys, key => !(key >= 0 && key <= Limits.Dimension && double.IsInteger(key)));
        return bad < 0 ? new Axis(keys, null) : throw grid.ErrorAt(request, bad, column,
            $"a row or a column must be a name, or a whole number from 0 to {Wording.Number(Limits.Dimension)}.");
    }

    private static bool IsDamagedIndex(string word) =>
        NumberParser.IsPlaceholder(word) || word.Split(' ').Any(part => part.All(char.IsDigit));

    private static MatrixData Result(
        ReadRequest request, Grid grid, Matrix matrix, IReadOnlyList<string>? labels, IReadOnlyList<string>? header)
    {
        if (matrix.Values.IsEmpty && grid.Gaps is not null)
        {
            throw request.Error("every value is missing, so nothing was observed.");
        }

        string size =
            $"{PlainShapes.Size(matrix.Rows, matrix.Columns)}, {Wording.Number(matrix.Values.Length)} observed";
        IReadOnlyList<string> names = header ?? ColumnSelection.Unnamed(matrix.Columns);
        return new MatrixData(matrix, names, labels, request.Report(size, grid.Format)) { Header = header };
    }

    /// <summary>The row, or the column, of each triplet: an index, or a place among the names.</summary>
    private sealed record Axis(double[] Keys, IReadOnlyList<string>? Names)
    {
        public bool HasZero => Names is null && Keys.Contains(0);

        public long Length(int first) => Names?.Count ?? ((long)Keys.Max() + 1 - first);

        public int Place(int triplet, int first) => (int)Keys[triplet] - (Names is null ? first : 0);

        public string Describe(int first) => Names is null ? $"as indices from {first}" : "as names, in the order met";
    }
}
