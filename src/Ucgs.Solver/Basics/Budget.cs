using System.Diagnostics;

namespace Ucgs.Basics;

/// <summary>The limits of one call, and its status once something has ended it. The first cause stands.</summary>
internal sealed class Budget
{
    private CancellationToken _token;
    private long _began, _deadline;
    private double _tolerance, _relativeTolerance;

    public SolveStatus Status { get; private set; }

    public bool IsRunning => Status == SolveStatus.NotSolved;

    public int MaxIterations { get; private set; }

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_began);

    /// <summary>The time until the deadline, which may be negative; null if there is none.</summary>
    public TimeSpan? Remaining => _deadline == long.MaxValue ? null : Stopwatch.GetElapsedTime(Stopwatch.GetTimestamp(), _deadline);

    public CancellationToken Token => _token;

    public void Begin(in SolveLimits limits, CancellationToken token)
    {
        (_began, _token, Status) = (Stopwatch.GetTimestamp(), token, SolveStatus.NotSolved);
        (_tolerance, _relativeTolerance) = (limits.Tolerance.GetValueOrDefault(), limits.RelativeTolerance.GetValueOrDefault());
        MaxIterations = limits.MaxIterations.GetValueOrDefault();
        double ticks = limits.TimeLimit.GetValueOrDefault().TotalSeconds * Stopwatch.Frequency;
        _deadline = ticks is < 0 or > 1e18 ? long.MaxValue : _began + (long)ticks;
    }

    /// <summary>ε: the gap that counts as converged at this value.</summary>
    public double ToleranceAt(double value) => double.IsFinite(value) ? Math.Max(_tolerance, _relativeTolerance * Math.Abs(value)) : _tolerance;

    /// <summary>Whether another piece of work may begin. Asked before every evaluation and oracle call.</summary>
    public bool Allows() => IsRunning
        && (!_token.IsCancellationRequested || Stop(SolveStatus.Cancelled))
        && (_deadline == long.MaxValue || Stopwatch.GetTimestamp() < _deadline || Stop(SolveStatus.TimeLimit));

    /// <summary>Ends the solve. Returns false, which is how every step says that it did not complete.</summary>
    public bool Stop(SolveStatus cause)
    {
        if (IsRunning)
        {
            Status = cause;
        }

        return false;
    }
}
