namespace Ucgs;

/// <summary>The outcome of a solve. The optimum lies between <see cref="LowerBound"/> and <see cref="Value"/>.</summary>
public readonly record struct SolveResult
{
    /// <summary>Why the solve ended.</summary>
    public SolveStatus Status { get; internal init; }

    /// <summary>The objective at the returned point.</summary>
    public double Value { get; internal init; }

    /// <summary>A proven lower bound on the optimum; negative infinity if there is none.</summary>
    public double LowerBound { get; internal init; }

    /// <summary>How far <see cref="Value"/> can at most be above the optimum; infinity if that is unknown.</summary>
    public double Gap => Status != SolveStatus.NotSolved && double.IsFinite(Value) ? Value - LowerBound : double.PositiveInfinity;

    /// <summary>Outer iterations: what the paper's tables call GE.</summary>
    public int Iterations { get; internal init; }

    /// <summary>Gradients evaluated, those of rejected trials included.</summary>
    public long GradientEvaluations { get; internal init; }

    /// <summary>Values evaluated without a gradient.</summary>
    public long ValueEvaluations { get; internal init; }

    /// <summary>Calls of the linear minimisation oracle, proven or estimated.</summary>
    public long LinearOptimizations { get; internal init; }

    /// <summary>Projections onto the set.</summary>
    public long Projections { get; internal init; }

    /// <summary>The wall-clock time of the solve.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>Under <see cref="SolveStatus.Stalled"/>, the likely cause, in words that may change. Otherwise null.</summary>
    public string? StallCause { get; internal init; }

    /// <summary>Whether a feasible point came back. If not, <see cref="Value"/> is NaN.</summary>
    public bool HasPoint => Status != SolveStatus.NotSolved && !double.IsNaN(Value);

    /// <summary>Whether a reach stood in for a missing bound, so that <see cref="LowerBound"/> holds only within it.</summary>
    public bool RestsOnReach => Reach is not null;

    /// <summary>
    /// That reach, or null: the one that the set was given, or else the least of the solver's own. Those are at least 100
    /// times the point, entry by entry; see <see cref="UcgsSolver.ReadReach"/>.
    /// </summary>
    public double? Reach { get; internal init; }

    /// <summary>Whether the point lies at a reach that the set was given, so that a wider one may well give a lower value.</summary>
    public bool AtReach { get; internal init; }

    /// <summary>The gap that counts as converged at <see cref="Value"/>.</summary>
    internal double Tolerance { get; init; }
}
