namespace Ucgs;

/// <summary>How each iteration's subproblem, a projection onto the set, is solved.</summary>
public enum InnerSolver
{
    /// <summary>What suits the set for <see cref="Method.Accelerated"/>; <see cref="ConditionalGradient"/> for the other methods.</summary>
    Auto,

    /// <summary>The paper's procedure: oracle calls with exact line search. For curved sets and large spectral ones.</summary>
    ConditionalGradient,

    /// <summary>Wolfe's nearest-point method on a lasting set of the oracle's answers. For polytopes and custom sets.</summary>
    Corrective,

    /// <summary>The set's own projection.</summary>
    Projection,

    /// <summary>
    /// Minimises f over the hull of the oracle's earlier answers, and only then calls it again, at a gradient of f. For
    /// a smooth f and a costly oracle, or one that takes only such directions. Only for <see cref="Method.Accelerated"/>.
    /// </summary>
    Lazy,
}
