using Ucgs.Cli.Problems;
using Ucgs.IO;
using Ucgs.IO.Output;

namespace Ucgs.Cli.Output;

/// <summary>
/// The file of --named-out: a line for each variable, or a matrix with its rows and columns labelled.
/// </summary>
internal static class NamedFile
{
    public static void Write(string path, double[] point, Variables variables)
    {
        if (variables is not { IsTable: true, Shape: var (rows, columns) })
        {
            DataFile.WriteNamedVector(path, variables.FirstNames(point.Length), point);
            return;
        }

        MatrixWriter.WriteNamed(
            path, Labels(variables.Sides.Rows, rows), new DenseMatrix(rows, columns, point),
            Labels(variables.Sides.Columns, columns));
    }

    // Bare numbers would be read back as data.
    private static IReadOnlyList<string> Labels(IReadOnlyList<string>? given, int count) =>
        given ?? [.. Enumerable.Range(1, count).Select(number => $"x{number}")];
}
