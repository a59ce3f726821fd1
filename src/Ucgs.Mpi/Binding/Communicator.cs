using System.Runtime.InteropServices;

namespace Ucgs.Mpi.Binding;

/// <summary>
/// The calls that we make, on a copy of the world communicator so that they never meet a host's own. Each transfer
/// only starts, and returns a request for <see cref="IsDone"/>. A block is pinned, so MPI may keep its address.
/// </summary>
internal sealed unsafe class Communicator
{
    // The handles of MPICH's interface.
    private const int World = 0x44000000, Doubles = 0x4c00080b, Sum = 0x58000003, Serialized = 2;
    private const nint InPlace = -1, NoStatus = 1;

    private const int Root = 0, Tag = 0;

    private readonly delegate* unmanaged<nint, int, int, int, int, int, int*, int> _send, _receive;
    private readonly delegate* unmanaged<nint, int, int, int, int, int*, int> _broadcast;
    private readonly delegate* unmanaged<nint, nint, int, int, int, int, int, int*, int> _reduce;
    private readonly delegate* unmanaged<nint, int, int, nint, int, int, int, int*, int> _gather;
    private readonly delegate* unmanaged<int*, int*, nint, int> _test;
    private readonly MpiLibrary _library;
    private readonly bool _ownsMpi;
    private readonly int _handle;

    public Communicator(MpiLibrary library)
    {
        _library = library;
        _send = (delegate* unmanaged<nint, int, int, int, int, int, int*, int>)library.Export("MPI_Issend");
        _receive = (delegate* unmanaged<nint, int, int, int, int, int, int*, int>)library.Export("MPI_Irecv");
        _broadcast = (delegate* unmanaged<nint, int, int, int, int, int*, int>)library.Export("MPI_Ibcast");
        _reduce = (delegate* unmanaged<nint, nint, int, int, int, int, int, int*, int>)library.Export("MPI_Ireduce");
        _gather = (delegate* unmanaged<nint, int, int, nint, int, int, int, int*, int>)library.Export("MPI_Iallgather");
        _test = (delegate* unmanaged<int*, int*, nint, int>)library.Export("MPI_Test");
        if (Ask("MPI_Finalized") != 0)
        {
            throw new InvalidOperationException("MPI has ended in this process, and cannot start again.");
        }

        _ownsMpi = Ask("MPI_Initialized") == 0;
        if (_ownsMpi)
        {
            int provided;
            var start = (delegate* unmanaged<nint, nint, int, int*, int>)library.Export("MPI_Init_thread");
            Check(start(0, 0, Serialized, &provided));
        }

        _handle = Ask("MPI_Comm_dup", World);
        (Rank, Size) = (Ask("MPI_Comm_rank", _handle), Ask("MPI_Comm_size", _handle));
    }

    public int Rank { get; }

    public int Size { get; }

    /// <summary>Done only once the other rank has begun to receive.</summary>
    public int Send(Block data, int to)
    {
        int request;
        Check(_send(Address(data), data.Length, Doubles, to, Tag, _handle, &request));
        return request;
    }

    /// <summary>The message may be shorter than the block.</summary>
    public int Receive(Block data, int from)
    {
        int request;
        Check(_receive(Address(data), data.Length, Doubles, from, Tag, _handle, &request));
        return request;
    }

    /// <summary>Copies rank 0's block into every other's.</summary>
    public int Broadcast(Block data)
    {
        int request;
        Check(_broadcast(Address(data), data.Length, Doubles, Root, _handle, &request));
        return request;
    }

    /// <summary>Adds every other rank's block to rank 0's.</summary>
    public int Reduce(Block data)
    {
        int request;
        (nint from, nint to) = Rank == Root ? (InPlace, Address(data)) : (Address(data), 0);
        Check(_reduce(from, to, data.Length, Doubles, Sum, Root, _handle, &request));
        return request;
    }

    /// <summary>The block has an equal part for each rank. Each fills its own, and receives the rest.</summary>
    public int Gather(Block data)
    {
        int request;
        Check(_gather(InPlace, 0, Doubles, Address(data), data.Length / Size, Doubles, _handle, &request));
        return request;
    }

    /// <summary>Moves every transfer along. A request that is done may not be asked about again.</summary>
    public bool IsDone(int request)
    {
        int done;
        Check(_test(&request, &done, NoStatus));
        return done != 0;
    }

    /// <summary>Ends every process of the job, this one included.</summary>
    public void Abort(int exitCode) =>
        Check(((delegate* unmanaged<int, int, int>)_library.Export("MPI_Abort"))(World, exitCode));

    public void Close()
    {
        int handle = _handle;
        Check(((delegate* unmanaged<int*, int>)_library.Export("MPI_Comm_free"))(&handle));
        if (_ownsMpi)
        {
            Check(((delegate* unmanaged<int>)_library.Export("MPI_Finalize"))());
        }
    }

    private static nint Address(Block data)
    {
        fixed (double* start = &MemoryMarshal.GetReference(data.Span))
        {
            return (nint)start;
        }
    }

    // By default MPI ends the job itself on an error, but a host may have told it to return.
    private static void Check(int code)
    {
        if (code != 0)
        {
            throw new MpiException($"An MPI call failed with the error code {code}.");
        }
    }

    private int Ask(string symbol)
    {
        int answer;
        Check(((delegate* unmanaged<int*, int>)_library.Export(symbol))(&answer));
        return answer;
    }

    private int Ask(string symbol, int communicator)
    {
        int answer;
        Check(((delegate* unmanaged<int, int*, int>)_library.Export(symbol))(communicator, &answer));
        return answer;
    }
}
