using Ucgs.Methods;

namespace Ucgs.Refinement;

/// <summary>
/// Offers a Newton step from the last projection as one more candidate point, so the certificate owes it nothing. A step is
/// taken when the outer loop has done as much work as it will cost, and less often after each one that did not pay.
/// Counting work, and not time, keeps solves repeatable.
/// </summary>
internal sealed class NewtonRefinement(Problem problem, Certificate certificate, Iterates iterates, NewtonStep step)
{
    private const int MostDampings = 4;

    private double _work, _patience, _lastUpper;

    private double TrialCost => problem.Objective.GradientCost + (100.0 * problem.Set.Dimension) + 2000;

    public static NewtonRefinement? IfApplicable(Workspace workspace, Problem problem, Certificate certificate, Iterates iterates)
    {
        NewtonStep? step = !problem.Objective.HasCurvature ? null
            : problem.Set.FaceEqualities <= 1 ? new FaceStep(workspace, problem)
            : problem.Set.AsRoundBall is { Dimension: <= NewtonStep.MostVariables } ball ? new BallStep(workspace, problem, ball)
            : null;
        return step is null ? null : new NewtonRefinement(problem, certificate, iterates, step);
    }

    /// <summary>A warm solve is likely on the right face already, so it inherits the work that paid for the last step.</summary>
    public void Reset(bool warm) => (_work, _patience, _lastUpper) = (warm ? _work : 0, 1, certificate.Upper);

    public void NoteTrial() => _work += TrialCost;

    /// <summary>False if the solve has ended.</summary>
    public bool Refine()
    {
        double upper = certificate.Upper, gap = certificate.Gap, outerGain = _lastUpper - upper;
        double cost = certificate.IsClosed ? double.PositiveInfinity : step.Plan(iterates.Center.X);
        if (_patience * cost <= _work)
        {
            TakeStep();
            bool paidOff = certificate.Gap <= gap / 2 || (upper - certificate.Upper) * TrialCost > outerGain * (cost + TrialCost);
            (_work, _patience) = paidOff ? (_work, 1.0) : (0.0, 2 * _patience);
        }

        _lastUpper = certificate.Upper;
        return problem.Budget.IsRunning;
    }

    // If the candidate is the best point, up to rounding, the outer loop starts again from it.
    private void TakeStep()
    {
        Point origin = iterates.Probe, candidate = iterates.NextAverage;
        if (!iterates.Linearize(stepWeight: 1) || !certificate.Offer(origin))
        {
            return;
        }

        origin.X.CopyTo(candidate.X);
        if (!step.TryMove(origin.Image, iterates.Tangent.Slope, candidate.X) || !MakeFeasible(candidate) || !problem.Lift(candidate))
        {
            return;
        }

        // Away from a quadratic the full step can be too long.
        double noise = 4 * iterates.Tangent.OffsetError;
        for (int dampings = 0; problem.Evaluate(candidate) && candidate.Value > origin.Value + noise && dampings < MostDampings; dampings++)
        {
            candidate.Blend(candidate, origin, 0.75);
        }

        if (problem.Budget.IsRunning && candidate.Value <= certificate.Upper + noise && certificate.Offer(candidate) && iterates.RestartAt(candidate))
        {
            certificate.ProveIfPromising(iterates.Tangent, origin.X);
        }
    }

    // A face says nothing of the constraints that were slack on it.
    private bool MakeFeasible(Point candidate)
    {
        if (problem.Set.ContainsCore(candidate.X, Cut.Rounding))
        {
            return true;
        }

        Span<double> outside = iterates.NextCenter.X;
        candidate.X.CopyTo(outside);
        return problem.Project(outside, candidate.X);
    }
}
