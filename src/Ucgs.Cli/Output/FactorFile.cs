using Ucgs.Cli.Problems;
using Ucgs.IO;
using Ucgs.Sets;

namespace Ucgs.Cli.Output;

/// <summary>
/// The table of --factors: a line for each term, with its singular value, its left vector and its right one.
/// </summary>
internal static class FactorFile
{
    public static void Write(string path, IReadOnlyList<SpectralFactor> terms, Variables variables)
    {
        (int rows, int columns) = variables.Shape!.Value;
        string[] names =
        [
            "value",
            .. Enumerable.Range(0, rows).Select(row => $"u[{variables.RowName(row)}]"),
            .. Enumerable.Range(0, columns).Select(column => $"v[{variables.ColumnName(column)}]"),
        ];

        // A zero matrix has no term, but a table needs a line.
        int lines = Math.Max(1, terms.Count);
        var values = new double[lines * names.Length];
        foreach ((int line, SpectralFactor term) in terms.Index())
        {
            int first = line * names.Length;
            values[first] = term.Value;
            term.Left.CopyTo(values.AsMemory(first + 1));
            term.Right.CopyTo(values.AsMemory(first + 1 + rows));
        }

        DataFile.WriteMatrix(path, new DenseMatrix(lines, names.Length, values), names);
    }
}
