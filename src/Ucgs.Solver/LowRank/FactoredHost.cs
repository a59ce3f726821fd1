namespace Ucgs.LowRank;

/// <summary>What the solvers in factors share: their options, their threads, and one call at a time.</summary>
internal sealed class FactoredHost : IDisposable
{
    private const int Idle = 0, Busy = 1, Disposed = 2;

    private readonly int _threads;
    private int _state;

    /// <summary>Checks the options. An error calls the solver by <paramref name="title"/>.</summary>
    public FactoredHost(SolverOptions options, string title)
    {
        _threads = Require.Between(options.Threads, 1, 256, nameof(options.Threads));
        var applicable = new SolverOptions
        {
            Tolerance = options.Tolerance,
            RelativeTolerance = options.RelativeTolerance,
            MaxIterations = options.MaxIterations,
            TimeLimit = options.TimeLimit,
            Threads = options.Threads,
            Backend = options.Backend,
            Observer = options.Observer,
        };
        if (options != applicable)
        {
            throw new ArgumentException(
                $"{title} has one method: only the tolerances, MaxIterations, TimeLimit, Threads, Backend "
                + "and Observer may be set.",
                nameof(options));
        }

        (Limits, Observer, Backend) = (options.Limits, options.Observer, options.Backend ?? Backend.Default);
    }

    public SolveLimits Limits { get; }

    public IterationObserver? Observer { get; }

    public Backend Backend { get; }

    public Compute Compute { get; private set; } = Compute.Managed;

    /// <summary>Starts the threads. A constructor does this last, so that one that throws leaves none behind.</summary>
    public void Open() => Compute = new Compute(Backend, _threads);

    /// <summary>Claims the solver until the result is disposed.</summary>
    public Turn Claim()
    {
        int state = Interlocked.CompareExchange(ref _state, Busy, Idle);
        ObjectDisposedException.ThrowIf(state == Disposed, this);
        return state == Busy
            ? throw new InvalidOperationException("This solver is in the middle of a solve.")
            : new(this);
    }

    public void Dispose()
    {
        if (Volatile.Read(ref _state) != Disposed)
        {
            Claim();
            Compute.Dispose();
            Volatile.Write(ref _state, Disposed);
        }
    }

    public readonly ref struct Turn(FactoredHost host)
    {
        public void Dispose() => Volatile.Write(ref host._state, Idle);
    }
}
