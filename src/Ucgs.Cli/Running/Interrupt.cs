using System.Diagnostics;

namespace Ucgs.Cli.Running;

/// <summary>Decides what Ctrl-C does: it ends a solve with the best point so far, and at other times the process.</summary>
internal sealed class Interrupt : IDisposable
{
    // Launchers such as timeout deliver one signal twice, which must not count as a user who insists.
    private static readonly TimeSpan Echo = TimeSpan.FromSeconds(0.5);

    private readonly CancellationTokenSource _source = new();
    private volatile bool _armed;
    private long _requestedAt;

    public bool IsRequested => _source.IsCancellationRequested;

    /// <summary>From now on there is a result worth keeping.</summary>
    public CancellationToken Arm()
    {
        _armed = true;
        return _source.Token;
    }

    /// <summary>Asks the solve to stop. Returns false if the process should end instead.</summary>
    public bool TryRequest()
    {
        if (!_armed)
        {
            return false;
        }

        Interlocked.CompareExchange(ref _requestedAt, Stopwatch.GetTimestamp(), 0);
        _source.Cancel();
        return Stopwatch.GetElapsedTime(_requestedAt) < Echo;
    }

    public void Dispose()
    {
        _armed = false;
        _source.Dispose();
    }
}
