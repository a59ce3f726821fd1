using System.Diagnostics;
using Ucgs.Bench.Compare;
using static Ucgs.Bench.Timing;

namespace Ucgs.Bench.Programs;

/// <summary>Times set-up and one solve, on both sides. Reading the file is left out.</summary>
internal sealed class ProgramRace(Peers? peers)
{
    private const double SampleSeconds = 0.15, SlowSeconds = 1.5;

    public bool Run(string title, string peer, IEnumerable<ProgramProblem> problems)
    {
        string[] theirs = peers is null ? [] : [peer, "Its setting", "Ratio"];
        Markdown.Table(
            $"{title}, at 1e-6, set-up included", ["Problem", "Variables", "Rows", "Error", "Ucgs", .. theirs]);
        Outcome[] outcomes = [.. problems.Select(problem => Race(problem, peer))];
        if (outcomes is [])
        {
            Markdown.Row("its data is absent");
        }

        Summarise("with an optimum", [.. outcomes.Where(outcome => !outcome.IsEmpty)]);
        Summarise("with no point", [.. outcomes.Where(outcome => outcome.IsEmpty)]);
        return outcomes.All(outcome => outcome.Accurate);
    }

    private static double GeometricMean(IEnumerable<double> values) => Math.Exp(values.Average(Math.Log));

    // With no peer there is no judge of the point either, only the value that we report.
    private static Judgement JudgeAlone(ProgramProblem problem, SolveResult result) => new(
        problem.Optimum switch
        {
            null or double.PositiveInfinity => 0,
            double optimum => Math.Abs(result.Value - optimum) / Math.Max(problem.Floor, Math.Abs(optimum)),
        },
        0);

    private Outcome Race(ProgramProblem problem, string peer)
    {
        (double[] x, SolveResult result, SolverOptions options) = ([], default, ProgramRows.Options(problem.Floor));
        void Solve()
        {
            (IObjective objective, IFeasibleSet set) = problem.Build();
            using var solver = new UcgsSolver(objective, set, options);
            x = x is [] ? new double[set.Dimension] : x;
            result = solver.Solve(x);
        }

        List<double> samples = [];
        void Sample()
        {
            long began = Stopwatch.GetTimestamp();
            do
            {
                samples.Add(Once(Solve));
            }
            while (Since(began) < SampleSeconds);
        }

        // The first solve also compiles, which only a slow one hides. The others come before and after the peer's,
        // since a shared machine's speed drifts.
        double first = Once(Solve);
        Action sample = first > SlowSeconds ? () => samples.Add(first) : Sample;
        sample();
        Finding? finding = null;
        if (peers is not null)
        {
            ProgramProblem.Put(peers, problem.Data);
            peers.Put<double>("x", result.HasPoint ? problem.Lift(x) : []);
            finding =
                peers.Ask<Finding>("races.program", peer, problem.Optimum ?? double.NaN, problem.Floor, problem.Doubt);
        }

        sample();
        double seconds = Percentile(samples, 0.49);
        bool isEmpty = problem.Optimum is double.PositiveInfinity;
        Judgement ours = finding?.Ours ?? JudgeAlone(problem, result);
        bool accurate =
            result.Status == (isEmpty ? SolveStatus.Infeasible : SolveStatus.Converged) && ours.IsWithin(problem.Doubt);
        string[] theirs =
            finding is null ? [] : [Format(finding.Seconds), $"{finding.Setting}", Ratio(finding.Seconds, seconds)];
        Markdown.Row(
        [
            problem.Name, x.Length, problem.Data.Low.Length + problem.Data.ConeOffsets.Length,
            accurate && isEmpty ? "Infeasible" : ours.Cell(accurate, result.Status), Format(seconds), .. theirs,
        ]);
        return new Outcome(problem.Name, isEmpty, accurate, seconds, finding);
    }

    // Every problem counts, whichever side failed on it.
    private void Summarise(string kind, Outcome[] outcomes)
    {
        if (outcomes.Length < 2)
        {
            return;
        }

        double ours = GeometricMean(outcomes.Select(outcome => outcome.Seconds));
        string[] row = [$"geometric mean, {kind}", "", "", Right(outcome => outcome.Accurate), Format(ours)];
        if (peers is null)
        {
            Markdown.Row(row);
            return;
        }

        double theirs = GeometricMean(outcomes.Select(outcome => outcome.Finding!.Seconds));
        Outcome worst = outcomes.MinBy(outcome => outcome.Finding!.Seconds / outcome.Seconds)!;
        Markdown.Row(
            [.. row, Format(theirs), Right(outcome => outcome.Finding!.Setting.Accurate), Ratio(theirs, ours)]);
        Markdown.Row(
            $"worst: {worst.Name}", "", "", "", Format(worst.Seconds), Format(worst.Finding!.Seconds), "",
            Ratio(worst.Finding.Seconds, worst.Seconds));

        string Right(Func<Outcome, bool> isRight) => $"{outcomes.Count(isRight)} of {outcomes.Length} right";
    }

    private sealed record Finding(Judgement Ours, double Seconds, PeerSetting Setting);

    private sealed record Outcome(string Name, bool IsEmpty, bool Accurate, double Seconds, Finding? Finding);
}
