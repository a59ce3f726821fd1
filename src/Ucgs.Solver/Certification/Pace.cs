namespace Ucgs.Certification;

/// <summary>A solve's gap, and the oracle calls and gradients that it has taken.</summary>
internal readonly record struct Tally(double Gap, long Calls, long Gradients);

/// <summary>Tells the pauses that a lazy solve makes between its calls from the standstill at a kink.</summary>
internal struct Pace()
{
    private const int MostIdleIterations = 100, LeastStandstill = 160;

    private double _gapAtHalving = double.PositiveInfinity;
    private long _calls;
    private int _iterations, _lastCall, _lastHalving;

    /// <summary>Whether the search of the hull has gone on so long that a call is due, promising or not.</summary>
    public readonly bool IsOverdue => _iterations - _lastCall >= MostIdleIterations;

    /// <summary>Whether the gap has ever failed to halve for long, by the measure of the iterations before.</summary>
    public bool HasStuck { get; private set; }

    /// <summary>Called after each iteration.</summary>
    public void Note(Tally now)
    {
        _iterations++;
        if (now.Calls != _calls)
        {
            (_calls, _lastCall) = (now.Calls, _iterations);
        }

        if (now.Gap <= _gapAtHalving / 2)
        {
            (_gapAtHalving, _lastHalving) = (now.Gap, _iterations);
        }

        HasStuck |= _iterations - _lastHalving > Math.Max(LeastStandstill, _lastHalving);
    }
}
