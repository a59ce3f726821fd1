namespace Ucgs.Modeling;

/// <summary>
/// The outcome of a model's solve. The optimum lies between <see cref="Value"/> and <see cref="Bound"/>.
/// </summary>
public readonly record struct ModelResult
{
    /// <summary>Why the solve ended.</summary>
    public SolveStatus Status { get; internal init; }

    /// <summary>Whether there is a feasible point. If not, the variables' values are NaN.</summary>
    public bool HasPoint { get; internal init; }

    /// <summary>The objective as it was written, at the point. With no point it is +∞, or -∞ when maximising.</summary>
    public double Value { get; internal init; }

    /// <summary>A proven bound on the optimum: a lower one when minimising, and an upper one when maximising.</summary>
    public double Bound { get; internal init; }

    /// <summary>How far <see cref="Value"/> can at most be from the optimum; infinity if that is unknown.</summary>
    public double Gap => HasPoint && double.IsFinite(Value) ? Math.Abs(Value - Bound) : double.PositiveInfinity;

    /// <summary>
    /// Whether the solver's own reach stood in for a missing bound, so that the bound holds only within it.
    /// </summary>
    public bool RestsOnReach { get; internal init; }

    /// <summary>The solver's outer iterations.</summary>
    public int Iterations { get; internal init; }

    /// <summary>The wall-clock time that the solver took.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>
    /// Under <see cref="SolveStatus.Stalled"/>, the likely cause, in words that may change. Otherwise null.
    /// </summary>
    public string? StallCause { get; internal init; }
}
