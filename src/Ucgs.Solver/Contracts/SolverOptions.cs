namespace Ucgs;

/// <summary>Settings of a solver. They are checked when it is built, and one that the method would ignore is an error.</summary>
public sealed record SolverOptions
{
    /// <summary>
    /// The absolute gap to prove. A solve converges when gap ≤ max(Tolerance, RelativeTolerance |value|). With neither
    /// set they are at most 1e-10, and less for a problem of small values, and 1e-6; with one set the other is 0.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>The gap to prove, relative to the magnitude of the value. See <see cref="Tolerance"/>.</summary>
    public double? RelativeTolerance { get; init; }

    /// <summary>The most outer iterations of one call: a million unless set.</summary>
    public int MaxIterations { get; init; } = 1_000_000;

    /// <summary>The time that one call may take. It is overshot by at most one evaluation or oracle call.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>The outer method.</summary>
    public Method Method { get; init; }

    /// <summary>The inner solver.</summary>
    public InnerSolver Inner { get; init; }

    /// <summary>The norm of the subproblem. Unless set it is the Euclidean one, and the default method adds its own.</summary>
    public Metric? Metric { get; init; }

    /// <summary>The parameters of <see cref="Method.Scheduled"/>.</summary>
    public Schedule? Schedule { get; init; }

    /// <summary>L₀, where the line search begins. Unless set it is 1 for <see cref="Method.Paper"/>, and |gradient| / diameter otherwise.</summary>
    public double? InitialLipschitz { get; init; }

    /// <summary>For <see cref="Method.Paper"/>: the σ in δᵗ = σ β D² / t, the error allowed to the oracle in the inner loop.</summary>
    public double InnerSigma { get; init; }

    /// <summary>For <see cref="Method.Paper"/>: the σ in εₖ = σ Lₖ γₖ² D² / 2, the error allowed to the oracle in the stopping test.</summary>
    public double BoundSigma { get; init; }

    /// <summary>The most points that <see cref="InnerSolver.Corrective"/> or <see cref="InnerSolver.Lazy"/> keeps, at least 2. Unless set it follows the problem's size, up to 512.</summary>
    public int? CorrectiveCapacity { get; init; }

    /// <summary>Threads for large products, losses and hull oracles: 1 unless set. On the managed back end every count gives the same bits.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>The linear algebra library: <see cref="Backend.Default"/> unless set.</summary>
    public Backend? Backend { get; init; }

    /// <summary>Called on the solving thread after every iteration.</summary>
    public IterationObserver? Observer { get; init; }

    /// <summary>The limits of a call that sets none of its own. A null tolerance follows the problem's scale.</summary>
    internal SolveLimits Limits => new SolveLimits { Tolerance = Tolerance, RelativeTolerance = RelativeTolerance, TimeLimit = TimeLimit, MaxIterations = MaxIterations }
        .Over(new SolveLimits { RelativeTolerance = 1e-6, TimeLimit = Timeout.InfiniteTimeSpan });
}
