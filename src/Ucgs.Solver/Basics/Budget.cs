using System.Diagnostics;

namespace Ucgs.Basics;

/// <summary>
/// The limits of one call, and its status once something has ended it. The first cause stands, and from then on every
/// counted step does nothing. So steps follow one another with no test between them, and false only ever means "no".
/// </summary>
internal sealed class Budget
{
    /// <summary>The default absolute tolerance is this share of the problem's scale, and never more than this.</summary>
    public const double DefaultTolerance = 1e-10;

    private CancellationToken _token;
    private long _began, _deadline;
    private double _tolerance, _relativeTolerance;

    public SolveStatus Status { get; private set; }

    public bool IsRunning => Status == SolveStatus.NotSolved;

    public bool HasEnded => Status != SolveStatus.NotSolved;

    /// <summary>The back end and threads that the call may use.</summary>
    public Compute Compute { get; set; } = Compute.Managed;

    public int MaxIterations { get; private set; }

    /// <summary>Whether the caller gave no tolerance, so that the absolute one waits for <see cref="NoteScale"/>.</summary>
    public bool FollowsScale { get; private set; }

    public double RelativeTolerance => _relativeTolerance;

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_began);

    /// <summary>The time until the deadline, which may be negative; null if there is none.</summary>
    public TimeSpan? Remaining => _deadline == long.MaxValue ? null : Stopwatch.GetElapsedTime(Stopwatch.GetTimestamp(), _deadline);

    public CancellationToken Token => _token;

    public void Begin(in SolveLimits limits, CancellationToken token)
    {
        (_began, _token, Status) = (Stopwatch.GetTimestamp(), token, SolveStatus.NotSolved);
        (_tolerance, _relativeTolerance) = (limits.Tolerance.GetValueOrDefault(), limits.RelativeTolerance.GetValueOrDefault());
        (MaxIterations, FollowsScale) = (limits.MaxIterations.GetValueOrDefault(), limits.Tolerance is null);
        double ticks = limits.TimeLimit.GetValueOrDefault().TotalSeconds * Stopwatch.Frequency;
        _deadline = ticks is < 0 or > 1e18 ? long.MaxValue : _began + (long)ticks;
    }

    /// <summary>Sets the default absolute tolerance from a typical size of the objective's values.</summary>
    public void NoteScale(double scale)
    {
        if (FollowsScale)
        {
            _tolerance = DefaultTolerance * Math.Min(1, scale);
        }
    }

    /// <summary>Lets the default absolute tolerance rise to a gap that rounding explains, as at an exact fit.</summary>
    public void NoteRounding(double gap)
    {
        if (FollowsScale && gap <= DefaultTolerance)
        {
            _tolerance = Math.Max(_tolerance, gap);
        }
    }

    /// <summary>ε: the gap that counts as converged at this value.</summary>
    public double ToleranceAt(double value) => double.IsFinite(value) ? Math.Max(_tolerance, _relativeTolerance * Math.Abs(value)) : _tolerance;

    /// <summary>Whether another piece of work may begin. Asked before every evaluation and oracle call.</summary>
    public bool Allows()
    {
        if (_token.IsCancellationRequested)
        {
            Stop(SolveStatus.Cancelled);
        }
        else if (_deadline != long.MaxValue && Stopwatch.GetTimestamp() >= _deadline)
        {
            Stop(SolveStatus.TimeLimit);
        }

        return IsRunning;
    }

    /// <summary>Ends the solve, unless something has already.</summary>
    public void Stop(SolveStatus cause)
    {
        if (IsRunning)
        {
            Status = cause;
        }
    }
}
