using Ucgs.Certification;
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
internal sealed class Starter(Workspace workspace, Problem problem, Certificate certificate, Iterates iterates, Slider slider, Policy policy)
{
    // The relative violation that is forgiven in a caller's start.
    private const double Forgiven = 1e-9;

    // A default start this large, and this many times as large as it need be, gives way to the point nearest to 0.
    private const double Far = 1e4;

    private readonly Point _first = problem.NewPoint(workspace);
    private readonly Block _direction = workspace.Doubles(problem.Dimension);
    private readonly DomainSearch? _search =
        Planner.IsHuge(problem.Dimension) && problem.Objective.IsSmooth && !problem.HasDomain ? null : new(workspace, problem, certificate, iterates);

    private bool _remembers, _hasBegun, _hasPoint;
    private long? _objectiveRevision, _setRevision;
    private double _startValue;

    /// <summary>Whether the last solve's findings are about the problem as it now is, as far as the revisions tell.</summary>
    public bool IsCurrent => _remembers && _setRevision == Set.Revision && _objectiveRevision == problem.Objective.Revision;

    private FeasibleSet Set => problem.Set;

    private Span<double> First => _first.X;

    public void Forget() => _remembers = false;

    /// <summary>Notes how a solve ended. One that met a bad answer leaves nothing to trust, and one that threw never gets here.</summary>
    public void NoteEnd() => _remembers = problem.Budget.Status is not (SolveStatus.NonFiniteValue or SolveStatus.InconsistentOracle);

    public void Start(StartKind kind, ReadOnlySpan<double> start)
    {
        bool warm = kind == StartKind.Previous && _remembers && _hasPoint;
        Set.Program?.Interior.Lent = problem.Lent;
        problem.StrongConvexity?.Begin(warm);
        problem.Enclosure?.Prepare();
        bool sameSet = warm && _setRevision is not null && _setRevision == Set.Revision;
        bool sameObjective = warm && _objectiveRevision is not null && _objectiveRevision == problem.Objective.Revision;
        (_remembers, _objectiveRevision, _setRevision) = (false, problem.Objective.Revision, Set.Revision);
        if (sameSet && sameObjective && _hasBegun && problem.RayFinder is null && ValueStands())
        {
            NoteScale();
            ForgiveRoundingAtZero();
            return;
        }

        (problem.RayFinder, problem.TypicalValue) = (null, 0);
        problem.Laziness?.Reset(warm);
        problem.Enclosure?.Forget();
        if (!warm)
        {
            Set.ForgetWarmStart();
        }

        if (kind != StartKind.Given && policy.TryGuessStart(First, warm))
        {
            slider.Reset(First);
        }
        else if (sameSet)
        {
            certificate.Best.CopyTo(First);
        }
        else if (!warm || !slider.TryCarryOver(First))
        {
            FindFirst(kind, start, warm);
            Check();
            slider.Reset(First);
        }

        Begin(warm, sameSet);
    }

    /// <summary>If a better point was turned away as infeasible, goes on from a repair of it, or else from the best point.</summary>
    public void RepairStray()
    {
        if (certificate.Feasibility.TakeStray() is not { IsEmpty: false } stray || problem.Budget.HasEnded)
        {
            return;
        }

        if (!TryRepair(stray) || !Set.ContainsCore(First, Problem.Feasibility))
        {
            certificate.Best.CopyTo(First);
        }

        problem.Lift(_first);
        iterates.RestartAt(_first);
        slider.Recenter(iterates.Center.X);
    }

    private void FindFirst(StartKind kind, ReadOnlySpan<double> start, bool warm)
    {
        if (warm && !TryRepair(certificate.Best))
        {
            PickVertexFor(certificate.Best, hasGradient: _hasBegun);
        }
        else if (kind == StartKind.Given)
        {
            AdmitGiven(start);
        }
        else if (!warm)
        {
            UseDefault();
            AvoidFarStart();
        }
    }

    // A start that rounding has left outside is projected, or else gives way to the set's own.
    private void Check()
    {
        for (int attempt = 0; attempt < 2 && Vec.IsFinite(First) && !certificate.Feasibility.Admits(First); attempt++)
        {
            First.CopyTo(_direction);
            if (attempt > 0 || !TryRepair(_direction))
            {
                UseDefault();
            }
        }
    }

    private void Begin(bool warm, bool sameSet)
    {
        bool hasStepSize = warm && _hasBegun;
        _hasBegun = false;
        _hasPoint = problem.Budget.IsRunning
            || (problem.Budget.Status is not (SolveStatus.NonFiniteValue or SolveStatus.InconsistentOracle) && Vec.IsFinite(First));
        if (!_hasPoint)
        {
            First.Fill(double.NaN);
            certificate.Reset(First, sameSet);
            return;
        }

        certificate.Reset(First, sameSet);
        problem.Gauge.Reset(warm);
        if (!iterates.TryBegin(First))
        {
            _search?.MoveInside();
            problem.Budget.Stop(_search is null ? SolveStatus.NonFiniteValue : SolveStatus.NotSolved);
        }

        problem.Enclosure?.NoteStart(iterates.Probe, iterates.Tangent.Slope);
        _startValue = Math.Max(Math.Abs(certificate.Upper), problem.TypicalValue);
        NoteScale();
        certificate.ProveKnown();
        if (problem.Budget.IsRunning)
        {
            policy.Begin(hasStepSize);
            _hasBegun = problem.Budget.IsRunning;
        }

        // A start whose value is 0 says nothing of the scale, but the first gap does.
        _startValue = _startValue > 0 ? _startValue : double.IsFinite(certificate.Gap) ? certificate.Gap : 0;
        NoteScale();
        ForgiveRoundingAtZero();
    }

    private void NoteScale() => problem.NoteScale(_startValue);

    // If such a start is optimal, its gap is mere rounding, and no share of that could ever be reached.
    private void ForgiveRoundingAtZero()
    {
        if (certificate.Upper == 0 && problem.Budget.IsRunning && !certificate.IsClosed && certificate.IsRoundingOf(iterates.Tangent))
        {
            problem.Budget.NoteRounding(certificate.Gap);
        }
    }

    // A last defence against data that was changed behind the revision's back.
    private bool ValueStands() => Math.Abs(certificate.EvaluateBest().Value - certificate.Upper) <= 4 * certificate.Resolution;

    private void UseDefault()
    {
        if (problem.IsLazy && Set.Blocks is { } blocks ? blocks.TryStart(First) : Set.StartCore(First))
        {
            problem.RequireFinite(First);
            return;
        }

        // There is no gradient yet, so an oracle that takes only those gets equal costs, which are the likeliest to suit it.
        _direction.Span.Fill(problem.IsLazy ? 1 : 0);
        _direction[0] = problem.IsLazy ? 1 : -1;
        problem.MinimizeRegardless(_direction, 0, First);
    }

    // Bounds that stand in for none put a vertex where the values have no digits left for the solution. And under a
    // logarithm, a vertex may be finite yet so near the edge that each step only doubles the distance.
    private void AvoidFarStart()
    {
        if (!Set.CanProject || problem.Budget.HasEnded || (Vec.MaxAbsolute(First) <= Far && !problem.HasDomain))
        {
            return;
        }

        double size = Vec.MaxAbsolute(First);
        _direction.Span.Clear();
        problem.Project(_direction, First, evenIfStopped: true);
        if (!problem.HasDomain && Far * Vec.MaxAbsolute(First) >= size)
        {
            UseDefault();
        }
    }

    private void AdmitGiven(ReadOnlySpan<double> start)
    {
        IApproach? search = Set.Approacher;
        if (!(search?.Approach(start, Forgiven, First) ?? (!Set.CanTestMembership || Set.ContainsCore(start, Forgiven))))
        {
            throw new ArgumentException($"The start is infeasible: it breaks a constraint by more than {Forgiven:g} of its size.", nameof(start));
        }

        if (search is null && !TryRepair(start))
        {
            PickVertexFor(start, hasGradient: false);
        }
    }

    // A membership test forgives a little, so a projection is preferred even for a point that would pass it.
    private bool TryRepair(ReadOnlySpan<double> point)
    {
        if (Set.Approacher is { } search)
        {
            return search.Approach(point, double.PositiveInfinity, First);
        }

        if (Set.CanProject)
        {
            problem.Project(point, First, evenIfStopped: true);
            return true;
        }

        point.CopyTo(First);
        return Set.CanTestMembership && Set.ContainsCore(point, FeasibleSet.Negligible);
    }

    // An unverified point is neither returned nor evaluated. It only chooses the vertex that reaches farthest its way.
    // A lazy oracle gets the last gradient instead.
    private void PickVertexFor(ReadOnlySpan<double> unverified, bool hasGradient)
    {
        bool strict = problem.IsLazy;
        Vec.Scale(strict && hasGradient ? iterates.Tangent.Slope : unverified, !strict ? -1 : hasGradient ? 1 : 0, _direction);
        if (Vec.IsZero(_direction))
        {
            UseDefault();
        }
        else
        {
            problem.MinimizeRegardless(_direction, 0, First);
        }
    }
}
