namespace Ucgs.Sets;

/// <summary>
/// {lower ≤ x ≤ upper, Σ x = total}, or Σ x ≤ total: a budget with position limits. A cold solve starts from the vertex
/// that fills the variables in order.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("ApiDesign", "RS0026", Justification = "The constructors differ in their first, required, parameter.")]
public sealed class CappedSimplex : FeasibleSet, IFlatFaces, IPolyhedral
{
    private const int MostRootSteps = 200, MostRounds = 24;

    private readonly Box _box;
    private readonly bool _atMost;
    private readonly Block _keys;
    private readonly int[] _order;
    private double _total;

    /// <summary>A capped simplex with bounds for each variable.</summary>
    /// <param name="lower">The lower bounds.</param>
    /// <param name="upper">The upper bounds.</param>
    /// <param name="total">The sum, which the bounds must allow.</param>
    /// <param name="constraint">Whether the sum equals the total or is at most the total.</param>
    public CappedSimplex(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, double total = 1, SumConstraint constraint = SumConstraint.Equal)
        : this(new Box(lower, upper), total, constraint)
    {
    }

    /// <summary>A capped simplex with the same bounds for every variable.</summary>
    /// <param name="dimension">The number of variables.</param>
    /// <param name="lower">The lower bound.</param>
    /// <param name="upper">The upper bound.</param>
    /// <param name="total">The sum, which the bounds must allow.</param>
    /// <param name="constraint">Whether the sum equals the total or is at most the total.</param>
    public CappedSimplex(int dimension, double lower, double upper, double total = 1, SumConstraint constraint = SumConstraint.Equal)
        : this(new Box(dimension, lower, upper), total, constraint)
    {
    }

    private CappedSimplex(Box box, double total, SumConstraint constraint)
        : base(box.Dimension)
    {
        (_box, _total, _atMost) = (box, total, Require.Defined(constraint) == SumConstraint.AtMost);
        Require.Ordered(box.Lower, box.Upper, Dimension);
        RequireReachable(box.Lower, box.Upper, total);
        (_keys, _order) = (Block.Allocate(Dimension), new int[Dimension]);
        Sorting.Prepare();
    }

    /// <inheritdoc/>
    public override double? Diameter
    {
        get
        {
            // Above the lower bounds, or below the upper ones, two points are nonnegative vectors with a known sum.
            double above = GreatestSquare(_total - Vec.Sum(_box.Lower)), below = _atMost ? above : GreatestSquare(Vec.Sum(_box.Upper) - _total);
            return Math.Min(_box.Diameter.GetValueOrDefault(), Math.Sqrt(2 * Math.Min(above, below)));
        }
    }

    /// <inheritdoc/>
    public override bool CanProject => true;

    internal override SetHints Hints => base.Hints with { IsFragile = true };

    int IFlatFaces.Equalities => 1;

    /// <summary>Replaces the bounds and the total together, since each limits the other.</summary>
    /// <param name="lower">The lower bounds.</param>
    /// <param name="upper">The upper bounds.</param>
    /// <param name="total">The sum, which the bounds must allow.</param>
    public void UpdateBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, double total)
    {
        Require.Ordered(lower, upper, Dimension);
        RequireReachable(lower, upper, total);
        BeginCommit();
        _box.UpdateBounds(lower, upper);
        _total = total;
    }

    internal override Action Snapshot()
    {
        (double[] lower, double[] upper, double total) = (_box.Lower.ToArray(), _box.Upper.ToArray(), _total);
        return () => UpdateBounds(lower, upper, total);
    }

    internal override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        direction.CopyTo(_keys);
        FillCheapestFirst(vertex);
        return 0;
    }

    internal override bool StartCore(Span<double> start)
    {
        for (int i = 0; i < Dimension; i++)
        {
            _keys[i] = i - Dimension;
        }

        FillCheapestFirst(start);
        return true;
    }

    internal override bool ContainsCore(ReadOnlySpan<double> x, double tolerance)
    {
        double excess = Vec.Sum(x) - _total, slack = tolerance * Math.Max(Math.Abs(_total), Vec.SumAbsolute(x));
        return _box.ContainsCore(x, tolerance) && excess <= slack && (_atMost || excess >= -slack);
    }

    internal override void ProjectCore(ReadOnlySpan<double> x, Span<double> nearest)
    {
        _box.ProjectCore(x, nearest);
        if (_atMost && Vec.Sum(nearest) <= _total)
        {
            return;
        }

        // From far away the shift has too few digits to meet the total. Each round starts from the shifted point, and gains more.
        x.CopyTo(_keys);
        for (int round = 0; round < MostRounds && !ShiftToTotal(_keys, nearest, out double shift); round++)
        {
            Vec.Shift(_keys, shift, _keys);
        }
    }

    void IFlatFaces.DescribeFace(ReadOnlySpan<double> x, Face face)
    {
        _box.Faces!.DescribeFace(x, face);
        face.Normal.Fill(!_atMost || _total - Vec.Sum(x) <= (1 - Face.Tight) * Vec.SumAbsolute(x) ? 1 : 0);
    }

    Outline IPolyhedral.Outline => new(1, Dimension);

    void IPolyhedral.WriteBounds(VariableSplitting splitting, int first) => splitting.WriteBounds(first, _box.Lower, _box.Upper);

    void IPolyhedral.WriteRows(VariableSplitting splitting, int first) =>
        splitting.WriteRow(first, Dimension, default, default, _atMost ? double.NegativeInfinity : _total, _total);

    private void RequireReachable(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, double total)
    {
        double least = Vec.Sum(lower), most = Vec.Sum(upper);
        if (!double.IsFinite(total) || total < least - (4 * Ulp * Vec.SumAbsolute(lower)) || (!_atMost && total > most + (4 * Ulp * Vec.SumAbsolute(upper))))
        {
            throw new ArgumentException($"The set is empty: the total is {total}, but the bounds allow sums from {least} to {most}.", nameof(total));
        }
    }

    // The costs are in the keys.
    [MethodImpl(Hot)]
    private void FillCheapestFirst(Span<double> vertex)
    {
        ReadOnlySpan<double> lower = _box.Lower, upper = _box.Upper;
        Sorting.Ascending(_keys, _order);
        lower.CopyTo(vertex);

        // A wide bound that comes and goes would take the narrow ones' digits with it.
        var left = new CompensatedSum(_total);
        foreach (double least in lower)
        {
            left.Add(-least);
        }

        for (int rank = 0; rank < Dimension && !(_atMost && _keys[rank] >= 0); rank++)
        {
            int i = _order[rank];
            left.Add(lower[i]);
            if (upper[i] >= left.Value)
            {
                vertex[i] = Math.Max(left.Value, lower[i]);
                return;
            }

            left.Add(-(vertex[i] = upper[i]));
        }
    }

    // Finds the θ at which the clamped x + θ sums to the total, by Newton's method inside a shrinking bracket.
    [MethodImpl(Hot)]
    private bool ShiftToTotal(ReadOnlySpan<double> x, Span<double> nearest, out double shift)
    {
        ReadOnlySpan<double> lower = _box.Lower, upper = _box.Upper;
        Vec.AddScaled(lower, -1, x, nearest);
        double below = Vec.Min(nearest);
        Vec.AddScaled(upper, -1, x, nearest);
        double above = Vec.Max(nearest);
        shift = Math.Clamp(0, below, above);
        for (int step = 0; step < MostRootSteps; step++)
        {
            Vec.Clamp(x, shift, lower, upper, nearest);
            double excess = Vec.Sum(nearest) - _total;
            if (Math.Abs(excess) <= 4 * Ulp * Vec.SumAbsolute(nearest))
            {
                return true;
            }

            (below, above) = excess > 0 ? (below, shift) : (shift, above);
            double newton = shift - (excess / Vec.CountInside(nearest, lower, upper));
            shift = newton > below && newton < above ? newton : (below / 2) + (above / 2);
            if (shift <= below || shift >= above)
            {
                break;
            }
        }

        return false;
    }

    // The greatest |u|² for 0 ≤ u ≤ upper - lower with Σ u ≤ budget: fill the widest first.
    private double GreatestSquare(double budget)
    {
        Vec.AddScaled(_box.Lower, -1, _box.Upper, _keys);
        Sorting.Ascending(_keys, _order);
        double square = 0;
        for (int rank = 0; rank < Dimension && budget > 0; rank++)
        {
            double used = Math.Min(budget, -_keys[rank]);
            (square, budget) = (square + (used * used), budget - used);
        }

        return square;
    }
}
