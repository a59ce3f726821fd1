using Ucgs.Sets;
using Ucgs.Sliding;

namespace Ucgs.Methods;

internal enum StartKind
{
    Default,
    Given,
    Previous,
}

/// <summary>Finds a solve's first feasible point, and decides what of the last solve is still true.</summary>
internal sealed class Starter(Problem problem, Certificate certificate, Iterates iterates, Slider slider, Policy policy)
{
    // Relative violations: the first is forgiven in a caller's start, the second is rounding and needs no repair.
    private const double Forgiven = 1e-9, Negligible = 1e-14;

    private bool _remembers, _hasBegun;
    private long? _objectiveRevision, _setRevision;

    private FeasibleSet Set => problem.Set;

    private Span<double> First => iterates.Probe.X;

    public void Forget() => _remembers = false;

    /// <summary>Notes how a solve ended. One that met a bad answer leaves nothing to trust, and one that threw never gets here.</summary>
    public void NoteEnd() => _remembers = problem.Budget.Status is not (SolveStatus.NonFiniteValue or SolveStatus.InconsistentOracle);

    public bool Start(StartKind kind, ReadOnlySpan<double> start)
    {
        bool warm = kind == StartKind.Previous && _remembers;
        bool sameSet = warm && _setRevision is not null && _setRevision == Set.Revision;
        bool sameObjective = warm && _objectiveRevision is not null && _objectiveRevision == problem.Objective.Revision;
        (_remembers, _objectiveRevision, _setRevision) = (false, problem.Objective.Revision, Set.Revision);
        if (sameSet && sameObjective && _hasBegun && ValueStands())
        {
            return true;
        }

        if (!warm)
        {
            Set.ForgetWarmStart();
        }

        if (sameSet)
        {
            certificate.Best.CopyTo(First);
        }
        else
        {
            if (!(warm ? RepairPrevious() : kind == StartKind.Given ? AdmitGiven(start) : UseDefault()))
            {
                First.Fill(double.NaN);
                certificate.Reset(First, sameSet);
                return false;
            }

            slider.Reset(First);
        }

        bool hasStepSize = warm && _hasBegun;
        certificate.Reset(First, sameSet);
        problem.Gauge.Reset(warm);
        _hasBegun = iterates.Begin() && policy.Begin(hasStepSize);
        return _hasBegun;
    }

    // A last defence against data that was changed behind the revision's back.
    private bool ValueStands() =>
        certificate.EvaluateBest(iterates.NextAverage) && Math.Abs(iterates.NextAverage.Value - certificate.Upper) <= 4 * certificate.Resolution;

    private bool UseDefault()
    {
        if (Set.StartCore(First))
        {
            return Vec.IsFinite(First) || problem.Budget.Stop(SolveStatus.NonFiniteValue);
        }

        Span<double> direction = iterates.Tangent.Slope;
        direction.Clear();
        direction[0] = -1;
        return problem.MinimizeRegardless(direction, 0, First, out _);
    }

    private bool AdmitGiven(ReadOnlySpan<double> start)
    {
        bool approached = Set.TryApproach(start, Forgiven, problem.Budget, First, out bool outside);
        if (outside || (!approached && Set.CanTestMembership && !Set.ContainsCore(start, Forgiven)))
        {
            throw new ArgumentException($"The start is infeasible: it lies outside the set by more than {Forgiven:g} of the set's size.", nameof(start));
        }

        return approached || Repair(start);
    }

    private bool RepairPrevious() => Set.TryApproach(certificate.Best, double.PositiveInfinity, problem.Budget, First, out _) || Repair(certificate.Best);

    // A membership test forgives a little, so a projection is preferred even for a point that would pass it.
    private bool Repair(ReadOnlySpan<double> point)
    {
        if (Set.CanProject)
        {
            return problem.Project(point, First, evenIfStopped: true);
        }

        point.CopyTo(First);
        return (Set.CanTestMembership && Set.ContainsCore(point, Negligible)) || PickVertexFor(point);
    }

    // An unverified point is neither returned nor evaluated. It only chooses the vertex that reaches farthest its way.
    private bool PickVertexFor(ReadOnlySpan<double> unverified)
    {
        Span<double> direction = iterates.Tangent.Slope;
        Vec.Scale(unverified, -1, direction);
        return Vec.IsZero(direction) ? UseDefault() : problem.MinimizeRegardless(direction, 0, First, out _);
    }
}
