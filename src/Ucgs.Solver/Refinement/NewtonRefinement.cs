using Ucgs.Certification;
using Ucgs.Objectives;
using Ucgs.Sets;
using Ucgs.Sliding;

namespace Ucgs.Refinement;

/// <summary>
/// Offers a Newton step from the last projection as one more candidate point, so the certificate owes it nothing. A step is
/// taken when the outer loop has done as much work as it will cost, and less often after each one that did not pay.
/// Counting work, and not time, keeps solves repeatable.
/// </summary>
internal sealed class NewtonRefinement(Workspace workspace, Problem problem, Certificate certificate, Iterates iterates, NewtonStep step)
{
    private const int MostDampings = 4;

    private readonly Point _candidate = problem.NewPoint(workspace);
    private readonly Block _outside = workspace.Doubles(problem.Dimension);
    private readonly ICurvature _curvature = problem.Objective.Curvature!;
    private double _work, _patience, _lastUpper;

    private double TrialCost => _curvature.ProductCost + (100.0 * problem.Set.Dimension) + 2000;

    public static NewtonRefinement? IfApplicable(Workspace workspace, Problem problem, Certificate certificate, Iterates iterates, Slider slider)
    {
        NewtonStep? step = slider is not ProjectionSlider || problem.Objective.Curvature is null ? null
            : problem.Set.Faces?.Equalities <= 1 ? new FaceStep(workspace, problem)
            : problem.Set is NormBall { IsRound: true, Dimension: <= NewtonStep.MostVariables } ball ? new BallStep(workspace, problem, ball)
            : null;
        return step is null ? null : new NewtonRefinement(workspace, problem, certificate, iterates, step);
    }

    /// <summary>A warm solve is likely on the right face already, so it inherits the work that paid for the last step.</summary>
    public void Reset(bool warm) => (_work, _patience, _lastUpper) = (warm ? _work : 0, 1, certificate.Upper);

    public void NoteTrial() => _work += TrialCost;

    public void Refine()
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
    }

    // If the candidate is the best point, up to rounding, the outer loop starts again from it.
    private void TakeStep()
    {
        Point origin = iterates.Probe, candidate = _candidate;
        iterates.Linearize(stepWeight: 1);
        certificate.Offer(origin);
        origin.X.CopyTo(candidate.X);
        if (problem.Budget.HasEnded)
        {
            return;
        }

        _curvature.Fix(origin.X, origin.Image);
        if (!step.TryMove(origin.Image, iterates.Tangent.Slope, candidate.X))
        {
            return;
        }

        // A face says nothing of the constraints that were slack on it.
        if (!problem.Set.ContainsCore(candidate.X, Cut.Rounding))
        {
            candidate.X.CopyTo(_outside);
            problem.Project(_outside, candidate.X);
        }

        // Away from a quadratic the full step can be too long.
        double noise = 4 * iterates.Tangent.OffsetError;
        problem.Lift(candidate);
        problem.Evaluate(candidate);
        for (int dampings = 0; candidate.Value > origin.Value + noise && dampings < MostDampings; dampings++)
        {
            candidate.Blend(candidate, origin, 0.75);
            problem.Evaluate(candidate);
        }

        if (candidate.Value <= certificate.Upper + noise)
        {
            certificate.Offer(candidate);
            iterates.RestartAt(candidate);
            certificate.ProveIfPromising(iterates.Tangent, origin.X);
        }
    }
}
