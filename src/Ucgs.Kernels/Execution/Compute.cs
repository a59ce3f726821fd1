using Ucgs.Native;

namespace Ucgs.Kernels;

/// <summary>The means that a kernel may use: a back end and a number of threads.</summary>
internal sealed class Compute(Backend backend, int threads = 1) : IDisposable
{
    /// <summary>No work is cut into more parts than this.</summary>
    public const int MostParts = 16;

    private const int LeastWorkPerPart = 1 << 15;

    private readonly WorkerTeam? _team = threads > 1 ? new WorkerTeam(threads - 1) : null;

    // Work that a part of a job starts stays on that part's thread.
    private bool _teamIsBusy;

    /// <summary>For work outside a solve.</summary>
    public static Compute Managed { get; } = new(Backend.Managed);

    public int Threads => threads;

    /// <summary>
    /// How many parts to cut work into, given that each part also costs <paramref name="overhead"/>. The thread
    /// count has no say, which is why every count gives the same bits.
    /// </summary>
    public static int Parts(long work, long overhead = 0) =>
        1 << System.Numerics.BitOperations.Log2((ulong)Math.Clamp(work / Math.Max(LeastWorkPerPart, 16 * overhead), 1, MostParts));

    /// <summary>Where a part begins: on a multiple of 8, so that parts share neither a cache line nor a kernel's tile.</summary>
    public static int Boundary(int length, int part, int parts) => part == parts ? length : (int)((long)length * part / parts) & -8;

    /// <summary>The library that serves a routine at this size, or null for the managed kernel.</summary>
    public BlasLibrary? NativeFor(Routine routine, int size) => backend.Serve(routine, size, threads);

    public void Run<TJob>(ref TJob job, int parts)
        where TJob : struct, IJob, allows ref struct
    {
        if (_team is not null && parts > 1 && !_teamIsBusy)
        {
            _teamIsBusy = true;
            _team.Run(ref job, parts);
            _teamIsBusy = false;
            return;
        }

        for (int part = 0; part < parts; part++)
        {
            job.Run(part);
        }
    }

    public void Dispose() => _team?.Dispose();
}
