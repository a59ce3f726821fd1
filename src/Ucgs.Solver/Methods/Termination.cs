using Ucgs.Certification;
using Ucgs.Refinement;

namespace Ucgs.Methods;

/// <summary>The stopping test of every method. Convergence is looked at first, and only on a confirmed value and point.</summary>
internal sealed class Termination(Problem problem, Certificate certificate, Iterates iterates, Policy policy)
{
    private const int LeastStall = 200, LeastRetries = 3, LeastPause = 8;

    private int _lastProgress;
    private double _gapAtLastProgress, _untestedValue;
    private bool _triedAfresh, _isStationary;

    private Budget Budget => problem.Budget;

    public void Begin(bool isCold)
    {
        (_lastProgress, _gapAtLastProgress, _triedAfresh, _isStationary) = (0, double.PositiveInfinity, false, false);
        bool isForeign = problem.Objective.IsCustom || problem.Set.IsCustom;
        _untestedValue = isCold && isForeign && !problem.IsLazy ? certificate.Upper : double.NaN;
    }

    /// <summary>Ends the solve if it is time to.</summary>
    public void Rule(int iterations, bool stopRequested)
    {
        if (Budget.HasEnded)
        {
            return;
        }

        SolveStatus limit = FindImpasse(iterations);
        if (limit == SolveStatus.NotSolved)
        {
            limit = stopRequested ? SolveStatus.Stopped : iterations >= Budget.MaxIterations ? SolveStatus.IterationLimit : limit;
        }

        if (certificate.IsClosed && (policy.MayStop || limit != SolveStatus.NotSolved))
        {
            Conclude(iterations);
        }

        Budget.Stop(limit);
        Budget.Allows();
    }

    public string StallCause() =>
        double.IsNaN(certificate.Upper) ? "No feasible point was found, nor a proof that there is none. The constraints may barely conflict."
        : problem.Enclosure is { HasRunAway: true } ? "The point ran away as the objective kept falling, so it is likely unbounded. Add bounds."
        : certificate.Feasibility.HasRefused ? "Better points failed the set's membership test, as they do in a set far wider than the solution. Tighten its bounds."
        : 2 * certificate.OracleError >= certificate.Gap ? "The error that the oracle admits is as large as the gap. Make it more accurate, or tighten the set's bounds."
        : iterates.MetEdge ? "The optimum lies at or very near the edge of the objective's domain. Keep the set a little inside it."
        : SlopeBalance.IsFarWider(certificate) ? "The set is far wider than the solution, which multiplies the gradient's rounding in the bound. Tighten its bounds."
        : problem.Objective.IsSmooth ? "The problem is ill-conditioned. Give it a metric, or remove variables that nearly repeat others."
        : "The objective has kinks or is ill-conditioned. Offer its curvature, give a metric, or smooth it.";

    private void Conclude(int iterations)
    {
        certificate.Confirm();

        // A cold solve of a user's own problem that never improved on its start has had no chance to meet a fault.
        if (certificate.Upper == _untestedValue && iterations <= 1)
        {
            certificate.CrossExamine(iterates.Tangent);
        }

        if (certificate.IsClosed)
        {
            Budget.Stop(certificate.Feasibility.Confirms(certificate.Best) ? SolveStatus.Converged : SolveStatus.Stalled);
        }
    }

    // Rounding counts only as it is at the best point. The latest tangent may come from far away, where it is far larger.
    private SolveStatus FindImpasse(int iterations)
    {
        bool stalled = IsStalled(iterations);
        if (certificate.IsClosed || !(stalled || certificate.IsAtResolution))
        {
            return certificate.IsAtResolution ? SolveStatus.PrecisionLimit : SolveStatus.NotSolved;
        }

        if (stalled && !_triedAfresh && policy.CanTryAfresh)
        {
            (_lastProgress, _triedAfresh) = (iterations, true);
            policy.TryAfresh();
            return SolveStatus.NotSolved;
        }

        if (iterates.TryLinearizeAt(certificate.EvaluateBest()))
        {
            certificate.Confirm();
            certificate.Prove(iterates.Tangent, certificate.Tolerance / 4);
        }

        if (certificate.IsAtResolution || (stalled && (certificate.IsNearValueResolution || _isStationary)))
        {
            Budget.NoteRounding(certificate.Gap);
            return SolveStatus.PrecisionLimit;
        }

        return stalled ? SolveStatus.Stalled : SolveStatus.NotSolved;
    }

    // The gap has not shrunk by a hundredth in as many iterations as it took to get there, and something can explain that.
    private bool IsStalled(int iterations)
    {
        if (certificate.Gap < 0.99 * _gapAtLastProgress)
        {
            (_lastProgress, _gapAtLastProgress, _triedAfresh) = (iterations, certificate.Gap, false);
        }

        // Each iteration here costs a run of the interior-point method, whose first has given all that it can.
        if (iterations - _lastProgress > LeastRetries && problem.Set.Program is { HasFewRows: false } && problem.Objective.Curvature is { Version: not null })
        {
            return true;
        }

        // In a wide set the gap may be no more than the gradient's rounding times the width.
        bool isIdle = iterations - _lastProgress > Math.Max(LeastStall, _lastProgress);
        _isStationary = _isStationary
            || (iterations - _lastProgress > LeastPause && SlopeBalance.IsFarWider(certificate) && policy.IsStationary());
        return isIdle
            && (certificate.IsNearResolution || certificate.Gap <= 2 * certificate.OracleError || certificate.Feasibility.HasRefused || policy.IsAtRest
                || _isStationary);
    }
}
