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
}

/// <summary>Samples read from a file: a row of features and a target for each.</summary>
public sealed class SampleData
{
    internal SampleData(MatrixData features, double[] target, string targetName)
    {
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
    public ReadReport Report { get; }
}

/// <summary>An account of a read, for people. Its wording may change between versions.</summary>
public sealed class ReadReport
{
    internal ReadReport(string summary, IReadOnlyList<string> notes, IReadOnlyList<string> unusedOptions)
    {
        Summary = summary;
        Notes = notes;
        UnusedOptions = unusedOptions;
    }

    /// <summary>One line: the path, the size, the target and the format.</summary>
    public string Summary { get; }

    /// <summary>One sentence for each thing that was skipped or decided.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The options that were set but mean nothing to this format: delimiter, decimal, header, encoding, index-base or features.</summary>
    public IReadOnlyList<string> UnusedOptions { get; }

    /// <summary>The summary, and the notes indented below it.</summary>
    public override string ToString() => string.Join(Environment.NewLine + "  ", [Summary, .. Notes]);
}
