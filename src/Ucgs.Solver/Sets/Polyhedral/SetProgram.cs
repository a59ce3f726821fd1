namespace Ucgs.Sets;

/// <summary>A set as one program, with its start, its projection and its oracle.</summary>
internal sealed class SetProgram
{
    private readonly FeasibleSet _owner;
    private readonly NormBall? _ball;
    private readonly Projector _projector;
    private readonly LinearProgram _oracle;
    private readonly ImpliedBounds _bounds;
    private readonly CurvedLimit? _curved;
    private readonly SavedEnclosure _proven;
    private readonly Block _start, _latest, _origin, _pieces;
    private long? _readAt = -1;
    private double _proximity;
    private bool _hasStart, _hasLatest, _isPropagated, _isSearched, _isBorrowed;

    /// <param name="owner">The set.</param>
    /// <param name="constraints">What it is made of.</param>
    /// <param name="ball">A limit beside those.</param>
    /// <param name="conflict">Where a proof of emptiness goes. Null for a product, whose parts find their own starts.</param>
    public SetProgram(FeasibleSet owner, IPolyhedral constraints, NormBall? ball, Conflict? conflict)
    {
        (var workspace, int n, Outline outline) = (new Workspace(new BufferPool(0)), owner.Dimension, constraints.Outline);
        (_owner, _ball, Conflict) = (owner, ball, conflict);
        (Splitting, HasFewRows) = (new VariableSplitting(workspace, constraints, n, curved: ball), Planner.HasFewRows(outline, n));
        Interior = new SharedInterior(Splitting, Planner.KeepsInterior(outline, n));
        _projector = new Projector(workspace, Splitting, Planner.TightRows(outline, n), Interior);
        _oracle = new LinearProgram(workspace, Splitting, HasFewRows, Interior);
        (_bounds, _proven) = (new ImpliedBounds(workspace, Splitting, _oracle), new SavedEnclosure(workspace, Constraints));
        Ellipsoid = ball?.AsEllipsoid(workspace);
        _curved = ball is null ? null
            : Ellipsoid is null ? new AlternatingLimit(workspace, Splitting, _projector, _oracle, ball)
            : new EllipsoidLimit(workspace, Splitting, _projector, _oracle, ball, new(workspace, Splitting, _oracle.Walk!, Ellipsoid));
        (_start, _latest, _origin) = (workspace.Doubles(n), workspace.Doubles(n), workspace.Doubles(n));
        _pieces = workspace.Doubles(Constraints.Variables);
        _origin.Span.Clear();
    }

    public VariableSplitting Splitting { get; }

    public SharedInterior Interior { get; }

    public Conflict? Conflict { get; }

    public bool HasFewRows { get; }

    /// <summary>Whether one of its balls is not a part of its rows and cones.</summary>
    public bool IsCurved => _ball is not null;

    /// <summary>That ball, if it is met by a search on its multiplier.</summary>
    public IEllipsoidal? Ellipsoid { get; }

    /// <summary>Analyses that solvers over this set have made, by their objectives.</summary>
    public ConditionalWeakTable<object, StrongBox<KktPattern?>> Patterns => field ??= [];

    /// <summary>The limits of the solve in progress. What a solve has lent the set, or assumed of it, ends with it.</summary>
    public Budget? Budget
    {
        get;
        set
        {
            (field, _proximity, Interior.Lent, _hasLatest) = (value, 0, null, false);
            Return();
        }
    }

    /// <summary>The limits that a search may heed. A solve that must return a point heeds none until there is one.</summary>
    public Budget? Heeded => _hasStart || _hasLatest || Conflict is { IsStatus: true } ? Budget : null;

    /// <summary>Whether its bounds, and those that single rows imply, leave some variable unbounded.</summary>
    public bool IsOpen
    {
        get
        {
            if (!_isPropagated)
            {
                _curved?.Enclose();
                Splitting.Propagation.Enclose();
                _isPropagated = true;
            }

            return _isBorrowed || !Constraints.IsEnclosed;
        }
    }

    public double? Diameter
    {
        get
        {
            if (!IsBounded())
            {
                return null;
            }

            Span<double> widths = _pieces.Slice(0, Splitting.Dimension);
            Vec.AddScaled(Constraints.ImpliedUpper, -1, Constraints.ImpliedLower, _pieces);
            Splitting.Sum(_pieces, widths);
            return Math.Min(Vec.Norm(widths), _ball?.Diameter ?? double.PositiveInfinity);
        }
    }

    private Constraints Constraints => Splitting.Constraints;

    /// <summary>Takes in any updates. The multipliers stay, as the next projection's first guess.</summary>
    public SetProgram Prepare()
    {
        if (_owner.Revision is var revision && _readAt != revision)
        {
            Splitting.Read();
            (_readAt, _hasStart, _hasLatest, _isPropagated, _isSearched, _isBorrowed) = (revision, false, false, false, false, false);
            Conflict?.IsProven = false;
            _oracle.Forget();
            _curved?.Forget(moved: true);
        }

        return this;
    }

    public void Forget()
    {
        Splitting.ForgetMultipliers();
        _oracle.Forget();
        _curved?.Forget(moved: false);
    }

    /// <summary>A point of the set that depends on its data alone. If there is none it throws, or ends the solve and is NaN.</summary>
    public ReadOnlySpan<double> RequireStart()
    {
        if (!_hasStart && Conflict is null)
        {
            _hasStart = _owner.StartCore(_start) && Vec.IsFinite(_start);
        }
        else if (!_hasStart && !(_hasStart = !Conflict!.IsProven && TryFindStart()))
        {
            if (!Conflict.IsStatus || Budget is null)
            {
                throw Conflict.IsProven ? Conflict.ToException() : Conflict.Undecided();
            }

            Budget.Stop(Conflict.IsProven ? SolveStatus.Infeasible : SolveStatus.Stalled);
            _start.Span.Fill(double.NaN);
        }

        return _start;
    }

    /// <summary>Checks a Farkas vector over its rows, and keeps it if it passes.</summary>
    public bool TryKeepConflict(ReadOnlySpan<double> multipliers)
    {
        multipliers.CopyTo(Splitting.Multipliers);
        Splitting.Normal.Clear();
        if (Conflict is not null && Constraints.ProvesEmpty(Splitting.Multipliers, _pieces, _projector.Pieces))
        {
            Conflict.Keep(Splitting, _pieces);
        }

        Splitting.ForgetMultipliers();
        return Conflict is { IsProven: true };
    }

    public bool Contains(ReadOnlySpan<double> x, double tolerance)
    {
        Splitting.Split(x, _pieces);
        return Constraints.KeepsRows(_pieces, tolerance) && KeepsBoundsAndBall(x, tolerance);
    }

    /// <summary>Whether a point is in the set. If it is only by the floor of the rule for rows, that is mended where it can be.</summary>
    public bool Accepts(Span<double> x, double tolerance)
    {
        Splitting.Split(x, _pieces);
        bool mended = Constraints.RepairRounding(_pieces, tolerance);
        if (mended && Constraints.KeepsRows(_pieces, tolerance))
        {
            Splitting.Join(_pieces, x);
        }

        return mended || Constraints.Cones is not [] ? Contains(x, tolerance) : KeepsBoundsAndBall(x, tolerance);
    }

    /// <summary>Says that the next projection is of x - g / β. Its multipliers times β are then those of g, and a good guess.</summary>
    public void ExpectStep(double proximity) => _proximity = proximity;

    // If the search fails or time runs out, any point of the set will do: no bound rests on a projection.
    public void Project(ReadOnlySpan<double> x, Span<double> nearest)
    {
        (double proximity, _proximity) = (_proximity, 0);
        ReadOnlySpan<double> anchor = _curved is null ? default : RequireStart();
        Splitting.ScaleMultipliers(proximity > 0 ? 1 / proximity : 0);
        Verdict verdict = Conflict is { IsProven: true } ? Verdict.Undecided
            : _curved is null ? _projector.Project(x, default, nearest, Heeded)
            : _hasStart && _curved.TryProject(x, anchor, nearest, Budget) && Contains(nearest, Accepted) ? Verdict.Feasible
            : Verdict.Undecided;
        if (verdict == Verdict.Infeasible)
        {
            TryKeepConflict(Splitting.Multipliers);
        }

        Splitting.ScaleMultipliers(proximity);
        if (verdict is Verdict.Undecided or Verdict.Infeasible)
        {
            (_hasLatest && !_hasStart ? _latest : RequireStart()).CopyTo(nearest);
        }
        else
        {
            NotePoint(nearest);
        }
    }

    /// <summary>Notes a feasible point, so that a search which time cuts short need not look for a start.</summary>
    public void NotePoint(ReadOnlySpan<double> x)
    {
        if (!_hasStart && !_hasLatest && Budget is not null)
        {
            x.CopyTo(_latest);
            _hasLatest = true;
        }
    }

    public double Minimize(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        ReadOnlySpan<double> start = RequireStart();
        if (!_hasStart)
        {
            start.CopyTo(vertex);
            return double.PositiveInfinity;
        }

        if (!_isBorrowed && !IsBounded())
        {
            throw FeasibleSet.Unbounded();
        }

        return _curved?.Minimize(direction, tolerance, start, vertex, Budget) ?? _oracle.Minimize(direction, tolerance, start, vertex, Budget);
    }

    /// <summary>Replaces the variables' units by the projection of 0 on the set with its lower bounds raised to a share of them.</summary>
    public bool TryFindPositive(double share, Span<double> point)
    {
        Borrow();
        Splitting.ReadBounds();
        Span<double> lower = Splitting.Cuts(0);
        for (int j = 0; j < lower.Length; j++)
        {
            lower[j] = point[j] > 0 ? Math.Max(lower[j], share * point[j]) : lower[j];
        }

        Splitting.ReadRows();
        Forget();
        bool found = _projector.TryProject(_origin, default, point, Budget);
        Forget();
        Splitting.Read();
        Splitting.Propagation.Enclose();
        Return();
        return found;
    }

    /// <summary>Passes what is proven of the set's extent to a splitting that has costs laid over it.</summary>
    public void ShareEnclosure(VariableSplitting other)
    {
        if (!_isBorrowed && !other.Constraints.IsEnclosed)
        {
            _ = IsOpen;
            other.EncloseAs(Splitting);
        }
    }

    /// <summary>Gives the oracle a box wherever it has none, until the solve ends.</summary>
    public void Enclose(ReadOnlySpan<double> center, ReadOnlySpan<double> radii)
    {
        if (!_isBorrowed && IsOpen)
        {
            Borrow();
        }

        if (_isBorrowed)
        {
            Splitting.Enclose(center, radii, _proven.Least, _proven.Most);
        }
    }

    private static double Accepted => 4 * InteriorSolver.Feasibility;

    private bool TryFindStart()
    {
        Forget();
        Verdict verdict = _projector.FindPoint(_origin, _start, Heeded);
        bool found = verdict is Verdict.Feasible or Verdict.Optimal;
        if (verdict == Verdict.Infeasible)
        {
            TryKeepConflict(Splitting.Multipliers);
        }
        else if (found && _curved is not null && !(found = _curved.TryMoveInside(_start, Heeded) && Contains(_start, Accepted)))
        {
            _ = IsOpen;
            if (Heeded?.HasEnded != true && _curved.ProvesEmpty(_start, _pieces))
            {
                Conflict!.Keep(Splitting, _pieces);
            }
        }

        Forget();
        return found;
    }

    private bool IsBounded()
    {
        if (IsOpen && !_isSearched && !_isBorrowed)
        {
            _bounds.Enclose(RequireStart(), _proven);
            _isSearched = true;
        }

        return !IsOpen;
    }

    // Puts the proven enclosure aside, while the constraints hold one that is true of this solve alone.
    private void Borrow()
    {
        _proven.Keep();
        _isBorrowed = true;
    }

    private void Return()
    {
        if (_isBorrowed)
        {
            _proven.Restore();
            _isBorrowed = false;
        }
    }

    private bool KeepsBoundsAndBall(ReadOnlySpan<double> x, double tolerance) =>
        Box.Keeps(x, Splitting.Cuts(0), Splitting.Cuts(Splitting.Pieces), tolerance) && (_ball?.ContainsCore(x, tolerance) ?? true);
}
