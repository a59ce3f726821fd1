using Ucgs.Mpi;

namespace Ucgs.Cli.Running;

/// <summary>The processes that share the samples: those of an MPI job, or this one alone. All make the same calls.</summary>
internal sealed class Ranks(MpiWorld? world)
{
    public const string Placeholder = "{rank}";

    public static Ranks One { get; } = new(null);

    public MpiWorld? World => world;

    /// <summary>A flag's value for this rank.</summary>
    public string? Own(Option flag, string? text) => world is not null && (flag == Flags.Data || flag == Flags.Weights)
        ? text?.Replace(Placeholder, $"{world.Rank}", StringComparison.Ordinal)
        : text;

    /// <summary>Every rank's value, in the order of the ranks.</summary>
    public T[] Gather<T>(T own) => world is null ? [own] : world.Gather(own);

    public bool All(bool own) => !Gather(own).Contains(false);

    public double Sum(double own) => Gather(own).Sum();

    public double[] Sum(double[] own) => Gather(own).Aggregate((sum, next) => [.. sum.Zip(next, (a, b) => a + b)]);
}
