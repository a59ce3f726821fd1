using System.Diagnostics;

namespace Ucgs.Cli.Running;

/// <summary>
/// Lets the time limit and Ctrl-C end a set-up. A constructor cannot be stopped and has no point to give, so the watch
/// reports the status from another thread and ends the process. No output file has been opened by then.
/// </summary>
internal sealed class SetupWatch : IDisposable
{
    // A short set-up may finish whatever the limit, so that even a limit of 0 gives a point.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1), LongestWait = TimeSpan.FromDays(1);

    private readonly Lock _gate = new();
    private readonly long _began = Stopwatch.GetTimestamp();
    private readonly Call _call;
    private readonly TimeSpan _allowed, _readBefore;
    private readonly Timer? _timer;
    private bool _isOver;

    /// <summary>Watches until the interrupt is armed for the solve.</summary>
    public SetupWatch(Call call, TimeSpan? limit)
    {
        (_call, _readBefore) = (call, call.Files.Reading);
        call.Interrupt.Setup = this;
        if (limit is { } given)
        {
            _allowed = given > Grace ? given : Grace;
            _timer = new Timer(_ => CheckLimit());
            CheckLimit();
        }
    }

    private TimeSpan Elapsed => Stopwatch.GetElapsedTime(_began) - (_call.Files.Reading - _readBefore);

    /// <summary>Reports the status and ends the process. False if set-up was already over.</summary>
    public bool TryEnd(SolveStatus status)
    {
        // The lock is held to the end, so that a set-up which finishes meanwhile prints no second result.
        lock (_gate)
        {
            if (_isOver || _call.Interrupt.Exit is not { } exit)
            {
                return false;
            }

            _isOver = true;
            Report(status);
            exit(Tool.StoppedShort);
            return true;
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _isOver = true;
            _timer?.Dispose();
        }
    }

    // Reading stops the clock, so the timer may have to be set again.
    private void CheckLimit()
    {
        lock (_gate)
        {
            TimeSpan left = _allowed - Elapsed;
            if (left <= TimeSpan.Zero)
            {
                TryEnd(SolveStatus.TimeLimit);
            }
            else if (!_isOver)
            {
                _timer!.Change((long)(left < LongestWait ? left : LongestWait).TotalMilliseconds + 1, Timeout.Infinite);
            }
        }
    }

    private void Report(SolveStatus status)
    {
        Terminal terminal = _call.Terminal;
        terminal.RestoreCursor();
        if (!_call.Has(Flags.Json))
        {
            terminal.Line(($"{status}", Terminal.Caution),
                ($" after {Numbers.Time(Elapsed.TotalSeconds)} of set-up, with no point yet.", Terminal.Plain));
            return;
        }

        JsonReport.Print(terminal, json =>
        {
            json.WriteString("status", status.ToString());
            Array.ForEach(["value", "lowerBound", "gap"], json.WriteNull);
            Array.ForEach(
                ["iterations", "gradientEvaluations", "linearOptimizations", "seconds"], name => json.WriteNumber(name, 0));
            json.WriteNumber("setupSeconds", Elapsed.TotalSeconds);
        });
    }
}
