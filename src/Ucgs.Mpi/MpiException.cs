namespace Ucgs.Mpi;

/// <summary>A fault on one rank, which the message names, or of MPI itself.</summary>
public sealed class MpiException : Exception
{
    internal MpiException(string message)
        : base(message)
    {
    }

    internal MpiException(int rank, string reason, Exception? cause = null)
        : base($"Rank {rank}: {reason}", cause) => Rank = rank;

    /// <summary>The lowest rank at fault, or null if MPI itself is missing or unfit.</summary>
    public int? Rank { get; }

    /// <summary>Whether every rank has thrown this at the same step, so that none needs telling.</summary>
    internal bool IsShared { get; init; }
}
