using Ucgs.IO.Input;
using Ucgs.IO.Output;
using Ucgs.IO.Programs;
using Ucgs.IO.Shapes;
using Ucgs.Kernels;

namespace Ucgs.IO;

/// <summary>
/// Reads delimited tables, .xlsx, Matrix Market, LIBSVM, .npy and .npz files, gzipped or not, finding the format
/// from the content and the extension; and writes .csv, .mtx and .npy. Every number read is finite,
/// and nothing depends on the current culture.
/// </summary>
public static class DataFile
{
    /// <summary>Reads a matrix. A LIBSVM file gives its features, and a one-dimensional array one column.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">Settles what the file leaves open.</param>
    /// <exception cref="DataFileException">The file is missing, malformed, ambiguous or too large.</exception>
    public static MatrixData ReadMatrix(string path, ReadOptions? options = null) =>
        PlainShapes.ReadMatrix(new ReadRequest(path, options, Shape.Matrix));

    /// <summary>Reads a vector: one column or one row of numbers, or the labels of a LIBSVM file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">Settles what the file leaves open.</param>
    /// <exception cref="DataFileException">The file is missing, malformed, ambiguous, too large or not a vector.</exception>
    public static VectorData ReadVector(string path, ReadOptions? options = null) =>
        PlainShapes.ReadVector(new ReadRequest(path, options, Shape.Vector));

    /// <summary>Reads samples, one a row, and splits them into features and a target.</summary>
    /// <param name="path">The file.</param>
    /// <param name="target">
    /// The target column: a name in any letter case, or a number that counts the file's columns from 1
    /// ("#3" is always a number). By default a LIBSVM file's label, and otherwise the last column that is not ignored.
    /// </param>
    /// <param name="ignore">Columns to leave out, given in the same way, singly or with commas between them. In a table they may hold anything.</param>
    /// <param name="options">Settles what the file leaves open.</param>
    /// <exception cref="DataFileException">The file is missing, malformed, ambiguous or too large, or has no such column.</exception>
    public static SampleData ReadSamples(
        string path, string? target = null, IEnumerable<string>? ignore = null, ReadOptions? options = null) =>
        PlainShapes.ReadSamples(
            new ReadRequest(path, options, Shape.Samples) { Target = target, Ignore = [.. ignore ?? []] });

    /// <summary>
    /// Reads samples whose target has two classes, as numbers or words. The smaller number, or the word that comes
    /// first in the alphabet, becomes -1 and the other +1, which the report says.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="target">The target column, as for <see cref="ReadSamples"/>.</param>
    /// <param name="options">Settles what the file leaves open.</param>
    /// <exception cref="DataFileException">
    /// The file cannot be read as samples, or there are not two classes.
    /// </exception>
    public static SampleData ReadClassifiedSamples(string path, string? target = null, ReadOptions? options = null) =>
        PlainShapes.ReadSamples(new ReadRequest(path, options, Shape.Samples) { Target = target, HasClasses = true });

    /// <summary>Reads a vector of two classes, coded as <see cref="ReadClassifiedSamples"/> codes them.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">Settles what the file leaves open.</param>
    /// <exception cref="DataFileException">
    /// The file cannot be read as a vector, or there are not two classes.
    /// </exception>
    public static VectorData ReadClasses(string path, ReadOptions? options = null) =>
        PlainShapes.ReadVector(new ReadRequest(path, options, Shape.Vector) { HasClasses = true });

    /// <summary>
    /// Reads a covariance or any other symmetric matrix. A blank triangle is filled from the other, triangles that
    /// differ in the file's last digit are averaged, and labelled rows are put in the order of the header.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="options">Settles what the file leaves open.</param>
    /// <exception cref="DataFileException">The file cannot be read as a matrix, or is not symmetric.</exception>
    public static CovarianceData ReadCovariance(string path, ReadOptions? options = null) =>
        SymmetricShape.Read(new ReadRequest(path, options, Shape.Symmetric));

    /// <summary>
    /// Reads prices, one date a row and one asset a column, and gives the sample covariance of their simple returns.
    /// Rows are sorted by date. Where there are gaps, each pair of assets uses the returns that both have. A long
    /// table of dates, assets and prices is read too, and so is one with several fields for each asset.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="periods">Multiplies the covariance: 252 makes that of trading days yearly.</param>
    /// <param name="options">Settles what the file leaves open.</param>
    /// <exception cref="ArgumentOutOfRangeException">The periods are not finite and positive.</exception>
    /// <exception cref="DataFileException">The file cannot be read as prices, or a pair shares too few.</exception>
    public static CovarianceData ReadCovarianceOfPrices(string path, double periods = 1, ReadOptions? options = null) =>
        History.Read(new ReadRequest(path, options, Shape.History), periods);

    /// <summary>Like <see cref="ReadCovarianceOfPrices"/>, for a file that holds the returns themselves.</summary>
    /// <param name="path">The file.</param>
    /// <param name="periods">Multiplies the covariance: 12 makes that of months yearly.</param>
    /// <param name="options">Settles what the file leaves open.</param>
    /// <exception cref="ArgumentOutOfRangeException">The periods are not finite and positive.</exception>
    /// <exception cref="DataFileException">The file cannot be read as returns, or a pair shares too few.</exception>
    public static CovarianceData ReadCovarianceOfReturns(
        string path, double periods = 1, ReadOptions? options = null) =>
        History.Read(new ReadRequest(path, options, Shape.History) { HoldsReturns = true }, periods);

    /// <summary>
    /// Reads the known entries of a matrix as a <see cref="SparseMatrix"/> that stores just those, zeros included:
    /// the entries of a sparse file, or all but the gaps of a dense one.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="triplets">
    /// Whether a dense file lists a row, a column and a value on each line. When null, one that seems to is refused.
    /// </param>
    /// <param name="options">Settles what the file leaves open.</param>
    /// <exception cref="DataFileException">The file is missing, malformed, ambiguous or too large.</exception>
    public static MatrixData ReadObservations(string path, bool? triplets = null, ReadOptions? options = null) =>
        Observations.Read(
            new ReadRequest(path, options, triplets == true ? Shape.Triplets : Shape.Observed), triplets is null);

    /// <summary>
    /// Reads a linear, quadratic or conic program from an MPS or QPS file, fixed or free, an LP file in CPLEX's format,
    /// or a CBF file. In MPS and LP, a bound of 1e20 or more in size is read as infinite.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="options">Only the encoding applies.</param>
    /// <exception cref="DataFileException">
    /// The file is missing, malformed or too large, or has integer variables or semidefinite blocks.
    /// </exception>
    public static ProgramData ReadProgram(string path, ReadOptions? options = null) =>
        ProgramFile.Load(path, options).ReadProgram();

    /// <summary>
    /// Reads a semidefinite program from a file in SDPA's sparse format. Several blocks are laid along the diagonal of
    /// one matrix, which leaves the optimum as it is.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="options">Only the encoding applies.</param>
    /// <exception cref="DataFileException">The file is missing, malformed or too large.</exception>
    public static SemidefiniteData ReadSemidefiniteProgram(string path, ReadOptions? options = null) =>
        ProgramFile.Load(path, options).ReadSemidefinite();

    /// <summary>
    /// Writes a program, whole or not at all, so that reading it back gives the same numbers to the last bit.
    /// </summary>
    /// <remarks>
    /// Free MPS holds any program. There, each entry of a cone becomes one more variable and one more row, a bound of
    /// 1e20 or more in size means none, and a name is respelled if it could be misread. CBF holds no quadratic terms,
    /// no names and no rows without a side, and a row that is one variable alone may come back as its bound.
    /// </remarks>
    /// <param name="path">Ends in .mps, .qps or .cbf, with .gz after it for gzip.</param>
    /// <param name="program">Has at least one variable.</param>
    /// <exception cref="ArgumentException">
    /// The program's sizes disagree, a number is NaN or wrongly infinite, or a quadratic is not symmetric.
    /// </exception>
    /// <exception cref="DataFileException">
    /// The extension is unknown, its format cannot hold the program, or the file cannot be written.
    /// </exception>
    public static void WriteProgram(string path, ProgramData program) => ProgramWriter.Write(path, program);

    /// <summary>
    /// Writes a vector, whole or not at all, so that reading it back gives the same bits. A .csv file
    /// holds one number a line and no header.
    /// </summary>
    /// <param name="path">Ends in .csv, .mtx or .npy, with .gz after it for gzip.</param>
    /// <param name="values">At least one number, all finite.</param>
    /// <exception cref="ArgumentException">There is no value, or one is not finite.</exception>
    /// <exception cref="DataFileException">The extension is unknown or the file cannot be written.</exception>
    public static void WriteVector(string path, ReadOnlySpan<double> values) =>
        MatrixWriter.Write(path, AsColumn(values), null, isVector: true);

    /// <summary>
    /// Writes a table with the columns name and value, whole or not at all. A name that a spreadsheet would run as a
    /// formula gets an apostrophe before it.
    /// </summary>
    /// <param name="path">Ends in .csv, with .gz after it for gzip.</param>
    /// <param name="names">One for each value.</param>
    /// <param name="values">At least one number, all finite.</param>
    /// <exception cref="ArgumentException">
    /// There is no value, one is not finite, or there is not one name each.
    /// </exception>
    /// <exception cref="DataFileException">The extension is not .csv or the file cannot be written.</exception>
    public static void WriteNamedVector(string path, IReadOnlyList<string> names, ReadOnlySpan<double> values)
    {
        ArgumentNullException.ThrowIfNull(names);
        if (names.Count != values.Length)
        {
            throw new ArgumentException($"There are {names.Count} names for {values.Length} values.", nameof(names));
        }

        MatrixWriter.WriteNamed(path, names, AsColumn(values));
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

    private static DenseMatrix AsColumn(ReadOnlySpan<double> values)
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

        return new DenseMatrix(values.Length, 1, values.ToArray());
    }
}
