namespace Ucgs;

/// <summary>Limits for one call. What is left null comes from the solver's options; the two tolerances are replaced together.</summary>
public readonly record struct SolveLimits
{
    /// <inheritdoc cref="SolverOptions.Tolerance"/>
    public double? Tolerance { get; init; }

    /// <inheritdoc cref="SolverOptions.RelativeTolerance"/>
    public double? RelativeTolerance { get; init; }

    /// <inheritdoc cref="SolverOptions.TimeLimit"/>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>The most outer iterations.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>Checks these limits, and fills in what they leave open.</summary>
    internal SolveLimits Over(in SolveLimits fallback)
    {
        Require.NonNegative(Tolerance ?? 0, nameof(Tolerance));
        Require.NonNegative(RelativeTolerance ?? 0, nameof(RelativeTolerance));
        Require.Between(MaxIterations ?? 0, 0, int.MaxValue, nameof(MaxIterations));
        if (TimeLimit != Timeout.InfiniteTimeSpan)
        {
            Require.NonNegative(TimeLimit?.TotalSeconds ?? 0, nameof(TimeLimit));
        }

        bool ownTolerance = Tolerance is not null || RelativeTolerance is not null;
        return new SolveLimits
        {
            Tolerance = ownTolerance ? Tolerance ?? 0 : fallback.Tolerance,
            RelativeTolerance = ownTolerance ? RelativeTolerance ?? 0 : fallback.RelativeTolerance,
            TimeLimit = TimeLimit ?? fallback.TimeLimit,
            MaxIterations = MaxIterations ?? fallback.MaxIterations,
        };
    }
}
