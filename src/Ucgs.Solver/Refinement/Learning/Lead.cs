using Ucgs.Certification;

namespace Ucgs.Refinement;

/// <summary>
/// Decides whether the quasi-Newton steps or the loop go next. Steps that cost about as much as the loop's lead from
/// the start, and dearer ones once the loop is slow. They step aside on kinks, on a well scaled problem if they are
/// dear, and when they stop gaining, each time for longer. If Newton steps can follow, they step aside for good as soon
/// as they are slow.
/// </summary>
internal sealed class Lead(Problem problem, Certificate certificate, SecantStep step, bool precedesNewton)
{
    // The loop is slow if the gap takes this many gradients to halve. What looked like kinks may have been the
    // far reaches of a smooth loss, so after those it gives way again in so many such waits.
    private const int LeastWait = 20, WaitsBeforeReturn = 4;

    // On a set of constraints a projection costs nearly as much as a step, so the loop gets only the easiest problems.
    private const int WaitOnConstraints = 16;

    // A Newton step by conjugate gradients costs about as much as this many of these steps.
    private const int NewtonWait = 200;

    // Dear steps have this many in which to show that the metric is worth learning.
    private const int Probation = 5;

    // On a parabola the value rises above the tangent by half the change of slope. The skew is the distance from that
    // half. It fades with the steps of a smooth f, averages 1/4 across one kink, and is less across many.
    private const double SkewOfOneKink = 0.14, SkewOfManyKinks = 0.05, SkewKept = 0.9, ShortTrial = 0.01;

    // The steps without progress after which the lesser skew counts, or the steps have come to rest.
    private const int LongIdle = 40;

    private double _gapAtHalving, _valueAtStart, _lastValue, _lastGap, _skew, _patience;
    private long _gradientsAtHalving, _gradientsAtStart;
    private int _steps, _lastHalving, _lastProgress;

    public bool IsHeld { get; private set; }

    /// <summary>Whether the last run of steps ended at what looked like kinks.</summary>
    public bool SawKinks { get; private set; }

    private bool HasYielded => precedesNewton && _patience > 1;

    // A user's gradient has an unknown cost. It is taken to be that of a model with a few hundred samples.
    private double TrialCost => (500.0 * problem.Dimension) + 20_000;

    public void Reset(bool warm, bool isEager)
    {
        _patience = 1;
        BeginRun(isHeld: (warm && IsHeld) || isEager);
    }

    public void NoteIteration()
    {
        NoteGap();
        double slow = problem.Gradients - _gradientsAtHalving, run = problem.Gradients - _gradientsAtStart;
        double wait = _patience * (step.Metric.CanHoldHessian ? LeastWait : 2 * LeastWait);
        bool isSlow = slow >= wait || (SawKinks && run >= WaitsBeforeReturn * wait);
        bool isDue = certificate.Multipliers is not null && _patience == 1 && run >= WaitOnConstraints;
        if (isDue || (isSlow && !HasYielded && run * TrialCost >= _patience * step.Cost(certificate.Best) / 2))
        {
            BeginRun(isHeld: true);
        }
    }

    /// <summary>Notes the slopes at the ends of a trial, and the change of value along it.</summary>
    public void NoteTrial(double before, double after, double rise, double noise)
    {
        double skew = Math.Abs(((rise - before) / (after - before)) - 0.5);
        double size = Math.Max(after - before, -before);

        // A long trial is skewed on a smooth loss too, and one within rounding says nothing.
        if (size < ShortTrial * Math.Max(Math.Abs(certificate.Upper), (_valueAtStart - certificate.Upper) / 10))
        {
            _skew += (1 - SkewKept) * ((size < 256 * noise ? 0 : skew < 0.5 ? skew : 0.5) - _skew);
        }
    }

    public void NoteStep(bool succeeded)
    {
        _steps++;
        NoteGap();
        double gain = _lastValue - certificate.Upper;
        _lastValue = certificate.Upper;
        if (certificate.Gap < 0.99 * _lastGap || gain > 16 * certificate.Resolution)
        {
            (_lastProgress, _lastGap) = (_steps, certificate.Gap);
        }

        bool hasKinks = _skew > (!succeeded || _steps - _lastHalving >= LongIdle ? SkewOfManyKinks : SkewOfOneKink);
        bool rests = !succeeded || _steps - _lastProgress > Math.Max(LongIdle, _lastProgress / 2);
        bool isNeedless = precedesNewton
            ? _steps - _lastHalving >= NewtonWait
            : _steps == Probation && _patience == 1 && !step.IsCheap && !step.Metric.IsTelling && step.Costs is [];
        if (problem.Budget.IsRunning && (hasKinks || rests || isNeedless || certificate.Feasibility.HasRefused))
        {
            BeginRun(isHeld: false);
            (SawKinks, _patience) = (hasKinks, (hasKinks ? 4 : 3) * _patience);
        }
    }

    private void BeginRun(bool isHeld)
    {
        (IsHeld, SawKinks) = (isHeld, false);
        (_steps, _lastHalving, _lastProgress, _skew) = (0, 0, 0, 0);
        (_gapAtHalving, _lastGap) = (certificate.Gap, certificate.Gap);
        (_valueAtStart, _lastValue) = (certificate.Upper, certificate.Upper);
        (_gradientsAtHalving, _gradientsAtStart) = (problem.Gradients, problem.Gradients);
    }

    private void NoteGap()
    {
        if (certificate.Gap < _gapAtHalving / 2)
        {
            (_gapAtHalving, _gradientsAtHalving, _lastHalving) = (certificate.Gap, problem.Gradients, _steps);
        }
    }
}
