namespace Ucgs.Mpi;

/// <summary>One rank's part of a <see cref="ShardedObjective"/>.</summary>
/// <param name="objective">The objective over this rank's own samples. Every rank's has the same dimension.</param>
public sealed class Shard(IObjective objective)
{
    /// <summary>The objective over this rank's own samples.</summary>
    public IObjective Objective { get; } = Require.NotNull(objective);

    /// <summary>
    /// If the objective is a mean, as <see cref="Logistic"/> and <see cref="Hinge"/> are: the number of samples here,
    /// or the sum of their weights. The whole is then the mean over all samples. With null on every rank it is the
    /// plain sum. Set it again in an update that changes the weights.
    /// </summary>
    public double? MeanOver
    {
        get;
        set => field = value is { } weight ? Require.Positive(weight, nameof(MeanOver)) : null;
    }

    /// <summary>Runs on this rank at each <see cref="ShardedObjective.Update"/>, with its message.</summary>
    public Action<ReadOnlySpan<double>>? OnUpdate { get; init; }

    /// <summary>The threads for this rank's products. Rank 0 uses its solver's.</summary>
    public int Threads { get; init => field = Require.Between(value, 1, 256, nameof(Threads)); } = 1;

    /// <summary>The back end for this rank's products, or null for the default. Rank 0 uses its solver's.</summary>
    public Backend? Backend { get; init; }

    /// <summary>Lets this rank end rank 0's solves, with <see cref="SolveStatus.Cancelled"/>.</summary>
    public CancellationToken CancellationToken { get; init; }
}
