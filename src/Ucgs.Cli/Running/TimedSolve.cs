using System.Diagnostics;
using System.Runtime;
using Ucgs.Cli.Problems;

namespace Ucgs.Cli.Running;

/// <summary>Builds a solver, and times cold solves of one problem under a progress display.</summary>
internal sealed class TimedSolve(Call call, SolverOptions options)
{
    // The first solve of a process also compiles the solver. If that took over this share of its time, the solve was
    // short, and doing it again is the cheapest warm-up that covers exactly the code it needs. A long solve runs once.
    private const double CompilingShare = 0.2;
    private const int MostRehearsals = 3;

    private List<Snapshot> _history = [];

    public int Repeats { get; init; } = 1;

    public bool KeepsHistory { get; init; }

    public Outcome Run(Problem problem, double[]? start = null) =>
        LibraryMessage.Blame(call, problem.Title, FlagsOf, () => BuildAndSolve(problem, start));

    private static Option[] FlagsOf(string? parameter) => parameter switch
    {
        nameof(SolverOptions.Inner) => [Flags.Inner],
        nameof(SolverOptions.Method) => [Flags.Method],
        "start" => [Flags.Start],
        _ => [],
    };

    private static double Median(List<double> values)
    {
        values.Sort();
        return (values[(values.Count - 1) / 2] + values[values.Count / 2]) / 2;
    }

    private double ToleranceAt(double value) => Math.Max(options.Tolerance ?? 0, (options.RelativeTolerance ?? 0) * Math.Abs(value));

    private Outcome BuildAndSolve(Problem problem, double[]? start)
    {
        using var progress = new ProgressDisplay(call.Terminal, ToleranceAt);
        long began = Stopwatch.GetTimestamp();
        using var solver = new UcgsSolver(problem.Objective, problem.Set, options with { Observer = (in Iteration state) => Observe(progress, Snapshot.Of(state)) });
        TimeSpan setup = problem.Setup + Stopwatch.GetElapsedTime(began);

        CancellationToken token = call.Interrupt.Arm();
        (SolveResult Result, double[] Point, List<Snapshot> History) kept = (default, [], []);
        List<double> times = [];
        for (int rehearsals = 0; times.Count < Repeats;)
        {
            var point = new double[problem.Set.Dimension];
            _history = [];
            TimeSpan compiledBefore = JitInfo.GetCompilationTime(currentThread: true);
            SolveResult result = start is null ? solver.Solve(point, default, token) : solver.SolveFrom(start, point, default, token);
            TimeSpan compiling = JitInfo.GetCompilationTime(currentThread: true) - compiledBefore;

            // An interrupted repetition knows less than the whole solve before it.
            if (result.Status != SolveStatus.Cancelled || kept.Result.Status == SolveStatus.NotSolved)
            {
                kept = (result, point, _history);
            }

            if (result.Status == SolveStatus.Cancelled)
            {
                break;
            }

            if (compiling <= CompilingShare * result.Elapsed || ++rehearsals > MostRehearsals)
            {
                times.Add(result.Elapsed.TotalSeconds);
            }
        }

        // The result is confirmed after the last iteration was observed, so it replaces that row.
        kept.History.RemoveAll(row => row.Iteration == kept.Result.Iterations);
        kept.History.Add(Snapshot.Of(kept.Result));
        return new Outcome(problem.Title, problem.Variables, kept.Point, kept.History, kept.Result)
        {
            Method = Flags.Method.NameOf(solver.Method),
            Inner = solver.Method == Method.ConditionalGradient ? Outcome.NoInner : Flags.Inner.NameOf(solver.Inner),
            Backend = Flags.Backend.NameOf(solver.Backend.Kind),
            Seconds = times.Count > 0 ? Median(times) : kept.Result.Elapsed.TotalSeconds,
            Solves = Math.Max(times.Count, 1),
            SetupSeconds = setup.TotalSeconds,
            Tolerance = ToleranceAt(kept.Result.Value),
        };
    }

    private ObserverAction Observe(ProgressDisplay progress, in Snapshot state)
    {
        progress.Report(state);
        if (KeepsHistory)
        {
            _history.Add(state);
        }

        return ObserverAction.Continue;
    }
}
