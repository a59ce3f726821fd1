using System.Diagnostics;
using Ucgs.Bench.Compare;
using static Ucgs.Bench.Timing;

namespace Ucgs.Bench.Programs;

/// <summary>Times a solver that is kept: its set-up, and its steps, each an update and a solve.</summary>
internal sealed class StepRace(Peers? peers)
{
    private const double SetUpSeconds = 0.6;

    public bool Run(string title, string peer, IEnumerable<StepProblem> problems)
    {
        string[] theirs =
            peers is null ? [] : [peer, "Its setting", "Ratio", "Worst step's ratio", "Ratio at its 1e-6"];
        Markdown.Table($"{title}, at 1e-6", ["Problem", "Work", "Error", "Ucgs", .. theirs]);
        bool[] accurate = [.. problems.Select(problem => Race(problem, peer))];
        if (accurate is [])
        {
            Markdown.Row("its data is absent");
        }

        return !accurate.Contains(false);
    }

    private static double Median(IEnumerable<double> values) => Percentile(values, 0.5);

    // A set leaves its preparations to the first solve, so the set-up is all that comes beyond a second cold one.
    private static (double SetUp, double FirstSolve) TimeSetUp(StepProblem problem, SolverOptions options)
    {
        (var x, List<(double First, double Second)> samples) = (new double[problem.Q.Rows], []);
        for (long start = Stopwatch.GetTimestamp(); samples.Count < 5 || Since(start) < SetUpSeconds;)
        {
            long began = Stopwatch.GetTimestamp();
            (Quadratic objective, ConicSet set) = problem.BuildConic();
            using var solver = new UcgsSolver(objective, set, options);
            solver.Solve(x);
            samples.Add((Since(began), Once(() => solver.Solve(x))));
        }

        double setUp = Median(samples.Select(sample => sample.First - sample.Second));
        return (Math.Max(0, setUp), Median(samples.Select(sample => sample.First)));
    }

    private bool Race(StepProblem problem, string peer)
    {
        SolverOptions options = ProgramRows.Options(problem.Floor);
        using var cold = new StepTrial(problem, options, warm: false);
        using StepTrial? warm = problem.Steps > 1 ? new StepTrial(problem, options, warm: true) : null;
        StepTrial[] trials = warm is null ? [cold] : [cold, warm];

        // Half of our samples come before the peer's and half after, since a shared machine's speed drifts.
        Array.ForEach(trials, trial => trial.Sample());
        Finding? finding = peers is null ? null : Ask(peers, problem, peer, trials);
        Array.ForEach(trials, trial => trial.Sample());

        bool accurate = true;
        foreach ((int way, StepTrial trial) in trials.Index())
        {
            // The first step has no step before it from which to start.
            IEnumerable<int> steps = Enumerable.Range(way, problem.Steps - way);
            string work =
                problem.Steps == 1 ? "cold solve" : way == 0 ? "update and cold solve" : "update and `Resolve`";
            foreach (IGrouping<bool, int> kind in steps.GroupBy(step => finding?.Empty[step] ?? cold.IsEmpty(step)))
            {
                accurate &= Report(
                    problem.Title, kind.Key ? $"{work}, infeasible" : work, trial, finding?.Ways[way], kind);
            }
        }

        (double setUp, double first) = TimeSetUp(problem, options);
        Row("set-up and the first solve", first, finding?.FirstSolve);
        Row("set-up", setUp, finding?.SetUp);
        return accurate;

        void Row(string work, double ours, double? seconds) => Markdown.Row(
            [problem.Title, work, "", Format(ours),
                .. seconds is { } own ? new[] { Format(own), "", Ratio(own, ours), "", "" } : []]);
    }

    private static Finding Ask(Peers peers, StepProblem problem, string peer, StepTrial[] trials)
    {
        ProgramProblem.Put(peers, problem.First);
        peers.Put<double>("linears", [.. problem.Linears.SelectMany(linear => linear)]);
        peers.Put<double>("lows", [.. Enumerable.Range(0, problem.Steps).SelectMany(problem.LowAt)]);
        peers.Put<double>("highs", [.. problem.Highs.SelectMany(high => high)]);
        peers.Put<double>("x", [.. trials.SelectMany(trial => trial.Points())]);
        return peers.Ask<Finding>("races.stream", peer, problem.Floor);
    }

    private static bool Report(string title, string work, StepTrial trial, Way? way, IGrouping<bool, int> steps)
    {
        SolveStatus expected = steps.Key ? SolveStatus.Infeasible : SolveStatus.Converged;
        SolveStatus status = steps.Select(trial.StatusOf).FirstOrDefault(one => one != expected, expected);
        Judgement[] each = [.. steps.Select(step => way?.Ours[step] ?? new Judgement(0, 0))];
        var worst = new Judgement(each.Max(step => step.Error), each.Max(step => step.Violation));
        bool accurate = status == expected && worst.IsWithin(doubt: 0);
        string error = accurate && (steps.Key || way is null) ? $"{status}" : worst.Cell(accurate, status);
        double ours = Median(steps.Select(trial.Median));
        string[] theirs = [];
        if (way is not null)
        {
            double seconds = Median(steps.Select(step => way.Seconds[step]));
            double least = steps.Min(step => way.Seconds[step] / trial.Median(step));
            double nominal = Median(steps.Select(step => way.Nominal[step]));
            theirs = [Format(seconds), $"{way.Setting}", Ratio(seconds, ours), Ratio(least, 1), Ratio(nominal, ours)];
        }

        Markdown.Row([title, work, error, Format(ours), .. theirs]);
        return accurate;
    }

    /// <summary>
    /// Cold or warm: the judgement of each of our steps, and the peer's times at its setting and at 1e-6.
    /// </summary>
    private sealed record Way(Judgement[] Ours, double[] Seconds, double[] Nominal, PeerSetting Setting);

    private sealed record Finding(bool[] Empty, Way[] Ways, double SetUp, double FirstSolve);
}
