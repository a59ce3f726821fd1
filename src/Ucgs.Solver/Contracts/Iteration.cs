namespace Ucgs;

/// <summary>Watches a solve. It cannot change the solve's arithmetic, only stop it.</summary>
/// <param name="iteration">The state after an iteration, valid during this call only.</param>
public delegate ObserverAction IterationObserver(in Iteration iteration);

/// <summary>An observer's answer.</summary>
public enum ObserverAction
{
    /// <summary>Go on.</summary>
    Continue,

    /// <summary>End with <see cref="SolveStatus.Stopped"/>, unless this iteration converged.</summary>
    Stop,
}

/// <summary>The state of a solve after one outer iteration.</summary>
public readonly ref struct Iteration
{
    /// <summary>The count of iterations so far in this call, from 1.</summary>
    public int Number { get; internal init; }

    /// <summary>The best value so far.</summary>
    public double Value { get; internal init; }

    /// <summary>The best proven lower bound so far. It falls only when the objective's answers have shown noise.</summary>
    public double LowerBound { get; internal init; }

    /// <summary>The proven gap so far.</summary>
    public double Gap => Value - LowerBound;

    /// <summary>Gradients evaluated so far.</summary>
    public long GradientEvaluations { get; internal init; }

    /// <summary>Oracle calls so far.</summary>
    public long LinearOptimizations { get; internal init; }

    /// <summary>The time since the call began.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>The method's iterate yₖ, which need not be the best point.</summary>
    public ReadOnlySpan<double> Iterate { get; internal init; }

    /// <summary>The objective at <see cref="Iterate"/>.</summary>
    public double IterateValue { get; internal init; }

    /// <summary>The γₖ, βₖ and ηₖ of the accepted step. Under a line search, Lₖ = βₖ / γₖ.</summary>
    public StepParameters Step { get; internal init; }

    /// <summary>The gap that counts as converged at <see cref="Value"/>.</summary>
    internal double Tolerance { get; init; }
}
