using System.Globalization;
using Ucgs.IO;
using static Ucgs.Bench.Compare.SolveProblems;

namespace Ucgs.Bench.Programs;

/// <summary>The public collections. Each is a folder of the data, with its optima in optima.csv.</summary>
internal static class Collections
{
    public static readonly string[] Words = ["qp", "qp-large", "conic", "lp"];

    public static string TitleOf(string word) => word switch
    {
        "qp" => "Quadratic programs of Maros and Mészáros",
        "qp-large" => "Larger quadratic programs of Maros and Mészáros",
        "conic" => "Conic programs of CBLIB",
        _ => "Linear programs of Netlib",
    };

    public static bool Has(string path) =>
        path.Split('/') is [var word, var name] && Words.Contains(word) && List(word).Any(entry => entry.Name == name);

    public static IEnumerable<ProgramProblem> Read(string word, Func<string, bool> isWanted)
    {
        foreach ((string name, string path, double optimum) in List(word).Where(entry => isWanted(entry.Name)))
        {
            ProgramData data = DataFile.ReadProgram(path);
            var problem = data.Maximize
                ? new ProgramProblem(name, Negated(data), double.IsFinite(optimum) ? -optimum : optimum)
                : new ProgramProblem(name, data, optimum);
            yield return word == "conic" ? problem with { Doubt = 1e-5 } : problem;
        }
    }

    private static IEnumerable<(string Name, string Path, double Optimum)> List(string word)
    {
        (string optima, string infeasible) = (Data($"{word}/optima.csv"), Data($"{word}/infeasible"));
        string[] lines = File.Exists(optima) ? File.ReadAllLines(optima) : [];
        foreach (string[] fields in lines.Skip(1).Select(line => line.Split(',')))
        {
            double optimum = fields[1] == "infeasible"
                ? double.PositiveInfinity
                : double.Parse(fields[1], CultureInfo.InvariantCulture);
            yield return (fields[0], Directory.GetFiles(Data(word), $"{fields[0]}.*")[0], optimum);
        }

        foreach (string path in (Directory.Exists(infeasible) ? Directory.GetFiles(infeasible) : []).Order())
        {
            yield return (Path.GetFileName(path).Split('.')[0], path, double.PositiveInfinity);
        }
    }

    private static ProgramData Negated(ProgramData data) => new()
    {
        Quadratic = data.Quadratic is { } q
            ? new SparseMatrix(q.Rows, q.Columns, q.RowStarts, q.ColumnIndices, Negated(q.Values.ToArray()))
            : null,
        Linear = Negated(data.Linear),
        Constant = -data.Constant,
        Rows = data.Rows,
        Low = data.Low,
        High = data.High,
        Lower = data.Lower,
        Upper = data.Upper,
        ConeRows = data.ConeRows,
        ConeOffsets = data.ConeOffsets,
        Cones = data.Cones,
    };

    private static double[] Negated(double[] values) => Array.ConvertAll(values, value => -value);
}
