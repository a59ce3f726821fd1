namespace Ucgs.Sliding;

/// <summary>What a method asks of its inner solver, beyond a gap of η.</summary>
internal readonly record struct SlidingRule
{
    /// <summary>
    /// If set, the solver goes on to a gap of max(this, β |u - x|² / 2) while it has patience, and may steer by the
    /// unproven oracle.
    /// </summary>
    public double? TightGap { get; init; }

    /// <summary>σ β D², so that step t allows the oracle an error of δᵗ = OracleSlack / t.</summary>
    public double OracleSlack { get; init; }

    /// <summary>Whether α¹ = 1 when η ≥ 6 β |v - x|², which is how the paper's section 2 recovers the conditional gradient method.</summary>
    public bool MayJump { get; init; }

    public int MostSteps { get; init; }
}

/// <summary>Minimise φ(u) = ⟨g, u⟩ + β |u - x|² / 2 over the set, in the norm's norm, until max ⟨∇φ(u), u - v⟩ ≤ η.</summary>
internal readonly ref struct Subproblem(ReadOnlySpan<double> gradient, ReadOnlySpan<double> center, MetricNorm norm, StepParameters step, SlidingRule rule)
{
    public ReadOnlySpan<double> Gradient { get; } = gradient;

    public ReadOnlySpan<double> Center { get; } = center;

    /// <summary>β.</summary>
    public double Proximity => step.Beta;

    /// <summary>η.</summary>
    public double AllowedGap => step.Eta;

    public SlidingRule Rule => rule;

    public MetricNorm Norm => norm;

    /// <summary>∇φ(u).</summary>
    public void Direction(ReadOnlySpan<double> u, Span<double> destination) => norm.AddPull(Gradient, Proximity, u, Center, destination);

    /// <summary>The gap at which u is good enough, for a solver that still has patience.</summary>
    public double WantedGap(ReadOnlySpan<double> u) =>
        rule.TightGap is { } tight ? Math.Min(AllowedGap, Math.Max(tight, Proximity * norm.DistanceSquared(u, Center) / 2)) : AllowedGap;
}
