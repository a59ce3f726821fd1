using Ucgs.Certification;

namespace Ucgs.Refinement;

/// <summary>
/// Decides whether the quasi-Newton steps or the loop go next. Steps that cost no more than the loop's lead from the start,
/// and dearer ones once the loop is slow. They step aside on kinks and when they stop gaining, each time for longer.
/// </summary>
internal sealed class Lead(Problem problem, Certificate certificate, SecantStep step)
{
    // A loop that halves the gap within so many gradients is on a well scaled problem.
    private const int LeastWait = 20, LeastIdleSteps = 40;

    // On a parabola the value rises above the tangent by half the change of slope, and across a kink by any share of it.
    private const double MostSkew = 0.25, SuspicionKept = 0.92, MostSuspicion = 5.5;

    private double _markedGap, _markedValue, _suspicion, _patience;
    private long _markedGradients;
    private int _steps, _markedSteps;

    public bool IsHeld { get; private set; }

    /// <summary>Whether the trials of the last run of steps looked like kinks.</summary>
    public bool SawKinks => _suspicion > MostSuspicion;

    /// <summary>Whether the last run ended with no kink to blame.</summary>
    public bool IsAtRest { get; private set; }

    // A user's gradient has an unknown cost. It is taken to be that of a model with a few hundred samples.
    private double TrialCost => (500.0 * problem.Dimension) + 20_000;

    /// <summary>Begins a solve. An objective that offers curvature wants it used at once.</summary>
    public void Reset(bool warm, bool isEager)
    {
        IsHeld = (warm && IsHeld) || isEager || step is TwoLoopStep;
        (_suspicion, _patience, _steps, IsAtRest) = (0, 1, 0, false);
        Mark();
    }

    public void NoteIteration()
    {
        long slow = problem.Gradients - _markedGradients;
        if (certificate.Gap <= _markedGap / 2 && double.IsFinite(certificate.Gap))
        {
            Mark();
        }
        else if (slow >= _patience * LeastWait && slow * TrialCost >= _patience * step.Cost(certificate.Best) / 2)
        {
            (IsHeld, IsAtRest, _suspicion, _steps) = (true, false, 0, 0);
            Mark();
        }
    }

    /// <summary>Notes the slopes at the ends of a trial, and the change of value along it.</summary>
    public void NoteTrial(double before, double after, double rise, double noise)
    {
        if (Math.Max(after - before, -before) > 64 * noise)
        {
            bool isSkewed = !(Math.Abs(((rise - before) / (after - before)) - 0.5) <= MostSkew);
            _suspicion = (SuspicionKept * _suspicion) + (isSkewed ? 1 : 0);
        }
    }

    public void NoteStep(bool succeeded)
    {
        _steps++;
        if (certificate.Gap < _markedGap / 2 || certificate.Upper < _markedValue - certificate.Tolerance)
        {
            Mark();
        }

        bool isIdle = _steps - _markedSteps > Math.Max(LeastIdleSteps, _markedSteps / 2);
        if (problem.Budget.IsRunning && (!succeeded || isIdle || SawKinks || certificate.Feasibility.HasRefused))
        {
            (IsHeld, IsAtRest, _patience) = (false, !SawKinks, 4 * _patience);
            Mark();
        }
    }

    private void Mark() =>
        (_markedGap, _markedValue, _markedGradients, _markedSteps) = (certificate.Gap, certificate.Upper, problem.Gradients, _steps);
}
