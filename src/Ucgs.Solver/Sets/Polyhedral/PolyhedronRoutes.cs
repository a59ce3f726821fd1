namespace Ucgs.Sets;

/// <summary>A polyhedron's start, projection and oracle, each by the quickest route that its shape allows.</summary>
internal sealed class PolyhedronRoutes
{
    /// <summary>With at most so many rows tight at once, their dense system beats the sparse factor of an interior-point method.</summary>
    public const int FewRows = 160;

    private readonly ConstraintData _data;
    private readonly InteriorSearch? _interior;
    private readonly LinearProgram _program;
    private readonly ImpliedBounds _bounds;
    private readonly CurvedLimit? _curved;
    private readonly SavedEnclosure _proven;
    private readonly Block _start, _origin, _pieces;
    private double _proximity;
    private bool _hasStart, _triedCheaply, _triedThoroughly, _isBorrowed, _isFresh = true;

    public PolyhedronRoutes(ConstraintData data)
    {
        var workspace = new Workspace(new BufferPool(0));
        int n = data.Dimension;
        _data = data;
        Splitting = new VariableSplitting(workspace, data, n, curved: data.Curved);
        Splitting.Read();
        HasFewRows = Math.Min(Constraints.Rows, n) <= FewRows;
        _interior = KktPattern.Analyze(Splitting) is { } pattern ? new InteriorSearch(workspace, Splitting, pattern) : null;
        Projector = new Projector(workspace, Splitting, HasFewRows || _interior is null ? Math.Min((2 * n) + 16, 4096) : -1, _interior);
        _program = new LinearProgram(workspace, Splitting, HasFewRows, _interior);
        _bounds = new ImpliedBounds(workspace, Splitting, _program);
        Ellipsoid = HasFewRows && n <= PrimalActiveSet.MostMembers ? data.Curved?.AsEllipsoid() : null;
        _curved = data.Curved is not { } ball ? null
            : Ellipsoid is null ? new AlternatingLimit(workspace, Splitting, Projector, _program, ball)
            : new EllipsoidLimit(workspace, Splitting, Projector, _program, ball, new QuadraticLimit(workspace, Splitting, _program.Walk!, Ellipsoid));
        (_start, _origin, _pieces) = (workspace.Doubles(n), Block.Filled(n, 0), workspace.Doubles(Constraints.Variables));
        _proven = new SavedEnclosure(workspace, Constraints);
    }

    public VariableSplitting Splitting { get; }

    public Projector Projector { get; }

    public bool HasFewRows { get; }

    /// <summary>The curved limit, if it is a quadratic one that walks can handle.</summary>
    public IEllipsoidal? Ellipsoid { get; }

    /// <summary>Analyses that solvers over this set have made, by what couples their variables.</summary>
    public ConditionalWeakTable<object, StrongBox<KktPattern?>> Patterns { get; } = [];

    public ConstraintData Data => _data;

    /// <summary>The limits of the solve in progress. What a solve's own objective proved of the set ends with it.</summary>
    public Budget? Budget
    {
        get;
        set
        {
            (field, _proximity) = (value, 0);
            if (_isBorrowed)
            {
                Return();
            }
        }
    }

    public double? Diameter
    {
        get
        {
            if (IsOpen(thorough: true))
            {
                return null;
            }

            Span<double> widths = _pieces.Slice(0, Splitting.Dimension);
            Vec.AddScaled(Constraints.ImpliedUpper, -1, Constraints.ImpliedLower, _pieces);
            Splitting.Sum(_pieces, widths);
            return Math.Min(Vec.Norm(widths), _data.Curved?.Diameter ?? double.PositiveInfinity);
        }
    }

    private Constraints Constraints => Splitting.Constraints;

    /// <summary>Takes in the constraints as they now are. The multipliers stay, as the next projection's first guess.</summary>
    public void Read()
    {
        if (!_isFresh)
        {
            Splitting.Read();
        }

        (_hasStart, _triedCheaply, _triedThoroughly, _isBorrowed, _isFresh) = (false, false, false, false, false);
        _program.Forget();
        _bounds.Forget();
        _curved?.Forget(moved: true);
    }

    public void Forget()
    {
        Splitting.ForgetMultipliers();
        _program.Forget();
        _curved?.Forget(moved: false);
    }

    /// <summary>A point of the set that depends on its data alone. Finding it heeds no deadline: a solve must return one.</summary>
    public ReadOnlySpan<double> RequireStart()
    {
        if (!_hasStart)
        {
            Forget();
            if (!Projector.TryProject(_origin, default, _start, budget: null, roughly: true))
            {
                Relax();
            }

            if (_curved is not null && !_curved.TryMoveInside(_start))
            {
                IsOpen(thorough: false);
                throw _curved.ProvesEmpty(_start, _pieces) ? Conflict(withCurved: true) : Undecided();
            }

            Forget();
            _hasStart = true;
        }

        return _start;
    }

    public bool Contains(ReadOnlySpan<double> x, double tolerance)
    {
        Splitting.Split(x, _pieces);
        return Constraints.KeepsRows(_pieces, tolerance) && KeepsBoundsAndBall(x, tolerance);
    }

    /// <summary>Whether a point is in the set. If it is only up to dust, that is swept up where it can be.</summary>
    public bool Accepts(Span<double> x, double tolerance)
    {
        Splitting.Split(x, _pieces);
        bool swept = Constraints.RepairRounding(_pieces, tolerance);
        if (swept && Constraints.KeepsRows(_pieces, tolerance))
        {
            Splitting.Join(_pieces, x);
        }

        return swept ? Contains(x, tolerance) : KeepsBoundsAndBall(x, tolerance);
    }

    /// <summary>Says that the next projection is of x - g / β. Its multipliers times β are then those of g, and a good guess.</summary>
    public void ExpectStep(double proximity) => _proximity = proximity;

    // If the search fails or time runs out, any point of the set will do: no bound rests on a projection.
    public void Project(ReadOnlySpan<double> x, Span<double> nearest)
    {
        (double proximity, _proximity) = (_proximity, 0);
        ReadOnlySpan<double> anchor = _curved is null ? default : RequireStart();
        Splitting.ScaleMultipliers(proximity > 0 ? 1 / proximity : 0);
        bool found = _curved?.TryProject(x, anchor, nearest, Budget) ?? Projector.TryProject(x, default, nearest, Budget);
        Splitting.ScaleMultipliers(proximity);
        if (!found)
        {
            RequireStart().CopyTo(nearest);
        }
    }

    public double Minimize(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        ReadOnlySpan<double> start = RequireStart();
        if (!_isBorrowed && IsOpen(thorough: true))
        {
            start.CopyTo(vertex);
            return _triedThoroughly ? throw FeasibleSet.Unbounded() : double.PositiveInfinity;
        }

        return _curved?.Minimize(direction, tolerance, start, vertex, Budget) ?? _program.Minimize(direction, tolerance, start, vertex, Budget);
    }

    /// <summary>Projects 0 on the set with its lower bounds raised, and lays the true set out again.</summary>
    public bool TryFindPositive(double share, Span<double> point)
    {
        Borrow();
        _data.WriteUnits(point);
        Splitting.ReadBounds();
        Span<double> lower = Splitting.Cuts(0);
        for (int j = 0; j < lower.Length; j++)
        {
            lower[j] = point[j] > 0 ? Math.Max(lower[j], share * point[j]) : lower[j];
        }

        Splitting.ReadRows();
        Forget();
        bool found = Projector.TryProject(_origin, default, point, Budget);
        Forget();
        Splitting.Read();
        Return();
        return found;
    }

    public bool IsOpen(bool thorough)
    {
        if (!_triedCheaply)
        {
            _curved?.Enclose();
            Propagation.Enclose(Constraints);
            _triedCheaply = true;
        }

        if (thorough && !_triedThoroughly && !Constraints.IsEnclosed)
        {
            _triedThoroughly = _bounds.TryFinish(RequireStart(), Budget);
        }

        return _isBorrowed || !Constraints.IsEnclosed;
    }

    /// <summary>Passes what is proven of the set's extent to a splitting that has costs laid over it.</summary>
    public void ShareEnclosure(VariableSplitting other)
    {
        if (!_isBorrowed && !other.Constraints.IsEnclosed)
        {
            IsOpen(thorough: false);
            other.EncloseAs(Splitting);
        }
    }

    public void Enclose(ReadOnlySpan<double> center, ReadOnlySpan<double> radii)
    {
        if (!_isBorrowed && IsOpen(thorough: false))
        {
            Borrow();
        }

        if (_isBorrowed)
        {
            Splitting.Enclose(center, radii, _proven.Least, _proven.Most);
        }
    }

    private static ArgumentException Undecided() => new(
        "No feasible point was found, nor a proof that there is none: the constraints are within rounding of a conflict. Widen them a little.");

    // Puts the proven enclosure aside, while the constraints hold one that is true of this solve alone.
    private void Borrow()
    {
        _proven.Keep();
        _isBorrowed = true;
    }

    private void Return()
    {
        _proven.Restore();
        _isBorrowed = false;
    }

    private bool KeepsBoundsAndBall(ReadOnlySpan<double> x, double tolerance) =>
        Box.Keeps(x, _data.Lower, _data.Upper, tolerance) && (_data.Curved?.ContainsCore(x, tolerance) ?? true);

    private void Relax()
    {
        bool isEmpty = false;
        if (_interior is null || !_interior.TryRelax(Projector.Pieces, _pieces, out isEmpty))
        {
            throw isEmpty ? Conflict(withCurved: false) : Undecided();
        }

        Splitting.Join(Projector.Pieces, _start);
    }

    // The proof is in the multipliers, and in the pressure that they put on the pieces.
    private EmptySetException Conflict(bool withCurved)
    {
        int n = Splitting.Dimension, top = Constraints.Variables - n;
        int[] used = [.. Enumerable.Range(0, Constraints.Rows).Where(row => Splitting.Multipliers[row] != 0)];
        IEnumerable<int> limits = used.Where(row => row >= _data.Rows).Select(_data.LimitOf);
        Splitting.ForgetMultipliers();
        return new EmptySetException(
            [.. used.Where(row => row < _data.Rows)],
            [.. (withCurved ? limits.Append(Array.IndexOf(_data.Limits, _data.Curved)) : limits).Order()],
            [.. Enumerable.Range(0, n).Where(j => _pieces[j] > 0 || _pieces[top + j] < 0)]);
    }
}
