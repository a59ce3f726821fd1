namespace Ucgs;

/// <summary>Settings of a solver. They are checked when it is built, and one that the method would ignore is an error.</summary>
public sealed record SolverOptions
{
    /// <summary>
    /// The absolute gap to prove. A solve converges when gap ≤ max(Tolerance, RelativeTolerance |value|). With neither
    /// set they are 1e-10 and 1e-6; with one set the other is 0.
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

    /// <summary>The parameters of <see cref="Method.Scheduled"/>.</summary>
    public Schedule? Schedule { get; init; }

    /// <summary>L₀, where the line search begins. Unless set it is 1 for <see cref="Method.Paper"/>, and |gradient| / diameter otherwise.</summary>
    public double? InitialLipschitz { get; init; }

    /// <summary>For <see cref="Method.Paper"/>: the σ in δᵗ = σ β D² / t, the error allowed to the oracle in the inner loop.</summary>
    public double InnerSigma { get; init; }

    /// <summary>For <see cref="Method.Paper"/>: the σ in εₖ = σ Lₖ γₖ² D² / 2, the error allowed to the oracle in the stopping test.</summary>
    public double BoundSigma { get; init; }

    /// <summary>The most points that <see cref="InnerSolver.Corrective"/> keeps, at least 2. Unless set it follows the problem's size, up to 512.</summary>
    public int? CorrectiveCapacity { get; init; }

    /// <summary>Threads for large products, losses and hull oracles: 1 unless set. On the managed back end every count gives the same bits.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>The linear algebra library: <see cref="Backend.Default"/> unless set.</summary>
    public Backend? Backend { get; init; }

    /// <summary>Called on the solving thread after every iteration.</summary>
    public IterationObserver? Observer { get; init; }

    /// <summary>The limits of a call that sets none of its own.</summary>
    internal SolveLimits Limits => new SolveLimits { Tolerance = Tolerance, RelativeTolerance = RelativeTolerance, TimeLimit = TimeLimit, MaxIterations = MaxIterations }
        .Over(new SolveLimits { Tolerance = 1e-10, RelativeTolerance = 1e-6, TimeLimit = Timeout.InfiniteTimeSpan });

    /// <summary>Checks the settings against each other and the set, and returns the inner solver to use.</summary>
    internal InnerSolver Validate(Sets.FeasibleSet set)
    {
        _ = Limits;
        Require.Defined(Method);
        Require.Between(Threads, 1, 256);
        Require.Positive(InitialLipschitz ?? 1, nameof(InitialLipschitz));
        Require.Between(CorrectiveCapacity ?? 2, 2, int.MaxValue, nameof(CorrectiveCapacity));
        InnerSolver inner = Require.Defined(Inner) != InnerSolver.Auto ? Inner : Method == Method.Accelerated ? set.PreferredInner : InnerSolver.ConditionalGradient;

        Refuse(Schedule is null && Method == Method.Scheduled, nameof(Schedule), "Method.Scheduled needs a schedule.");
        Refuse(Schedule is not null && Method != Method.Scheduled, nameof(Schedule), "A schedule applies only to Method.Scheduled.");
        Refuse(InitialLipschitz is not null && Method is not (Method.Accelerated or Method.Paper), nameof(InitialLipschitz), "This method has no line search.");
        Refuse(Require.NonNegative(InnerSigma) > 0 && Method != Method.Paper, nameof(InnerSigma), "Sigma applies only to Method.Paper.");
        Refuse(Require.NonNegative(BoundSigma) > 0 && Method != Method.Paper, nameof(BoundSigma), "Sigma applies only to Method.Paper.");
        Refuse(Inner != InnerSolver.Auto && Method == Method.ConditionalGradient, nameof(Inner), "The conditional gradient method has no inner solver.");
        Refuse(inner == InnerSolver.Projection && !set.CanProject, nameof(Inner), "This set has no projection: choose another inner solver.");
        Refuse(CorrectiveCapacity is not null && inner != InnerSolver.Corrective, nameof(CorrectiveCapacity), "A capacity applies only to InnerSolver.Corrective.");
        Refuse(Method == Method.Paper && set.Diameter is not (>= 0 and < double.PositiveInfinity), nameof(Method), "Method.Paper needs the set's diameter, and this set gives none.");
        return inner;
    }

    private static void Refuse(bool condition, string setting, string reason)
    {
        if (condition)
        {
            throw new ArgumentException(reason, setting);
        }
    }
}
