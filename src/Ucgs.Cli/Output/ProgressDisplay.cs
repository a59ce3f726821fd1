using System.Diagnostics;
using Spectre.Console;
using Ucgs.Cli.Running;

namespace Ucgs.Cli.Output;

/// <summary>
/// Shows a running solve on stderr: redrawn in place on a terminal, and as an occasional line in a pipe. It has its own
/// thread, so that a slow terminal never holds the solver up, and it stays silent through a short solve.
/// </summary>
internal sealed class ProgressDisplay : IDisposable
{
    private const int BarWidth = 24;
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(0.7), Frame = TimeSpan.FromSeconds(0.1), PlainInterval = TimeSpan.FromSeconds(10);

    private readonly Terminal _terminal;
    private readonly Sense _sense;
    private readonly ManualResetEventSlim _finished = new(false, spinCount: 0);
    private readonly Lock _gate = new();
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Thread _thread;
    private Snapshot _latest;
    private double _firstGap = double.PositiveInfinity, _tolerance;

    public ProgressDisplay(Terminal terminal, Sense sense)
    {
        (_terminal, _sense) = (terminal, sense);
        _thread = new Thread(terminal.Live is { } console ? () => Redraw(console) : PrintLines) { IsBackground = true };
        _thread.Start();
    }

    public void Report(in Snapshot state, double tolerance)
    {
        lock (_gate)
        {
            (_latest, _tolerance) = (state, tolerance);
            if (!double.IsFinite(_firstGap))
            {
                _firstGap = state.Gap;
            }
        }
    }

    public void Dispose()
    {
        _finished.Set();
        _thread.Join();
        _finished.Dispose();
    }

    private void PrintLines()
    {
        while (!_finished.Wait(PlainInterval))
        {
            (_, string counts, string bounds) = Describe();
            _terminal.Note($"  {counts}  {bounds}");
        }
    }

    private void Redraw(IAnsiConsole console)
    {
        if (_finished.Wait(Silence))
        {
            return;
        }

        char stroke = console.Profile.Capabilities.Unicode ? '━' : '=';
        console.Live(Text.Empty).AutoClear(true).Start(display =>
        {
            do
            {
                (double share, string counts, string bounds) = Describe();
                int filled = (int)(share * BarWidth);
                display.UpdateTarget(new Paragraph()
                    .Append(new string(stroke, filled), Terminal.Positive)
                    .Append(new string(stroke, BarWidth - filled), new Style(Color.Grey30))
                    .Append($"  {counts}\n{bounds}\n")
                    .Append("Ctrl-C stops with the best point so far.", Terminal.Faint));
            }
            while (!_finished.Wait(Frame));
        });
    }

    // The share is that of the digits between the first gap and the tolerance.
    private (double Share, string Counts, string Bounds) Describe()
    {
        Snapshot state;
        double firstGap, tolerance;
        lock (_gate)
        {
            (state, firstGap, tolerance) = (_latest, _firstGap, _tolerance);
        }

        string counts = $"{_clock.Elapsed.TotalSeconds:0.0} s  iteration {state.Iteration}";
        if (state.Iteration == 0)
        {
            return (0, counts, "starting");
        }

        double share = Math.Log(firstGap / state.Gap) / Math.Log(firstGap / tolerance);
        return (double.IsNaN(share) ? 0 : Math.Clamp(share, 0, 1), counts,
            $"value {Numbers.Digits(_sense.Of(state.Value), 9)}  "
            + $"bound {Numbers.Digits(_sense.Of(state.LowerBound), 9)}  "
            + $"gap {Numbers.Gap(state.Gap)}  tolerance {Numbers.Gap(tolerance)}");
    }
}
