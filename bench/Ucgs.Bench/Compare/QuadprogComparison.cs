using static Ucgs.Bench.Timing;

namespace Ucgs.Bench.Compare;

/// <summary>Constrained portfolios and control steps on a reused solver, beside R's quadprog.</summary>
internal static class QuadprogComparison
{
    private const double PortfolioTolerance = 1e-11, ControlTolerance = 1e-9, Feasibility = 1e-9;

    public static bool Portfolios(Peers peers)
    {
        Markdown.Table(
            $"Constrained portfolios, at {PortfolioTolerance:0e0}", "Problem", "Set-up", "Set-up and a solve",
            "Cold solve", "Error", "quadprog", "Its error", "Ratio", "Ratio if it is given Q's factor");
        if (!File.Exists(SolveProblems.Port5) || !File.Exists(StepProblem.Port5Means))
        {
            Markdown.Row("constrained", "its data is absent");
            return true;
        }

        bool accurate = true;
        foreach (StepProblem problem in StepProblem.Portfolios())
        {
            accurate &= Portfolio(peers, problem);
        }

        return accurate;
    }

    public static bool Controllers(Peers peers)
    {
        Markdown.Table(
            $"Control steps, at {ControlTolerance:0e0}", "Controller", "Way", "Set-up", "Set-up and a solve",
            "Median step", "Worst error", "quadprog's median step", "Its worst error", "Median ratio", "Worst ratio",
            "Median ratio if it is given Q's factor", "Steps that it refused");
        bool accurate = Controller(peers, "lipmwalk");
        accurate &= Controller(peers, "whlipbal");
        return accurate;
    }

    private static bool Portfolio(Peers peers, StepProblem problem)
    {
        SolverOptions options = OptionsAt(PortfolioTolerance);
        using var trial = new StepTrial(problem, options, warm: false);
        Verdict verdict = Measure(peers, problem, trial)[0];
        bool accurate = IsAccurate(trial, verdict, PortfolioTolerance);
        double seconds = trial.Median(0);
        string RatioOf(PeerRun run) => Ratio(run.Seconds, seconds);
        string[] theirs = verdict.Peers is [var plain, var factored]
            ? [Format(plain.Seconds), $"{plain.Error:0e0}", RatioOf(plain), RatioOf(factored)]
            : [verdict.Note!, "", "", ""];
        string error = verdict.Cell(accurate, trial.Status);
        Markdown.Row([problem.Title, .. SetUp(problem, options), Format(seconds), error, .. theirs]);
        return accurate;
    }

    private static bool Controller(Peers peers, string name)
    {
        if (StepProblem.Controller(name) is not { } problem)
        {
            Markdown.Row(name, "its data is absent");
            return true;
        }

        SolverOptions options = OptionsAt(ControlTolerance);
        using var cold = new StepTrial(problem, options, warm: false);
        using var warm = new StepTrial(problem, options, warm: true);
        Verdict[] verdicts = Measure(peers, problem, cold, warm);
        var worst = new Verdict(verdicts.Max(step => step.Error), verdicts.Max(step => step.Violation), []);
        string[] setUp = SetUp(problem, options);
        bool Report(string way, StepTrial trial, int first)
        {
            int[] steps = [.. Enumerable.Range(first, problem.Steps - first)];
            bool accurate = IsAccurate(trial, worst, ControlTolerance);
            string median = Format(Percentile(steps.Select(trial.Median), 0.5));
            string error = worst.Cell(accurate, trial.Status);
            Markdown.Row([name, way, .. setUp, median, error, .. Against(trial, verdicts, steps)]);
            return accurate;
        }

        // The first step has no step before it from which to start.
        bool accurate = Report("update and cold solve", cold, first: 0);
        accurate &= Report("update and `Resolve`", warm, first: 1);
        return accurate;
    }

    private static string[] Against(StepTrial trial, Verdict[] verdicts, int[] steps)
    {
        int[] solved = [.. steps.Where(step => verdicts[step].Peers is not [])];
        if (solved is [])
        {
            return [verdicts[0].Note!, "", "", "", "", ""];
        }

        double RatioAt(int step, int peer) => verdicts[step].Peers[peer].Seconds / trial.Median(step);
        string MedianRatio(int peer) => Ratio(Percentile(solved.Select(step => RatioAt(step, peer)), 0.5), 1);
        PeerRun[] runs = [.. solved.Select(step => verdicts[step].Peers[0])];
        int worst = solved.MinBy(step => RatioAt(step, 0));
        return
        [
            Format(Percentile(runs.Select(run => run.Seconds), 0.5)), $"{runs.Max(run => run.Error):0e0}",
            MedianRatio(0), $"{Ratio(RatioAt(worst, 0), 1)} at step {worst}", MedianRatio(1),
            solved.Length == steps.Length ? "none" : string.Join(", ", steps.Except(solved)),
        ];
    }

    // Half of our samples come before the peer's and half after, since a shared machine's speed drifts.
    private static Verdict[] Measure(Peers peers, StepProblem problem, params StepTrial[] trials)
    {
        Array.ForEach(trials, trial => trial.Sample());
        Verdict[] verdicts = problem.Judge(peers, [.. trials.SelectMany(trial => trial.Answers)]);
        Array.ForEach(trials, trial => trial.Sample());
        return verdicts;
    }

    // A first solve may finish preparations that later ones reuse, so the set-up is also timed with one.
    private static string[] SetUp(StepProblem problem, SolverOptions options)
    {
        UcgsSolver Build()
        {
            (Quadratic objective, Polyhedron set) = problem.Build();
            return new UcgsSolver(objective, set, options);
        }

        var x = new double[problem.Q.Rows];
        void BuildAndSolve()
        {
            using UcgsSolver solver = Build();
            solver.Solve(x);
        }

        return [.. Race(0.3, () => Build().Dispose(), BuildAndSolve).Select(Format)];
    }

    private static SolverOptions OptionsAt(double tolerance) =>
        new() { Tolerance = tolerance, Backend = Backend.Managed };

    private static bool IsAccurate(StepTrial trial, Verdict verdict, double tolerance) =>
        trial.Status == SolveStatus.Converged && verdict.Error <= tolerance && verdict.Violation <= Feasibility;
}
