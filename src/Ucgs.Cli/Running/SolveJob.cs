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
        _solve = new TimedSolve(call, options) { Repeats = call.Whole(Flags.Repeat) ?? 1, KeepsHistory = _files.NeedHistory };
    }

    /// <summary>Solves, prints the result and writes the files.</summary>
    public Outcome Run(PosedProblem problem)
    {
        _files.Prepare(problem);
        double[]? start = _call.Has(Flags.Start) ? new InputFiles(_call).Point(Flags.Start, problem.Variables) : null;
        Outcome outcome = _solve.Run(problem, start);

        // Printed first, so that a full disk does not cost the answer too.
        if (_call.Has(Flags.Json))
        {
            JsonReport.Print(_call.Terminal, json => JsonReport.WriteFields(json, outcome));
        }
        else
        {
            Summary.Print(_call.Terminal, outcome);
        }

        _files.Write(outcome);
        return outcome;
    }
}
