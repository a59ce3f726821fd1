using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Output;

/// <summary>Checks a program, and writes it in the format that its path's extension names.</summary>
internal static class ProgramWriter
{
    public static void Write(string path, ProgramData program)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(program);
        if (Objection(program) is { } objection)
        {
            throw new ArgumentException($"The program cannot be written: {objection}", nameof(program));
        }

        Action<TextWriter> write = FileName.Extension(path) switch
        {
            ".mps" or ".qps" => text => new MpsWriter(text, program).Write(),
            ".cbf" when program.Quadratic is null && program.QuadraticRows.Count == 0 =>
                text => new CbfWriter(text, program).Write(),
            ".cbf" => throw new DataFileException(
                path, "CBF cannot hold quadratic terms. End the name in .mps, which holds them and cones."),
            _ => throw new DataFileException(
                path, "the extension does not name a format for programs. End the name in .mps, .qps or .cbf."),
        };
        OutputFile.Write(path, file =>
        {
            using var text = new StreamWriter(MatrixWriter.Packed(path, file), bufferSize: 1 << 16);
            text.NewLine = "\n";
            write(text);
        });
    }

    private static string? Objection(ProgramData program)
    {
        int variables = program.Linear.Length, rows = program.Rows?.Rows ?? 0, entries = program.ConeRows?.Rows ?? 0;
        return (variables == 0 ? "Linear is empty, so there is no variable." : null)
            ?? Finite("Linear", program.Linear) ?? Finite("Constant", [program.Constant])
            ?? Intervals("Lower and Upper", program.Lower, program.Upper, variables)
            ?? Intervals("Low and High", program.Low, program.High, rows)
            ?? Columns("Rows", program.Rows, variables) ?? Columns("ConeRows", program.ConeRows, variables)
            ?? Symmetric("Quadratic", program.Quadratic, variables)
            ?? Names("RowNames", program.RowNames, rows) ?? Names("ColumnNames", program.ColumnNames, variables)
            ?? program.Cones.Select(cone => cone.Objection).FirstOrDefault(objection => objection is not null)
            ?? (program.Cones.Sum(cone => (long)cone.Size) != entries || program.ConeOffsets.Length != entries
                ? "ConeRows and ConeOffsets must have a row for each entry of Cones."
                : Finite("ConeOffsets", program.ConeOffsets))
            ?? QuadraticRows(program.QuadraticRows, rows, variables);
    }

    private static string? Finite(string name, ReadOnlySpan<double> values)
    {
        for (int k = 0; k < values.Length; k++)
        {
            if (!double.IsFinite(values[k]))
            {
                return $"entry {k} of {name} is not finite.";
            }
        }

        return null;
    }

    private static string? Intervals(string names, double[] low, double[] high, int count)
    {
        if (low.Length != count || high.Length != count)
        {
            return $"{names} must have {count} entries each, not {low.Length} and {high.Length}.";
        }

        int bad = Enumerable.Range(0, count)
            .FirstOrDefault(k => !(low[k] < double.PositiveInfinity && high[k] > double.NegativeInfinity), -1);
        return bad < 0 ? null : $"entry {bad} of {names} is NaN, or infinite on the wrong side.";
    }

    private static string? Names(string name, IReadOnlyList<string> names, int count) =>
        names.Count == 0 || names.Count == count ? null : $"{name} has {names.Count} entries, not {count}.";

    private static string? Columns(string name, SparseMatrix? matrix, int count) => matrix is null ? null
        : matrix.Columns != count ? $"{name} has {matrix.Columns} columns, not {count}."
        : Finite(name, matrix.Values.Span);

    private static string? Symmetric(string name, SparseMatrix? matrix, int count) =>
        Columns(name, matrix, count) ?? (matrix is null
            || (matrix.Rows == count && matrix.Entries().All(entry => matrix[entry.Column, entry.Row] == entry.Value))
                ? null
                : $"{name} is not symmetric. Give both of its triangles.");

    private static string? QuadraticRows(IReadOnlyList<QuadraticRow> terms, int rows, int variables) =>
        !Ascends([.. terms.Select(term => term.Row)], rows)
            ? "QuadraticRows must name rows of Rows in increasing order."
            : terms.Select(term => Ascends(term.Columns, variables)
                    ? Symmetric($"the quadratic of row {term.Row}", term.Quadratic, term.Columns.Length)
                    : $"the quadratic of row {term.Row} must name variables in increasing order.")
                .FirstOrDefault(objection => objection is not null);

    private static bool Ascends(int[] indices, int count) =>
        indices.Prepend(-1).Zip(indices.Append(count)).All(pair => pair.First < pair.Second);
}
