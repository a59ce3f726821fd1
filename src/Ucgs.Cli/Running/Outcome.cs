using Ucgs.Cli.Problems;

namespace Ucgs.Cli.Running;

/// <summary>A finished solve: the point, how it was reached, and the figures.</summary>
internal sealed record Outcome(
    string Title, Variables Variables, Answer Answer, IReadOnlyList<Snapshot> History, SolveResult Result)
{
    /// <summary>What <see cref="Inner"/> holds for a method that has none.</summary>
    public const string NoInner = "none";

    public required string Method { get; init; }

    public required string Inner { get; init; }

    public required string Backend { get; init; }

    /// <summary>The median over <see cref="Solves"/> solves.</summary>
    public required double Seconds { get; init; }

    public required int Solves { get; init; }

    public required double SetupSeconds { get; init; }

    /// <summary>The median set-up in the warm process, under --repeat.</summary>
    public double? BuildSeconds { get; init; }

    public required Sense Sense { get; init; }

    /// <summary>The gap that would count as converged at the final value.</summary>
    public double Tolerance => Result.Tolerance;

    public int ExitCode => Result.Status switch
    {
        SolveStatus.Converged => Tool.Success,
        SolveStatus.Infeasible or SolveStatus.Unbounded => Tool.BadInput,
        _ => Tool.StoppedShort,
    };
}

/// <summary>The state of a solve after one iteration.</summary>
internal readonly record struct Snapshot(int Iteration, double Seconds, double Value, double LowerBound, long Gradients, long OracleCalls)
{
    public double Gap => Value - LowerBound;

    public static Snapshot Of(in Iteration state) =>
        new(state.Number, state.Elapsed.TotalSeconds, state.Value, state.LowerBound, state.GradientEvaluations, state.LinearOptimizations);

    public static Snapshot Of(in SolveResult result) =>
        new(result.Iterations, result.Elapsed.TotalSeconds, result.Value, result.LowerBound, result.GradientEvaluations, result.LinearOptimizations);
}
