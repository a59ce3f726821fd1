namespace Ucgs.Sets;

/// <summary>
/// {low ≤ Ax ≤ high, lower ≤ x ≤ upper}, within any number of balls. A side or a bound that is infinite, or 1e20 or
/// beyond, is absent. It copies its data. Constraints that conflict throw <see cref="EmptySetException"/>: when it is
/// built, or from the first use after an update, which a further update mends. A cold solve starts near 0.
/// </summary>
public sealed class Polyhedron : FeasibleSet, IOpen, IPositive
{
    private readonly ConstraintData _data;
    private readonly PolyhedronRoutes _routes;
    private long? _preparedAt;

    /// <summary>Builds the set, and finds a point of it.</summary>
    /// <param name="dimension">The number of variables.</param>
    /// <param name="matrix">A, dense or sparse, or null for no rows.</param>
    /// <param name="low">The least value of each row; empty for none. With the same <paramref name="high"/>, an equality.</param>
    /// <param name="high">The greatest value of each row; empty for none.</param>
    /// <param name="lower">The lower bounds; empty for none.</param>
    /// <param name="upper">The upper bounds; empty for none.</param>
    /// <param name="limits">
    /// Balls that must hold the point too: any number of L1 and weighted L1 balls (turnover, leverage), and at most one of
    /// another kind (an ellipsoid for a risk limit). They can still be updated through your own references to them.
    /// </param>
    /// <param name="reach">How far from 0 a variable with no bound can go, or null. A lower bound then holds only within it.</param>
    /// <exception cref="EmptySetException">The constraints conflict.</exception>
    public Polyhedron(
        int dimension,
        Matrix? matrix = null,
        ReadOnlySpan<double> low = default,
        ReadOnlySpan<double> high = default,
        ReadOnlySpan<double> lower = default,
        ReadOnlySpan<double> upper = default,
        ReadOnlySpan<NormBall> limits = default,
        double? reach = null)
        : base(dimension)
    {
        _data = new ConstraintData(dimension, matrix, limits.ToArray(), Reach.Of(reach));
        Children = _data.Limits;
        UpdateSides(low, high);
        UpdateBounds(lower, upper);
        _routes = new PolyhedronRoutes(_data);
        Prepare().RequireStart();
    }

    /// <summary>The number of rows of A.</summary>
    public int Rows => _data.Rows;

    /// <summary>The diagonal of a box that is proven to hold the set; null if there is none.</summary>
    public override double? Diameter => Prepare().Diameter;

    /// <inheritdoc/>
    public override bool CanProject => true;

    bool IOpen.LacksBounds => !Vec.IsFinite(Prepare().Data.Lower) || !Vec.IsFinite(_data.Upper);

    bool IOpen.RestsOnReach => _data.UsesReach;

    internal override SetHints Hints => base.Hints with { IsFragile = true };

    internal override IPolyhedral Polyhedral => _data;

    /// <summary>Whether one of its balls is not a part of its constraints.</summary>
    internal bool IsCurved => _data.Curved is not null;

    /// <summary>Its routines, which are up to date only after <see cref="Prepare"/>.</summary>
    internal PolyhedronRoutes Routes => _routes;

    private protected override Budget? Budget
    {
        get => _routes.Budget;
        set => _routes.Budget = value;
    }

    /// <summary>Replaces the rows' sides.</summary>
    /// <param name="low">The least value of each row; empty for none.</param>
    /// <param name="high">The greatest value of each row; empty for none.</param>
    public void UpdateSides(ReadOnlySpan<double> low, ReadOnlySpan<double> high)
    {
        Require.Range(low, high, Rows);
        BeginCommit();
        _data.SetSides(low, high);
    }

    /// <summary>Replaces the bounds.</summary>
    /// <param name="lower">The lower bounds; empty for none.</param>
    /// <param name="upper">The upper bounds; empty for none.</param>
    public void UpdateBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        Require.Range(lower, upper, Dimension);
        BeginCommit();
        _data.SetBounds(lower, upper);
    }

    /// <summary>Replaces A's values.</summary>
    /// <param name="matrix">A matrix of the same shape. If the first was sparse, it has no nonzero where that one stored no entry.</param>
    public void UpdateMatrix(Matrix matrix)
    {
        _data.RequireFits(matrix);
        BeginCommit();
        _data.SetValues(matrix);
    }

    /// <inheritdoc/>
    public override void ForgetWarmStart()
    {
        _data.Curved?.ForgetWarmStart();
        _routes.Forget();
    }

    bool IOpen.IsOpen(bool thorough) => Prepare().IsOpen(thorough);

    void IOpen.Enclose(ReadOnlySpan<double> center, ReadOnlySpan<double> radii) => Prepare().Enclose(center, radii);

    bool IPositive.TryFindPositive(double share, Span<double> point) => Prepare().TryFindPositive(share, point);

    /// <summary>Takes in any updates.</summary>
    internal PolyhedronRoutes Prepare()
    {
        if (_preparedAt != Revision)
        {
            _routes.Read();
            _preparedAt = Revision;
        }

        return _routes;
    }

    internal override Action Snapshot() => base.Snapshot() + BeginCommit + _data.Snapshot();

    internal override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex) =>
        Prepare().Minimize(direction, tolerance, vertex);

    internal override bool StartCore(Span<double> start)
    {
        Prepare().RequireStart().CopyTo(start);
        return true;
    }

    internal override bool ContainsCore(ReadOnlySpan<double> x, double tolerance) => Prepare().Contains(x, tolerance);

    internal override void ProjectCore(ReadOnlySpan<double> x, Span<double> nearest) => Prepare().Project(x, nearest);
}
