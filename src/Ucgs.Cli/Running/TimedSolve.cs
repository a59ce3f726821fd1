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

    public Outcome Run(PosedProblem problem, double[]? start = null) =>
        LibraryMessage.Blame(call, problem.Title, FlagsOf, () => SolveOrFallBack(problem, start));

    private static Option[] FlagsOf(string? parameter) => parameter switch
    {
        nameof(SolverOptions.Inner) => [Flags.Inner],
        nameof(SolverOptions.Method) => [Flags.Method],
        "radius" => [Flags.Radius],
        "start" => [Flags.Start],
        _ => [],
    };

    private static double Median(List<double> values)
    {
        values.Sort();
        return (values[(values.Count - 1) / 2] + values[values.Count / 2]) / 2;
    }

    private Outcome SolveOrFallBack(PosedProblem problem, double[]? start)
    {
        try
        {
            return BuildAndSolve(problem, start);
        }
        catch (ArgumentException)
        {
            // Bounds of 1e20 mean none, but where nothing else bounds the set they still serve.
            if (problem.Fallback() is not { } literal)
            {
                throw;
            }

            return BuildAndSolve(literal, start);
        }
    }

    private Outcome BuildAndSolve(PosedProblem problem, double[]? start)
    {
        var sense = new Sense(problem.Maximizes);
        using var progress = new ProgressDisplay(call.Terminal, sense);
        long began = Stopwatch.GetTimestamp();
        SolverOptions observed = options with { Observer = (in Iteration state) => Observe(progress, state) };
        using ISolverRun solver = problem.Open(call, observed, start);
        TimeSpan setup = problem.Setup + Stopwatch.GetElapsedTime(began);

        CancellationToken token = call.Interrupt.Arm();
        (SolveResult Result, Answer Answer, List<Snapshot> History) kept = (default, new Answer(null), []);
        List<double> times = [];
        for (int rehearsals = 0; times.Count < Repeats;)
        {
            _history = [];
            TimeSpan compiledBefore = JitInfo.GetCompilationTime(currentThread: true);
            (SolveResult result, Answer answer) = solver.Solve(token);
            TimeSpan compiling = JitInfo.GetCompilationTime(currentThread: true) - compiledBefore;

            // An interrupted repetition knows less than the whole solve before it.
            if (result.Status != SolveStatus.Cancelled || kept.Result.Status == SolveStatus.NotSolved)
            {
                kept = (result, answer, _history);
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
        return new Outcome(problem.Title, problem.Variables, kept.Answer, kept.History, kept.Result)
        {
            Method = solver.Method,
            Inner = solver.Inner,
            Backend = Flags.Backend.NameOf(solver.Backend.Kind),
            Seconds = times.Count > 0 ? Median(times) : kept.Result.Elapsed.TotalSeconds,
            Solves = Math.Max(times.Count, 1),
            SetupSeconds = setup.TotalSeconds,
            Sense = sense,
        };
    }

    private ObserverAction Observe(ProgressDisplay progress, in Iteration iteration)
    {
        var state = Snapshot.Of(iteration);
        progress.Report(state, iteration.Tolerance);
        if (KeepsHistory)
        {
            _history.Add(state);
        }

        return ObserverAction.Continue;
    }
}
