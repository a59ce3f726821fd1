using System.Text.Json;

namespace Ucgs.Bench.Compare;

/// <summary>
/// Whole solves by the default method. Our time covers building the objective, the set and the solver as well as the
/// solve, except where a row says that the solver is reused. Every answer is judged by code that is not the solver's.
/// </summary>
internal static class SolveComparison
{
    private const double SecondsEachSide = 2;

    private static readonly TimeSpan PaperLimit = TimeSpan.FromSeconds(5), TightLimit = TimeSpan.FromSeconds(3);

    public static bool Run(Peers peers, string title, IEnumerable<ProblemGroup> groups)
    {
        if (!groups.Any())
        {
            return true;
        }

        Markdown.Table(
            title, "Problem", "Tolerance", "Inner", "Gradients", "Oracle calls", "Ucgs", "Input checks", "Error",
            "Peer", "Its time", "Its error", "Ratio");
        bool accurate = true;
        foreach (ProblemGroup group in groups)
        {
            if (group.IsAbsent)
            {
                Markdown.Row(group.Word, "its data is absent");
                continue;
            }

            foreach (SolveProblem problem in group.Problems())
            {
                accurate &= Compare(peers, problem);
            }
        }

        return accurate;
    }

    private static bool Compare(Peers peers, SolveProblem problem)
    {
        // Half of our samples come before the peer's and half after, since a shared machine's speed drifts.
        using var trial = new Trial(problem);
        trial.Sample(SecondsEachSide);
        void CheckFinite() => Array.ForEach(problem.Matrices, matrix => matrix.Values.RequireFinite(matrix.Name));
        double checkSeconds = Timing.Race(0.1, problem.Checks ?? CheckFinite)[0];
        Verdict verdict = Judge(peers, problem, trial.Answer);
        trial.Sample(SecondsEachSide);

        SolveResult result = trial.Result;
        bool accurate = result.Status == SolveStatus.Converged
            && verdict.Error <= problem.Tolerance && verdict.Violation <= 1e-10;
        object[] ours =
        [
            problem.Title, $"{problem.Tolerance:0e0}", trial.Inner, result.GradientEvaluations,
            result.LinearOptimizations, Timing.Format(trial.Seconds), Timing.Format(checkSeconds),
            verdict.Cell(accurate, result.Status),
        ];

        // The peers here include their set-up, so a solver that is reused races none.
        if (verdict.Peers is [] || problem.ReusesSolver)
        {
            Markdown.Row([.. ours, verdict.Note ?? "", "", "", ""]);
            return accurate;
        }

        foreach (PeerRun peer in verdict.Peers)
        {
            string ratio = accurate ? RatioOf(peer, trial.Seconds, problem.Tolerance) : "";
            Markdown.Row([.. ours, peer.Name, Timing.Format(peer.Seconds), $"{peer.Error:0e0}", ratio]);
        }

        return accurate;
    }

    private static string RatioOf(PeerRun peer, double seconds, double tolerance)
    {
        string ratio = Timing.Ratio(peer.Seconds, seconds);
        return peer.Stopped ? $"over {ratio}" : peer.Error <= tolerance ? ratio : "not reached";
    }

    private static Verdict Judge(Peers peers, SolveProblem problem, double[] answer)
    {
        Array.ForEach(problem.Matrices, matrix => peers.Put(matrix.Name, matrix.Values));
        Array.ForEach(problem.Vectors, vector => peers.Put<double>(vector.Name, vector.Values));
        peers.Put<double>("x", answer);
        var x = new double[answer.Length];
        if (problem.NeedsTightPoint)
        {
            SolverOptions tight = problem.Options with { Tolerance = 1e-5 * problem.Tolerance, TimeLimit = TightLimit };
            problem.BuildAndSolve(tight, x);
            peers.Put<double>("tight", x);
        }

        if (problem.BesidePaper)
        {
            PeerRun run = RunPaper(problem, x);
            peers.Put<byte>("paper.json", JsonSerializer.SerializeToUtf8Bytes(run, JsonSerializerOptions.Web));
            peers.Put<double>("paper", x);
        }

        return peers.Ask(problem.Task, problem.Tolerance, problem.Radius);
    }

    // The run's error is left for the judge to fill in.
    private static PeerRun RunPaper(SolveProblem problem, double[] x)
    {
        SolverOptions options = problem.Options with
        {
            Method = Method.Paper,
            TimeLimit = PaperLimit,
            MaxIterations = int.MaxValue,
        };
        SolveResult result = default;
        void Solve() => result = problem.BuildAndSolve(options, x);
        double seconds = Timing.Once(Solve);
        if (result.Status != SolveStatus.Converged)
        {
            string name = $"`Method.Paper`: {result.Status} at a gap of {result.Gap:0e0}";
            return new PeerRun(name, seconds, 0, Stopped: true);
        }

        return new PeerRun("`Method.Paper`", seconds < 1 ? Timing.Median(Solve) : seconds, 0);
    }
}
