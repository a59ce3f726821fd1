using Ucgs.IO.Input;
using Ucgs.IO.Programs;
using Ucgs.Kernels;

namespace Ucgs.IO.Output;

/// <summary>Writes the Conic Benchmark Format, where every constraint is an entry of Ax + b in some domain.</summary>
internal sealed class CbfWriter(TextWriter text, ProgramData program)
{
    private readonly List<(string Name, int Size)> variableDomains = [], rowDomains = [];
    private readonly List<(int Row, int Column, double Value)> coefficients = [];
    private readonly List<double> constants = [];
    private readonly Dictionary<double, int> exponents = [];

    public void Write()
    {
        AddBounds();
        for (int i = 0; i < program.Low.Length; i++)
        {
            AddInterval(program.Low[i], program.High[i], Terms(program.Rows!, i));
        }

        AddCones();
        text.WriteLine("VER\n3");
        Section("POWCONES", $"{exponents.Count} {2 * exponents.Count}", exponents.Count, exponents
            .OrderBy(pair => pair.Value).Select(pair => $"2\n{Wording.Value(pair.Key)}\n{Wording.Value(1 - pair.Key)}"));
        text.WriteLine($"\nOBJSENSE\n{(program.Maximize ? "MAX" : "MIN")}");
        Domains("VAR", variableDomains);
        Domains("CON", rowDomains);
        Vector("OBJACOORD", program.Linear);
        Section("OBJBCOORD", Wording.Value(program.Constant), program.Constant == 0 ? 0 : 1, []);
        Section("ACOORD", $"{coefficients.Count}", coefficients.Count,
            coefficients.Select(entry => $"{entry.Row} {entry.Column} {Wording.Value(entry.Value)}"));
        Vector("BCOORD", constants);
    }

    private static IEnumerable<(int Column, double Value)> Terms(SparseMatrix matrix, int row)
    {
        for (int k = matrix.RowStarts.Span[row]; k < matrix.RowStarts.Span[row + 1]; k++)
        {
            yield return (matrix.ColumnIndices.Span[k], matrix.Values.Span[k]);
        }
    }

    private static void Extend(List<(string Name, int Size)> domains, string name)
    {
        if (domains is [.., var last] && last.Name == name)
        {
            domains[^1] = (name, last.Size + 1);
        }
        else
        {
            domains.Add((name, 1));
        }
    }

    // A bound of 0 is the variable's domain, and any other is a row.
    private void AddBounds()
    {
        for (int j = 0; j < program.Linear.Length; j++)
        {
            (double lower, double upper) = (program.Lower[j], program.Upper[j]);
            Extend(variableDomains, lower == 0 ? (upper == 0 ? "L=" : "L+") : upper == 0 ? "L-" : "F");
            AddInterval(
                lower == 0 ? double.NegativeInfinity : lower, upper == 0 ? double.PositiveInfinity : upper, [(j, 1)]);
        }
    }

    private void AddInterval(double low, double high, IEnumerable<(int Column, double Value)> terms)
    {
        if (double.IsFinite(low))
        {
            Extend(rowDomains, low == high ? "L=" : "L+");
            AddRow(terms, -low);
        }

        if (double.IsFinite(high) && low != high)
        {
            Extend(rowDomains, "L-");
            AddRow(terms, -high);
        }
    }

    private void AddCones()
    {
        int first = 0;
        foreach (ProgramCone cone in program.Cones)
        {
            if (cone.Kind == ProgramConeKind.Power)
            {
                exponents.TryAdd(cone.Exponent, exponents.Count);
            }

            string name = cone.Kind switch
            {
                ProgramConeKind.SecondOrder => "Q",
                ProgramConeKind.Rotated => "QR",
                ProgramConeKind.Exponential => "EXP",
                _ => $"@{exponents[cone.Exponent]}:POW",
            };
            rowDomains.Add((name, cone.Size));
            for (int k = 0; k < cone.Size; k++)
            {
                int row = first + ConeDomain.PlaceOf(cone.Kind, k);
                AddRow(Terms(program.ConeRows!, row), program.ConeOffsets[row]);
            }

            first += cone.Size;
        }
    }

    private void AddRow(IEnumerable<(int Column, double Value)> terms, double constant)
    {
        coefficients.AddRange(terms.Select(term => (constants.Count, term.Column, term.Value)));
        constants.Add(constant);
    }

    private void Domains(string name, List<(string Name, int Size)> domains) =>
        Section(name, $"{domains.Sum(domain => domain.Size)} {domains.Count}", domains.Count,
            domains.Select(domain => $"{domain.Name} {domain.Size}"));

    private void Vector(string name, IReadOnlyList<double> values)
    {
        int[] places = [.. Enumerable.Range(0, values.Count).Where(k => values[k] != 0)];
        Section(name, $"{places.Length}", places.Length, places.Select(k => $"{k} {Wording.Value(values[k])}"));
    }

    private void Section(string name, string header, int count, IEnumerable<string> lines)
    {
        foreach (string line in count == 0 ? [] : lines.Prepend($"\n{name}\n{header}"))
        {
            text.WriteLine(line);
        }
    }
}
