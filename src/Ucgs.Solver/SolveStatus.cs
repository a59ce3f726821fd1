namespace Ucgs;

/// <summary>Why a solve ended. Under every status the best feasible point so far comes back.</summary>
public enum SolveStatus
{
    /// <summary>No solve has produced this result.</summary>
    NotSolved,

    /// <summary>The gap is finite and within the tolerance.</summary>
    Converged,

    /// <summary>The iteration limit was reached.</summary>
    IterationLimit,

    /// <summary>The time limit was reached.</summary>
    TimeLimit,

    /// <summary>The cancellation token was signalled.</summary>
    Cancelled,

    /// <summary>The observer asked to stop.</summary>
    Stopped,

    /// <summary>Rounding, or the oracle's own error, is too large for the tolerance to be proven.</summary>
    PrecisionLimit,

    /// <summary>The objective or the set returned NaN or infinity.</summary>
    NonFiniteValue,

    /// <summary>The answers contradict convexity: a wrong gradient, a non-convex function or a wrong oracle. No bound is claimed.</summary>
    InconsistentOracle,
}
