namespace Ucgs;

/// <summary>The outer method. All share one loop, and its limits, statuses and certificate.</summary>
public enum Method
{
    /// <summary>Algorithm 3 with restarts, stronger bounds and a choice of inner solver. The fastest in practice.</summary>
    Accelerated,

    /// <summary>Algorithm 3 of Ouyang and Squires to the letter, for which their complexity theorem holds. It needs the set's diameter.</summary>
    Paper,

    /// <summary>The conditional gradient method with step weight 2 / (k + 1): one gradient and one oracle call an iteration.</summary>
    ConditionalGradient,

    /// <summary>The paper's generic method (Algorithm 1) with the parameters of <see cref="SolverOptions.Schedule"/>.</summary>
    Scheduled,
}
