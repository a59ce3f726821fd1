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

    // Precompiled code is replaced by faster code in the background, once it has been in use for a while.
    private static readonly TimeSpan LeastWarmUp =
        AppContext.TryGetSwitch("System.Runtime.TieredCompilation.QuickJit", out bool isPrecompiled) && isPrecompiled
            ? TimeSpan.FromSeconds(1)
            : TimeSpan.Zero;

    private List<Snapshot> _history = [];

    /// <summary>The number of solves to time after warming up; null for just one solve, with no warm-up.</summary>
    public int? Repeats { get; init; }

    /// <summary>The time that set-up and one solve may take together.</summary>
    public TimeSpan? SharedLimit { get; init; }

    public bool KeepsHistory { get; init; }

    public Outcome Run(PosedProblem problem, double[]? start = null) =>
        LibraryMessage.Blame(call, problem.Title, FlagsOf, () =>
            OrFallBack(problem, one => BuildAndSolve(one, start)) is var outcome
            && outcome.Result.Status == SolveStatus.Unbounded && problem.Fallback() is { } literal
                ? BuildAndSolve(literal, start)
                : outcome);

    /// <summary>The median time to build the problem and its solver again; null if interrupted at once.</summary>
    public double? TimeBuilding(Func<Call, PosedProblem> pose, double[]? start)
    {
        Call quiet = call.Again();
        List<double> times = [];
        long first = Stopwatch.GetTimestamp();
        while (times.Count < Repeats && !call.Interrupt.IsRequested)
        {
            double seconds = OrFallBack(pose(quiet), problem =>
            {
                long began = Stopwatch.GetTimestamp();
                using ISolverRun solver = problem.Open(quiet, options, start);
                return (problem.Setup + Stopwatch.GetElapsedTime(began)).TotalSeconds;
            });
            if (IsWarm(first))
            {
                times.Add(seconds);
            }
        }

        return times is [] ? null : Median(times);
    }

    private static Option[] FlagsOf(string? parameter) => parameter switch
    {
        nameof(SolverOptions.Inner) => [Flags.Inner],
        nameof(SolverOptions.Method) => [Flags.Method],
        "radius" => [Flags.Radius],
        "start" => [Flags.Start],
        _ => [],
    };

    private static bool IsWarm(long since) => Stopwatch.GetElapsedTime(since) >= LeastWarmUp;

    private static double Median(List<double> values)
    {
        values.Sort();
        return (values[(values.Count - 1) / 2] + values[values.Count / 2]) / 2;
    }

    // The solver's own limit knows nothing of set-up, so what is left of the time reaches it as a cancellation.
    private static (SolveResult, Answer) Solve(ISolverRun solver, TimeSpan? left, CancellationToken token)
    {
        if (left is not { TotalMilliseconds: < int.MaxValue } time)
        {
            return solver.Solve(token);
        }

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(token);
        deadline.CancelAfter(time > TimeSpan.Zero ? time : TimeSpan.Zero);
        (SolveResult result, Answer answer) = solver.Solve(deadline.Token);
        bool isLate = result.Status == SolveStatus.Cancelled
            && deadline.IsCancellationRequested && !token.IsCancellationRequested;
        return (isLate ? result with { Status = SolveStatus.TimeLimit } : result, answer);
    }

    private static T OrFallBack<T>(PosedProblem problem, Func<PosedProblem, T> use)
    {
        try
        {
            return use(problem);
        }
        catch (ArgumentException)
        {
            // Bounds of 1e20 mean none, but where nothing else bounds the set they still serve.
            if (problem.Fallback() is not { } literal)
            {
                throw;
            }

            return use(literal);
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
        long first = Stopwatch.GetTimestamp();
        for (int rehearsals = 0; times.Count < (Repeats ?? 1);)
        {
            _history = [];
            TimeSpan compiledBefore = JitInfo.GetCompilationTime(currentThread: true);
            (SolveResult result, Answer answer) = Solve(solver, SharedLimit - setup, token);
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

            if (Repeats is null
                || (IsWarm(first) && (compiling <= CompilingShare * result.Elapsed || ++rehearsals > MostRehearsals)))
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
