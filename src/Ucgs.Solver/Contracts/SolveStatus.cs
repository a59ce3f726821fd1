namespace Ucgs;

/// <summary>Why a solve ended. The best feasible point so far comes back, if there is one: see <see cref="SolveResult.HasPoint"/>.</summary>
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

    /// <summary>Rounding at the best point is as large as the gap, so the tolerance cannot be proven.</summary>
    PrecisionLimit,

    /// <summary>The objective or the set returned NaN, or no point with a finite value and slope was found.</summary>
    NonFiniteValue,

    /// <summary>The answers contradict convexity: a wrong gradient, a non-convex function or a wrong oracle. No bound is claimed.</summary>
    InconsistentOracle,

    /// <summary>The gap stopped falling, and rounding does not explain it. See <see cref="SolveResult.StallCause"/>.</summary>
    Stalled,

    /// <summary>
    /// The constraints conflict, and a Farkas vector that proves it has been checked. There is no point. See
    /// <see cref="UcgsSolver.ReadMultipliers"/>.
    /// </summary>
    Infeasible,

    /// <summary>
    /// The objective falls without end from the returned point, along a ray that has been checked. See
    /// <see cref="UcgsSolver.ReadRay"/>.
    /// </summary>
    Unbounded,
}
