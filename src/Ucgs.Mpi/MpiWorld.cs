using System.Runtime.InteropServices;
using System.Text.Json;
using Ucgs.Mpi.Binding;
using Ucgs.Mpi.Rounds;

namespace Ucgs.Mpi;

/// <summary>
/// The processes of an MPI job. Every rank makes the same calls on it in the same order, from one thread at a time.
/// </summary>
public sealed class MpiWorld : IDisposable
{
    internal const string LibraryVariable = "UCGS_MPI_LIBRARY";

    // The exit code of a job that has to be torn down.
    private const int Aborted = 2;

    private static readonly string[] LauncherSizes = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];

    private readonly Communicator _communicator;
    private bool _isLeading, _isOutOfStep, _someoneLeft, _isDisposed;

    private MpiWorld(Communicator communicator) => _communicator = communicator;

    // Every step outside a solve is one exchange of these, so a rank that fails or leaves is heard at whichever is
    // next.
    private enum News
    {
        Fine,
        Failed,
        Left,
    }

    /// <summary>This process's number, from 0.</summary>
    public int Rank => _communicator.Rank;

    /// <summary>The number of processes: 1 if this one was not started by mpiexec.</summary>
    public int Size => _communicator.Size;

    /// <summary>Loads MPI and joins the job. If the process has started MPI itself, it is left to end it too.</summary>
    /// <param name="library">The path of the library. With null it is UCGS_MPI_LIBRARY, or else the system's.</param>
    /// <exception cref="MpiException">
    /// There is no MPI with MPICH's interface, or another's launcher was used.
    /// </exception>
    public static MpiWorld Start(string? library = null)
    {
        library ??= Environment.GetEnvironmentVariable(LibraryVariable) is [_, ..] named ? named : null;
        var world = new MpiWorld(new Communicator(MpiLibrary.Load(library)));
        string? launcher = Array.Find(
            LauncherSizes, name => int.TryParse(Environment.GetEnvironmentVariable(name), out int size) && size > 1);
        if (world.Size == 1 && launcher is not null)
        {
            world.Dispose();
            throw new MpiException(
                $"{launcher} says that there are several ranks, but MPI sees only one. The launcher belongs to "
                + "another MPI: use the library's own, such as mpiexec.mpich.");
        }

        return world;
    }

    /// <summary>Runs a step, such as reading a file, on every rank. If it throws on any, this throws on all.</summary>
    /// <typeparam name="T">What the step makes.</typeparam>
    /// <param name="step">This rank's work. It may itself make calls on the world.</param>
    /// <exception cref="MpiException">The same message on every rank, naming the lowest that failed.</exception>
    public T Together<T>(Func<T> step)
    {
        Require.NotNull(step);
        T result;
        try
        {
            result = step();
        }
        catch (Exception error) when (!_isOutOfStep && error is not MpiException { IsShared: true })
        {
            throw FirstFault(Exchange(News.Failed, error.Message), error)!;
        }

        Gather(0);
        return result;
    }

    /// <summary>
    /// Runs <paramref name="lead"/> on rank 0 with the sum of every rank's shard. The other ranks serve it, and return
    /// when it returns or throws.
    /// </summary>
    /// <param name="shard">This rank's part.</param>
    /// <param name="lead">Builds solvers on the objective, solves and updates. Only rank 0 calls it.</param>
    /// <exception cref="MpiException">On every rank, if the shards do not fit together.</exception>
    public void Lead(Shard shard, Action<ShardedObjective> lead)
    {
        using ShardServer server = Together(() => Prepare(shard, lead));
        var channel = new Channel(_communicator, server);
        (_isLeading, _isOutOfStep) = (true, true);
        try
        {
            if (Rank == 0)
            {
                LeadAndRelease(channel, lead);
            }
            else
            {
                channel.Serve();
            }
        }
        finally
        {
            (_isLeading, _isOutOfStep) = (false, !channel.IsReleased);
        }
    }

    /// <summary>
    /// Leaves the job. Ranks that expected more of this one get an <see cref="MpiException"/>. After a rank has stopped
    /// answering there is no orderly way out, and this ends every process with the exit code 2.
    /// </summary>
    public void Dispose()
    {
        if (_isDisposed)
        {
            return;
        }

        if (_isOutOfStep)
        {
            _communicator.Abort(Aborted);
        }
        else if (!_someoneLeft)
        {
            Exchange(News.Left, "");
        }

        _isDisposed = true;
        _communicator.Close();
    }

    /// <summary>Every rank's value, on every rank.</summary>
    internal T[] Gather<T>(T own)
    {
        (News News, string Text)[] all = Exchange(News.Fine, JsonSerializer.Serialize(own, Wire.Json));
        return FirstFault(all, cause: null) is { } fault
            ? throw fault
            : Array.ConvertAll(all, message => JsonSerializer.Deserialize<T>(message.Text, Wire.Json)!);
    }

    private static void LeadAndRelease(Channel channel, Action<ShardedObjective> lead)
    {
        try
        {
            lead(new ShardedObjective(channel));
        }
        finally
        {
            channel.Release();
        }
    }

    private static MpiException? FirstFault((News News, string Text)[] all, Exception? cause)
    {
        int rank = Array.FindIndex(all, message => message.News != News.Fine);
        if (rank < 0)
        {
            return null;
        }

        int count = all.Count(message => message.News != News.Fine);
        string reason = all[rank].News == News.Left ? "It left the job early." : all[rank].Text;
        string others = count == 1 ? "" : $" In all, {count} of the {all.Length} ranks failed.";
        return new MpiException(rank, reason + others, cause) { IsShared = true };
    }

    private ShardServer Prepare(Shard shard, Action<ShardedObjective> lead)
    {
        Require.NotNull(lead);
        int dimension = Require.NotNull(shard).Objective.Dimension, first = Gather(dimension)[0];
        return dimension == first
            ? new ShardServer(shard, isLeader: Rank == 0)
            : throw new ArgumentException($"Its objective has {dimension} variables, but that of rank 0 has {first}.");
    }

    private (News News, string Text)[] Exchange(News news, string text)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        if (_isLeading || _isOutOfStep || _someoneLeft)
        {
            throw new InvalidOperationException(
                _isLeading ? "The other ranks are serving the objective, and can do nothing else."
                    : "The job has lost a rank.");
        }

        Block heads = Block.Allocate(2 * Size);
        (heads[2 * Rank], heads[(2 * Rank) + 1]) = ((int)news, text.Length);
        _communicator.Await(_communicator.Gather(heads));

        int[] lengths = [.. Enumerable.Range(0, Size).Select(rank => (int)heads[(2 * rank) + 1])];
        int width = 1 + (lengths.Max() / Wire.CharsPerDouble);
        Block texts = Block.Filled((long)width * Size, 0);
        Span<char> TextOf(int rank) => MemoryMarshal.Cast<double, char>(texts.Row(rank, width))[..lengths[rank]];
        text.CopyTo(TextOf(Rank));
        _communicator.Finish(_communicator.Gather(texts));

        (News News, string)[] all =
            [.. Enumerable.Range(0, Size).Select(rank => ((News)heads[2 * rank], new string(TextOf(rank))))];
        _someoneLeft = Array.Exists(all, message => message.News == News.Left);
        return all;
    }
}
