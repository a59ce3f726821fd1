using Ucgs.Cli.Problems;

namespace Ucgs.Cli.Running;

/// <summary>
/// What <see cref="Flags.Solving"/> asks for. Build it before the problem, so that a wrong flag or
/// path is refused before any long work.
/// </summary>
internal sealed class SolveJob
{
    private readonly Call _call;
    private readonly ResultFiles _files;
    private readonly TimedSolve _solve;

    /// <param name="call">The command line.</param>
    /// <param name="defaultTolerance">
    /// The absolute tolerance when neither is given, or null for the library's default.
    /// </param>
    public SolveJob(Call call, double? defaultTolerance = null)
    {
        (double? absolute, double? relative) = (call.NonNegative(Flags.Tolerance), call.NonNegative(Flags.RelativeTolerance));
        absolute ??= relative is null ? defaultTolerance : null;
        SolverOptions defaults = Backends.Options(call);
        SolverOptions options = defaults with
        {
            Tolerance = absolute,
            RelativeTolerance = relative,
            TimeLimit = call.Duration(Flags.TimeLimit),
            MaxIterations = call.Whole(Flags.MaxIterations, 0) ?? defaults.MaxIterations,
            Method = call.Choose(Flags.Method, Method.Accelerated),
            Inner = call.Choose(Flags.Inner, InnerSolver.Auto),
        };
        (_call, _files) = (call, new ResultFiles(call));
        _solve = new TimedSolve(call, options)
        {
            Repeats = call.Whole(Flags.Repeat),
            SharedLimit = options.TimeLimit,
            KeepsHistory = _files.NeedHistory,
        };
    }

    /// <summary>Solves a problem that is already built, prints the result and writes the files.</summary>
    public Outcome Run(PosedProblem problem) => Run(_ => problem);

    /// <summary>The same, for a problem whose building the time limit covers and --repeat times.</summary>
    public Outcome Run(Func<Call, PosedProblem> pose)
    {
        // One rank cannot leave the others.
        using SetupWatch? watch = _call.Ranks.World is null ? new SetupWatch(_call, _solve.SharedLimit) : null;
        PosedProblem problem = pose(_call);
        _files.Prepare(problem);
        double[]? start = _call.Has(Flags.Start) ? new InputFiles(_call).Point(Flags.Start, problem.Variables) : null;
        Outcome outcome = _solve.Run(problem, start);
        if (_solve.Repeats is not null && _call.Ranks.World is null && outcome.Result.Status != SolveStatus.Cancelled)
        {
            outcome = outcome with { BuildSeconds = _solve.TimeBuilding(pose, start) };
        }

        // Printed first, so that a full disk does not cost the answer too.
        if (_call.Has(Flags.Json))
        {
            JsonReport.Print(_call.Terminal, json => JsonReport.WriteFields(json, outcome));
        }
        else if (outcome.Answer.Verdict is null)
        {
            Summary.Print(_call.Terminal, outcome);
        }

        if (outcome.Result.AtReach)
        {
            _call.Terminal.Note(_call.Has(Flags.Reach)
                ? "Warning: the point lies at the reach, so without it the problem may have a better value, or none. "
                    + $"Widen {Flags.Reach.Name}, or leave it out."
                : "Warning: the point lies at a bound of 1e20 or beyond, which served as the reach of every variable "
                    + "that has no other. Without it the problem is unbounded.");
        }

        _files.Write(outcome);
        if (outcome.Answer.Verdict is { } verdict)
        {
            _call.Terminal.Fail(verdict);
        }

        return outcome;
    }
}
