using System.Diagnostics;

namespace Ucgs.Cli.Running;

/// <summary>
/// Decides what Ctrl-C does: it ends a solve with the best point so far, a set-up with a report, and at other times
/// the process.
/// </summary>
internal sealed class Interrupt : IDisposable
{
    // Launchers such as timeout deliver one signal twice, which must not count as a user who insists.
    private static readonly TimeSpan Echo = TimeSpan.FromSeconds(0.5);

    private readonly CancellationTokenSource _source = new();
    private volatile bool _armed;
    private long _requestedAt;

    public bool IsRequested => _source.IsCancellationRequested;

    /// <summary>Ends the process with a code. Null where the tool does not own its process.</summary>
    public Action<int>? Exit { get; init; }

    public SetupWatch? Setup { get; set; }

    /// <summary>From now on there is a result worth keeping.</summary>
    public CancellationToken Arm()
    {
        _armed = true;
        Setup?.Dispose();
        return _source.Token;
    }

    /// <summary>Asks the solve to stop. Returns false if the process should end instead.</summary>
    public bool TryRequest()
    {
        if (!_armed && Setup?.TryEnd(SolveStatus.Cancelled) == true)
        {
            return true;
        }

        // Asked again, since set-up may just have ended.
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
