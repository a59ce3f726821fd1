namespace Ucgs.Sets;

/// <summary>
/// {lower ≤ x ≤ upper}. Any bound may be infinite. A cold solve starts from the point nearest to 0.
/// </summary>
public sealed class Box : FeasibleSet, IFlatFaces, IPolyhedral, IOpen
{
    private readonly Block _lower, _upper, _least, _most;
    private readonly Reach _reach;
    private bool _isOpen, _isEnclosed;

    /// <summary>A box with bounds for each variable.</summary>
    /// <param name="lower">The lower bounds.</param>
    /// <param name="upper">The upper bounds, none below its lower one.</param>
    public Box(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
        : this(lower, upper, null)
    {
    }

    /// <summary>A box in which a reach stands in for each bound that is infinite, or 1e20 or beyond.</summary>
    /// <param name="lower">The lower bounds.</param>
    /// <param name="upper">The upper bounds, none below its lower one.</param>
    /// <param name="reach">How far from 0 such a variable can go, or null. A lower bound then holds only within it.</param>
    public Box(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, double? reach)
        : base(lower.Length)
    {
        Block all = Block.Allocate(4 * Block.Padded(Dimension));
        Block Quarter(int index) => all.Part(index * (all.Length / 4), Dimension);
        (_lower, _upper, _least, _most, _reach) = (Quarter(0), Quarter(1), Quarter(2), Quarter(3), new Reach(reach, Dimension));
        UpdateBounds(lower, upper);
    }

    /// <summary>A box with the same bounds for every variable.</summary>
    /// <param name="dimension">The number of variables.</param>
    /// <param name="lower">The lower bound.</param>
    /// <param name="upper">The upper bound.</param>
    public Box(int dimension, double lower, double upper)
        : this(Repeat(lower, dimension), Repeat(upper, dimension), null)
    {
    }

    /// <inheritdoc/>
    public override double? Diameter => _isOpen ? null : Math.Sqrt(Vec.DistanceSquared(_lower, _upper));

    /// <inheritdoc/>
    public override bool CanProject => true;

    int IFlatFaces.Equalities => 0;

    Outline IPolyhedral.Outline => default;

    bool IOpen.LacksBounds => _isOpen;

    double? IOpen.GivenReach => _reach.IsUsed ? _reach.Distance : null;

    bool IOpen.IsOpen => _isOpen;

    private protected override Budget? Budget
    {
        set => _isEnclosed = false;
    }

    internal ReadOnlySpan<double> Lower => _lower;

    internal ReadOnlySpan<double> Upper => _upper;

    /// <summary>Replaces the bounds.</summary>
    /// <param name="lower">The lower bounds.</param>
    /// <param name="upper">The upper bounds, none below its lower one.</param>
    public void UpdateBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        Require.Length(lower, Dimension);
        Require.Length(upper, Dimension);
        Require.Range(lower, upper, Dimension);
        BeginCommit();
        lower.CopyTo(_lower);
        upper.CopyTo(_upper);
        if (_reach.Distance is not null)
        {
            _reach.Apply(lower, upper, _lower, _upper);
        }

        _isOpen = !Vec.IsFinite(_lower) || !Vec.IsFinite(_upper);
    }

    internal override Action Snapshot()
    {
        (double[] lower, double[] upper) = (Lower.ToArray(), Upper.ToArray());
        return (() => UpdateBounds(lower, upper)) + _reach.Snapshot();
    }

    internal override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        Vec.SelectBySign(direction, _isEnclosed ? _most : _upper, _isEnclosed ? _least : _lower, vertex);
        return !_isOpen || _isEnclosed ? 0 : throw Unbounded();
    }

    internal override bool StartCore(Span<double> start)
    {
        start.Clear();
        ProjectCore(start, start);
        return true;
    }

    /// <summary>Whether a point keeps some bounds. The far bound has no say: it may be huge, standing in for none.</summary>
    [MethodImpl(Hot)]
    internal static bool Keeps(ReadOnlySpan<double> x, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, double tolerance)
    {
        double size = Vec.MaxAbsolute(x);
        for (int i = -1; (i = Vec.NextOutside(x, lower, upper, i + 1)) < x.Length;)
        {
            double nearest = Math.Clamp(x[i], lower[i], upper[i]);
            if (Math.Abs(x[i] - nearest) > tolerance * Math.Max(Math.Abs(nearest), size))
            {
                return false;
            }
        }

        return true;
    }

    internal override bool ContainsCore(ReadOnlySpan<double> x, double tolerance) => Keeps(x, _lower, _upper, tolerance);

    internal override void ProjectCore(ReadOnlySpan<double> x, Span<double> nearest) => Vec.Clamp(x, 0, _lower, _upper, nearest);

    void IFlatFaces.DescribeFace(ReadOnlySpan<double> x, Face face)
    {
        Lower.CopyTo(face.Lower);
        Upper.CopyTo(face.Upper);
        face.Normal.Clear();
    }

    void IPolyhedral.WriteBounds(VariableSplitting splitting, int first) => splitting.WriteBounds(first, _lower, _upper);

    void IPolyhedral.WriteRows(VariableSplitting splitting, int first)
    {
    }

    bool IOpen.LiesAtReach(ReadOnlySpan<double> x) => _reach.IsMet(x, _lower, _upper);

    void IOpen.Enclose(ReadOnlySpan<double> center, ReadOnlySpan<double> radii)
    {
        for (int j = 0; j < Dimension; j++)
        {
            (double least, double most) = (center[j] - radii[j], center[j] + radii[j]);
            _least[j] = Math.Clamp(_isEnclosed ? Math.Min(least, _least[j]) : least, _lower[j], _upper[j]);
            _most[j] = Math.Clamp(_isEnclosed ? Math.Max(most, _most[j]) : most, _lower[j], _upper[j]);
        }

        _isEnclosed = _isOpen;
    }

    private static double[] Repeat(double value, int dimension)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(dimension, 1);
        Block.RequireRoom(4L * dimension);
        return [.. Enumerable.Repeat(value, dimension)];
    }
}
