namespace Ucgs.Native;

/// <summary>
/// How one library is kept to a number of threads, and whether its calls must take turns. MKL and OpenMP builds of
/// OpenBLAS keep a count for each calling thread, and pthread builds one for the process. Serial builds lock nothing.
/// </summary>
internal sealed unsafe class ThreadControl
{
    // What openblas_get_parallel returns.
    private const int Serial = 0, Pthreads = 1, OpenMp = 2;

    // One for the process, since many back ends can be bound to the same library.
    private static readonly object Turn = new();

    private readonly delegate* unmanaged<int, int> _swapLocal;
    private readonly delegate* unmanaged<int> _getLocal, _getShared;
    private readonly delegate* unmanaged<int, void> _setLocal, _setShared;
    private readonly int? _openBlasBuild;

    public ThreadControl(BlasLibrary library)
    {
        if (library.IsMkl)
        {
            _swapLocal = (delegate* unmanaged<int, int>)library.Export("MKL_Set_Num_Threads_Local");
            return;
        }

        var describe = (delegate* unmanaged<int>)library.Export("openblas_get_parallel");
        _openBlasBuild = describe == null ? Serial : describe();

        // A lookup in a library also searches those that it depends on, so this finds its own OpenMP.
        (nint get, nint set) = (library.Export("omp_get_max_threads"), library.Export("omp_set_num_threads"));
        if (_openBlasBuild == OpenMp && get != 0 && set != 0)
        {
            _getLocal = (delegate* unmanaged<int>)get;
            _setLocal = (delegate* unmanaged<int, void>)set;
            return;
        }

        _getShared = (delegate* unmanaged<int>)library.Export("openblas_get_num_threads");
        _setShared = (delegate* unmanaged<int, void>)library.Export("openblas_set_num_threads");
    }

    /// <summary>False if a call of ours could corrupt one that other code makes at the same time.</summary>
    public bool IsSafeToShare => _openBlasBuild is null or Pthreads || _setLocal != null;

    /// <summary>Whether a call would stay within <paramref name="threads"/>.</summary>
    public bool StaysWithin(int threads) => _swapLocal != null || _setLocal != null || _openBlasBuild == Serial
        || (_openBlasBuild == Pthreads && _getShared != null && _getShared() <= threads);

    public void SetProcessThreads(int threads)
    {
        if (_setShared != null)
        {
            _setShared(threads);
        }
    }

    /// <summary>Prepares the calling thread for one call, and puts all back when the scope ends.</summary>
    public Scope Use(int threads)
    {
        // An OpenMP build resizes shared buffers when a call wants another count than the last, unless that is 1.
        bool takesTurns = !IsSafeToShare || (_openBlasBuild == OpenMp && threads > 1);
        if (takesTurns)
        {
            Monitor.Enter(Turn);
        }

        return new Scope(this, SwapLocal(threads), takesTurns);
    }

    private int SwapLocal(int threads)
    {
        if (_setLocal == null)
        {
            return _swapLocal == null ? 0 : _swapLocal(threads);
        }

        int previous = _getLocal();
        _setLocal(threads);
        return previous;
    }

    internal readonly ref struct Scope(ThreadControl control, int previous, bool hasTurn)
    {
        public void Dispose()
        {
            control.SwapLocal(previous);
            if (hasTurn)
            {
                Monitor.Exit(Turn);
            }
        }
    }
}
