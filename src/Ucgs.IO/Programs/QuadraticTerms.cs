using Ucgs.IO.Formats;
using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Programs;

/// <summary>
/// The entries of Q. QUADOBJ lists one triangle, QMATRIX and QCMATRIX both, and writers differ on QSECTION.
/// </summary>
internal sealed class QuadraticTerms(string section, int line)
{
    private readonly Dictionary<(int Row, int Column), double> entries = [];
    private int repeats;

    public void Add(int row, int column, double value)
    {
        repeats += entries.TryGetValue((row, column), out double earlier) ? 1 : 0;
        entries[(row, column)] = earlier + value;
    }

    /// <summary>Adds a term of x'Qx, which for two variables is half in each triangle.</summary>
    public void AddProduct(int first, int second, double value)
    {
        entries[(first, second)] = entries.GetValueOrDefault((first, second)) + (value / 2);
        entries[(second, first)] = entries.GetValueOrDefault((second, first)) + (value / 2);
    }

    public SparseMatrix? ToMatrix(ReadRequest request, int size) => ToMatrix(request, size, index => index, 1);

    /// <summary>The terms as those of a row, over the variables that they name.</summary>
    public QuadraticRow? ToRow(ReadRequest request, int row)
    {
        int[] named = [.. entries.Keys.SelectMany(key => new[] { key.Row, key.Column }).Distinct().Order()];

        // QSECTION means x'Qx/2 in a row as it does in the objective, and QCMATRIX has no half.
        double scale = section == "QSECTION" ? 0.5 : 1;
        return ToMatrix(request, named.Length, index => Array.BinarySearch(named, index), scale) is { } matrix
            ? new QuadraticRow(row, named, matrix) { Line = line }
            : null;
    }

    private SparseMatrix? ToMatrix(ReadRequest request, int size, Func<int, int> place, double scale)
    {
        bool hasBoth = HasBothTriangles(request);
        var matrix = new Triplets(2 * entries.Count);
        foreach (((int row, int column), double value) in entries)
        {
            bool isMirrored = entries.TryGetValue((column, row), out double mirror);
            double mean = value == mirror ? value : (value / 2) + (mirror / 2);
            double entry = scale * (row == column || hasBoth ? mean : value + mirror);
            if (!double.IsFinite(entry))
            {
                throw request.Error($"entries of {section} add up to a number that is not finite.", line);
            }

            matrix.Add(place(row), place(column), entry);
            if (!isMirrored)
            {
                matrix.Add(place(column), place(row), entry);
            }

            repeats += isMirrored && !hasBoth && row < column ? 1 : 0;
        }

        if (repeats > 0)
        {
            request.Note($"Added {Wording.Count(repeats, "repeated term")} of {section} to earlier ones.");
        }

        return entries.Values.Any(value => value != 0) ? matrix.ToMatrix(request, size, size) : null;
    }

    // Taking one layout for the other would double or halve every product of two variables.
    private bool HasBothTriangles(ReadRequest request)
    {
        (int Row, int Column)[] products = [.. entries.Keys.Where(key => key.Row != key.Column && entries[key] != 0)];
        bool looksFull = products.All(key => entries.ContainsKey((key.Column, key.Row)));
        bool looksHalf = !products.Any(key => entries.ContainsKey((key.Column, key.Row)));
        return section switch
        {
            "QUADOBJ" when looksFull && !looksHalf => throw request.Error(
                "QUADOBJ holds one triangle of Q, but this one lists both. Name the section QMATRIX.", line),
            "QMATRIX" when looksHalf && !looksFull => throw request.Error(
                "QMATRIX holds both triangles of Q, but this one lists only one. Name the section QUADOBJ.", line),
            _ => section is "QMATRIX" or "QCMATRIX" || looksFull,
        };
    }
}
