using Ucgs.IO.Input;
using Ucgs.IO.Output;
using Ucgs.Kernels;

namespace Ucgs.IO;

/// <summary>
/// Reads delimited tables, Matrix Market, LIBSVM and .npy files, gzipped or not, finding the format
/// from the content and the extension; and writes .csv, .mtx and .npy. Every number read is finite,
/// and nothing depends on the current culture.
/// </summary>
public static class DataFile
{
    /// <summary>Reads a matrix. A LIBSVM file gives its features, and a one-dimensional array one column.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">Settles what the file leaves open.</param>
    /// <exception cref="DataFileException">The file is missing, malformed, ambiguous or too large.</exception>
    public static MatrixData ReadMatrix(string path, ReadOptions? options = null)
    {
        var request = new ReadRequest(path, options, Shape.Matrix);
        Grid grid = FormatDetector.Read(request);
        if (grid.OwnTarget is not null)
        {
            request.Note("Left out the labels: the matrix holds the features.");
        }

        return Keep(request, grid, "");
    }

    /// <summary>Reads a vector: one column or one row of numbers, or the labels of a LIBSVM file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">Settles what the file leaves open.</param>
    /// <exception cref="DataFileException">The file is missing, malformed, ambiguous, too large or not a vector.</exception>
    public static VectorData ReadVector(string path, ReadOptions? options = null)
    {
        var request = new ReadRequest(path, options, Shape.Vector);
        Grid grid = FormatDetector.Read(request);
        if (grid.OwnTarget is { } labels)
        {
            request.Note("Left out the features: the vector holds the labels.");
            return Vector(labels, null);
        }

        Matrix matrix = grid.Columns.KeepIn(grid.Values);
        if (matrix.Columns == 1)
        {
            return Vector(ColumnOf(matrix, 0), grid.RowLabels);
        }

        if (matrix.Rows > 1)
        {
            throw request.Error($"a vector is one column or one row of numbers, but this file has {Size(matrix)}.");
        }

        double[] row = new double[matrix.Columns];
        matrix.CopyRow(0, row);
        return Vector(row, grid.Columns.HasNames ? grid.Columns : null);

        VectorData Vector(double[] values, IReadOnlyList<string>? names) =>
            new(values, names, request.Report(Wording.Count(values.Length, "number"), grid.Format));
    }

    /// <summary>Reads samples, one a row, and splits them into features and a target.</summary>
    /// <param name="path">The file.</param>
    /// <param name="target">
    /// The target column: a name in any letter case, or a number that counts the file's columns from 1
    /// ("#3" is always a number). By default a LIBSVM file's label, and otherwise the last column that is not ignored.
    /// </param>
    /// <param name="ignore">Columns to leave out, given in the same way, singly or with commas between them. In a table they may hold anything.</param>
    /// <param name="options">Settles what the file leaves open.</param>
    /// <exception cref="DataFileException">The file is missing, malformed, ambiguous or too large, or has no such column.</exception>
    public static SampleData ReadSamples(string path, string? target = null, IEnumerable<string>? ignore = null, ReadOptions? options = null)
    {
        var request = new ReadRequest(path, options, Shape.Samples) { Target = target, Ignore = [.. ignore ?? []] };
        Grid grid = FormatDetector.Read(request);
        (double[] values, string name) = grid.Columns.Target is int column
            ? (ColumnOf(grid.Values, column), grid.Columns.NameInFile(column))
            : (grid.OwnTarget!, ColumnSelection.OwnTargetName);
        return new SampleData(Keep(request, grid, $", target {Wording.Quote(name)}"), values, name);
    }

    /// <summary>
    /// Reads a linear or quadratic program from an MPS or QPS file, in the fixed or the free form. A bound
    /// of 1e20 or more in size is read as infinite.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="options">Only the encoding applies.</param>
    /// <exception cref="DataFileException">
    /// The file is missing, malformed or too large, or has integer variables or constraints that are not linear.
    /// </exception>
    public static ProgramData ReadProgram(string path, ReadOptions? options = null) =>
        FormatDetector.ReadProgram(new ReadRequest(path, options, Shape.Matrix));

    /// <summary>
    /// Writes a vector, whole or not at all, so that reading it back gives the same bits. A .csv file
    /// holds one number a line and no header.
    /// </summary>
    /// <param name="path">Ends in .csv, .mtx or .npy, with .gz after it for gzip.</param>
    /// <param name="values">At least one number, all finite.</param>
    /// <exception cref="ArgumentException">There is no value, or one is not finite.</exception>
    /// <exception cref="DataFileException">The extension is unknown or the file cannot be written.</exception>
    public static void WriteVector(string path, ReadOnlySpan<double> values)
    {
        if (values.IsEmpty)
        {
            throw new ArgumentException("A vector has at least one number.", nameof(values));
        }

        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                throw new ArgumentException($"Entry {i} is not finite.", nameof(values));
            }
        }

        MatrixWriter.Write(path, new DenseMatrix(values.Length, 1, values.ToArray()), null, isVector: true);
    }

    /// <summary>
    /// Writes a matrix, whole or not at all, so that reading it back gives the same numbers. A sparse
    /// matrix stays sparse in a .mtx file.
    /// </summary>
    /// <param name="path">Ends in .csv, .mtx or .npy, with .gz after it for gzip.</param>
    /// <param name="matrix">The numbers.</param>
    /// <param name="columnNames">
    /// A header for a .csv file; the other formats hold no names. A name that a spreadsheet would run
    /// as a formula gets an apostrophe before it.
    /// </param>
    /// <exception cref="ArgumentException">There is not one name a column.</exception>
    /// <exception cref="DataFileException">The extension is unknown or the file cannot be written.</exception>
    public static void WriteMatrix(string path, Matrix matrix, IReadOnlyList<string>? columnNames = null)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        if (columnNames is not null && columnNames.Count != matrix.Columns)
        {
            throw new ArgumentException($"There are {columnNames.Count} names for {matrix.Columns} columns.", nameof(columnNames));
        }

        MatrixWriter.Write(path, matrix, columnNames, isVector: false);
    }

    /// <summary>
    /// Checks, before long work, that a vector or a matrix can be written to a path: its extension
    /// and all that <see cref="OutputFile.Check"/> checks.
    /// </summary>
    /// <param name="path">The file to be written.</param>
    /// <param name="inputs">Files that must not be overwritten.</param>
    /// <exception cref="DataFileException">The path will not do.</exception>
    public static void CheckOutput(string path, params IEnumerable<string> inputs)
    {
        MatrixWriter.ExtensionOf(path);
        OutputFile.Check(path, inputs);
    }

    private static MatrixData Keep(ReadRequest request, Grid grid, string detail)
    {
        Matrix matrix = grid.Columns.KeepIn(grid.Values);
        string size = Size(matrix, request.Shape == Shape.Samples ? "feature" : "column");
        return new MatrixData(matrix, grid.Columns, grid.RowLabels, request.Report(size + detail, grid.Format));
    }

    private static string Size(Matrix matrix, string column = "column") =>
        $"{Wording.Count(matrix.Rows, "row")} and {Wording.Count(matrix.Columns, column)}";

    private static double[] ColumnOf(Matrix matrix, int column)
    {
        double[] values = new double[matrix.Rows];
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = matrix[row, column];
        }

        return values;
    }
}
