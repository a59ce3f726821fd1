using System.Globalization;
using Ucgs.IO;
using static Ucgs.Bench.Timing;

namespace Ucgs.Bench.Compare;

/// <summary>
/// The quadratic programs of Maros and Mészáros, judged by their published optima. Our time covers everything but
/// reading the file. The peer is the prototype multipliers.py, where it is present.
/// </summary>
internal static class ProgramComparison
{
    private const double Tolerance = 1e-6, Reach = 1e7, Feasibility = 1e-9;

    // The optima are published to eight digits.
    private const double PublishedRounding = 5e-8;

    private static readonly SolverOptions Options = new()
    {
        Tolerance = Tolerance,
        RelativeTolerance = Tolerance,
        Backend = Backend.Managed,
        TimeLimit = TimeSpan.FromSeconds(5),
    };

    public static bool Run(Peers peers, bool printEach)
    {
        string optima = SolveProblems.Data("qp/optima.csv");
        if (!File.Exists(optima))
        {
            Console.WriteLine("\nThe data of the quadratic programs is absent, so they were skipped.");
            return true;
        }

        if (printEach)
        {
            Markdown.Table(
                "Each quadratic program", "Problem", "Variables", "Rows", "Status", "Relative error", "Violation",
                "Ucgs", "multipliers.py", "Ratio");
        }

        List<Outcome> outcomes = [];
        foreach (string[] fields in File.ReadLines(optima).Skip(1).Select(line => line.Split(',')))
        {
            outcomes.Add(Compare(peers, fields[0], double.Parse(fields[1], CultureInfo.InvariantCulture), printEach));
        }

        Summarise(outcomes);
        return outcomes.TrueForAll(outcome => outcome.Certified);
    }

    private static Outcome Compare(Peers peers, string name, double optimum, bool print)
    {
        string path = SolveProblems.Data($"qp/{name}.QPS");
        ProgramData program = DataFile.ReadProgram(path);
        var x = new double[program.Linear.Length];
        SolveResult result = default;
        void Solve()
        {
            var set = new Polyhedron(
                x.Length, program.Rows, program.Low, program.High, program.Lower, program.Upper, reach: Reach);
            using var solver = new UcgsSolver(new Quadratic(program.Quadratic!, program.Linear), set, Options);
            result = solver.Solve(x);
        }

        double first = Once(Solve);
        double seconds = first > 1 ? first : Race(0.05, Solve)[0];
        Finding finding = Judge(peers, path, program, x);
        double error = (finding.Value + program.Constant - optimum) / Math.Max(1, Math.Abs(finding.Value));
        bool certified = result.Status == SolveStatus.Converged
            && Math.Abs(error) <= Tolerance + PublishedRounding && finding.Violation <= Feasibility;
        if (print)
        {
            double theirs = finding.Peer?.Seconds ?? double.NaN;
            Markdown.Row(
                name, x.Length, program.Low.Length, certified ? "certified" : $"FAILED: {result.Status}",
                $"{error:0e0}", $"{finding.Violation:0e0}", Format(seconds),
                Format(theirs) + (finding.Peer is { Stopped: true } ? ", not certified" : ""), Ratio(theirs, seconds));
        }

        return new Outcome(name, certified, seconds, finding);
    }

    private static Finding Judge(Peers peers, string path, ProgramData program, double[] x)
    {
        peers.Put("Q", program.Quadratic!);
        peers.Put("A", program.Rows!);
        peers.Put<double>("c", program.Linear);
        peers.Put<double>("low", program.Low);
        peers.Put<double>("high", program.High);
        peers.Put<double>("lower", program.Lower);
        peers.Put<double>("upper", program.Upper);
        peers.Put<double>("x", x);
        return peers.Ask<Finding>("programs.collection", path);
    }

    private static void Summarise(List<Outcome> outcomes)
    {
        Markdown.Table(
            "Quadratic programs, at 1e-6", "Certified", "Worst row violation", "Ucgs, geometric mean",
            "multipliers.py certified", "Its geometric mean", "Ratio of the means", "Worst ratio");
        double ours = GeometricMean(outcomes.Select(outcome => outcome.Seconds));
        string[] theirs = ["absent", "", "", ""];
        if (outcomes.TrueForAll(outcome => outcome.Finding.Peer is not null))
        {
            PeerRun[] runs = [.. outcomes.Select(outcome => outcome.Finding.Peer!)];
            double mean = GeometricMean(runs.Select(run => run.Seconds));
            Outcome worst = outcomes.MinBy(outcome => outcome.Finding.Peer!.Seconds / outcome.Seconds)!;
            string worstRatio = $"{Ratio(worst.Finding.Peer!.Seconds, worst.Seconds)} on {worst.Name}";
            theirs = [$"{runs.Count(run => !run.Stopped)}", Format(mean), Ratio(mean, ours), worstRatio];
        }

        string[] failed = [.. outcomes.Where(outcome => !outcome.Certified).Select(outcome => outcome.Name)];
        string count = $"{outcomes.Count - failed.Length} of {outcomes.Count}";
        count += failed is [] ? "" : $"; FAILED: {string.Join(", ", failed)}";
        Markdown.Row([count, $"{outcomes.Max(outcome => outcome.Finding.Violation):0e0}", Format(ours), .. theirs]);
    }

    private static double GeometricMean(IEnumerable<double> values) => Math.Exp(values.Average(Math.Log));

    private sealed record Finding(double Value, double Violation, PeerRun? Peer);

    private sealed record Outcome(string Name, bool Certified, double Seconds, Finding Finding);
}
