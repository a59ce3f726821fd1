using Ucgs.IO.Input;
using Ucgs.IO.Shapes;
using Ucgs.Kernels;

namespace Ucgs.IO;

/// <summary>A matrix read from a file.</summary>
public sealed class MatrixData
{
    internal MatrixData(Matrix matrix, IReadOnlyList<string> columnNames, IReadOnlyList<string>? rowLabels, ReadReport report)
    {
        Matrix = matrix;
        ColumnNames = columnNames;
        RowLabels = rowLabels;
        RowsRead = new RowsRead(matrix.Rows, rowLabels);
        Report = report;
    }

    /// <summary>The numbers: sparse, with any stored zeros, from a sparse format, and otherwise dense.</summary>
    public Matrix Matrix { get; }

    /// <summary>One name a column. One that the file does not name is called by its place there, as "column 3".</summary>
    public IReadOnlyList<string> ColumnNames { get; }

    /// <summary>One label a row, or null when the file has none.</summary>
    public IReadOnlyList<string>? RowLabels { get; }

    /// <summary>What was read and skipped.</summary>
    public ReadReport Report { get; }

    /// <summary>The column names, if the file gives them.</summary>
    internal IReadOnlyList<string>? Header { get; init; }

    internal RowsRead RowsRead { get; init; }

    /// <summary>The matrix with its columns in the order of the names; as it is, if either side has no names.</summary>
    /// <param name="names">Those of another file, such as <see cref="CovarianceData.Names"/>.</param>
    /// <exception cref="DataFileException">The file's names are not these.</exception>
    public Matrix InOrderOf(IReadOnlyList<string>? names) =>
        Labels.Match(Report.Path, Header, names, "the other file") is { } order ? Matrix.PickColumns(order) : Matrix;
}

/// <summary>A vector read from a file.</summary>
public sealed class VectorData
{
    internal VectorData(double[] values, IReadOnlyList<string>? labels, ReadReport report)
    {
        Values = values;
        Labels = labels;
        Report = report;
    }

    /// <summary>The numbers, in an array that belongs to the caller.</summary>
    public double[] Values { get; }

    /// <summary>One label a number, or null when the file has none.</summary>
    public IReadOnlyList<string>? Labels { get; }

    /// <summary>What was read and skipped.</summary>
    public ReadReport Report { get; }

    /// <inheritdoc cref="SampleData.ClassNames"/>
    internal IReadOnlyList<string>? ClassNames { get; init; }

    /// <summary>The numbers in the order of the names; as they are, if either side has no names.</summary>
    /// <param name="names">Those of another file, such as <see cref="CovarianceData.Names"/>.</param>
    /// <exception cref="DataFileException">The file's labels are not these names.</exception>
    public double[] InOrderOf(IReadOnlyList<string>? names) =>
        Input.Labels.Match(Report.Path, Labels, names, "the other file") is { } order ? Values.Pick(order) : Values;
}

/// <summary>Samples read from a file: a row of features and a target for each.</summary>
public sealed class SampleData
{
    internal SampleData(MatrixData features, double[] target, string targetName)
    {
        Table = features;
        Features = features.Matrix;
        ColumnNames = features.ColumnNames;
        RowLabels = features.RowLabels;
        Report = features.Report;
        Target = target;
        TargetName = targetName;
    }

    /// <summary>One row a sample, without the target, the row labels and the ignored columns.</summary>
    public Matrix Features { get; }

    /// <summary>One number a sample, in an array that belongs to the caller.</summary>
    public double[] Target { get; }

    /// <summary>The target's name: "label" for a LIBSVM file's own.</summary>
    public string TargetName { get; }

    /// <summary>One name a feature. One that the file does not name is called by its place there, as "column 3".</summary>
    public IReadOnlyList<string> ColumnNames { get; }

    /// <summary>One label a sample, or null when the file has none.</summary>
    public IReadOnlyList<string>? RowLabels { get; }

    /// <summary>What was read and skipped.</summary>
    public ReadReport Report { get; private init; }

    internal MatrixData Table { get; }

    internal Indexing? Indexing { get; init; }

    /// <summary>The classes as a table spells them. Until they are coded, the target holds places in this list.</summary>
    internal IReadOnlyList<string>? ClassNames { get; init; }

    internal SampleData WithNotes(IEnumerable<string> notes) => new(Table, Target, TargetName)
    {
        Report = new ReadReport(Report.Path, Report.Summary, [.. Report.Notes, .. notes], Report.UnusedOptions, Report.UnknownColumns),
    };
}

/// <summary>An account of a read, for people. Its wording may change between versions.</summary>
public sealed class ReadReport
{
    internal ReadReport(
        string path,
        string summary,
        IReadOnlyList<string> notes,
        IReadOnlyList<string> unusedOptions,
        IReadOnlyList<string> unknownColumns)
    {
        Path = path;
        UnknownColumns = unknownColumns;
        Summary = summary;
        Notes = notes;
        UnusedOptions = unusedOptions;
    }

    /// <summary>One line: the path, the size, the target and the format.</summary>
    public string Summary { get; }

    /// <summary>
    /// One sentence for each thing that was skipped or decided. One that needs a look starts with "Warning".
    /// </summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The options that were set but mean nothing to this format, such as delimiter or index-base.</summary>
    public IReadOnlyList<string> UnusedOptions { get; }

    internal string Path { get; }

    /// <summary>The columns to ignore that the file lacks.</summary>
    internal IReadOnlyList<string> UnknownColumns { get; }

    /// <summary>The summary, and the notes indented below it.</summary>
    public override string ToString() => string.Join(Environment.NewLine + "  ", [Summary, .. Notes]);
}
