namespace Ucgs.Kernels;

/// <summary>Work cut into parts that may run in any order, on any thread. A part must not throw.</summary>
internal interface IJob
{
    void Run(int part);
}

/// <summary>
/// Threads that help one caller at a time, without allocating. The job stays on the caller's stack, where the
/// garbage collector keeps its spans current. An idle helper spins briefly and then sleeps.
/// </summary>
internal sealed unsafe class WorkerTeam : IDisposable
{
    private const int SpinsBeforeSleep = 4000;

    private readonly Helper[] _helpers;
    private void* _job;
    private delegate*<void*, int, void> _run;
    private int _unclaimed, _unfinished;
    private volatile bool _closing;

    public WorkerTeam(int helpers)
    {
        _helpers = new Helper[helpers];
        for (int i = 0; i < helpers; i++)
        {
            var helper = _helpers[i] = new Helper();
            helper.Thread = new Thread(() => Serve(helper)) { IsBackground = true, Name = "Ucgs worker" };
            helper.Thread.Start();
        }
    }

    [MethodImpl(Hot)]
    public void Run<TJob>(ref TJob job, int parts)
        where TJob : struct, IJob, allows ref struct
    {
        _job = Unsafe.AsPointer(ref job);
        _run = &RunPart<TJob>;
        _unfinished = parts;
        Interlocked.Exchange(ref _unclaimed, parts);
        foreach (Helper helper in _helpers)
        {
            if (Interlocked.Exchange(ref helper.Asleep, 0) == 1)
            {
                helper.Wake.Set();
            }
        }

        Drain();
        var wait = default(SpinWait);
        while (Volatile.Read(ref _unfinished) > 0)
        {
            wait.SpinOnce(sleep1Threshold: -1);
        }
    }

    public void Dispose()
    {
        _closing = true;
        foreach (Helper helper in _helpers)
        {
            helper.Wake.Set();
            helper.Thread!.Join();
            helper.Wake.Dispose();
        }
    }

    private static void RunPart<TJob>(void* job, int part)
        where TJob : struct, IJob, allows ref struct => Unsafe.AsRef<TJob>(job).Run(part);

    // The job is read only after a part is claimed, and the caller cannot leave while a part is unfinished.
    private void Drain()
    {
        while (Volatile.Read(ref _unclaimed) is var left and > 0)
        {
            if (Interlocked.CompareExchange(ref _unclaimed, left - 1, left) == left)
            {
                _run(_job, left - 1);
                Interlocked.Decrement(ref _unfinished);
            }
        }
    }

    private void Serve(Helper helper)
    {
        for (int spins = 0; !_closing; spins++)
        {
            if (Volatile.Read(ref _unclaimed) > 0)
            {
                Drain();
                spins = 0;
            }
            else if (spins < SpinsBeforeSleep)
            {
                Thread.SpinWait(1);
            }
            else
            {
                Interlocked.Exchange(ref helper.Asleep, 1);
                if (Volatile.Read(ref _unclaimed) == 0)
                {
                    helper.Wake.WaitOne();
                }

                spins = 0;
            }
        }
    }

    private sealed class Helper
    {
        public int Asleep;

        public AutoResetEvent Wake { get; } = new(false);

        public Thread? Thread { get; set; }
    }
}
