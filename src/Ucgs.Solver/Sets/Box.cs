namespace Ucgs.Sets;

/// <summary>{lower ≤ x ≤ upper}, with finite bounds. A cold solve starts from the point nearest to 0.</summary>
public sealed class Box : FeasibleSet, IFlatFaces
{
    private readonly Block _lower, _upper;

    /// <summary>A box with bounds for each variable.</summary>
    /// <param name="lower">The lower bounds.</param>
    /// <param name="upper">The upper bounds, none below its lower one.</param>
    public Box(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
        : base(lower.Length)
    {
        (_lower, _upper) = (Block.Allocate(Dimension), Block.Allocate(Dimension));
        UpdateBounds(lower, upper);
    }

    /// <summary>A box with the same bounds for every variable.</summary>
    /// <param name="dimension">The number of variables.</param>
    /// <param name="lower">The lower bound.</param>
    /// <param name="upper">The upper bound.</param>
    public Box(int dimension, double lower, double upper)
        : base(dimension)
    {
        Require.Ordered([lower], [upper], 1);
        (_lower, _upper) = (Block.Filled(dimension, lower), Block.Filled(dimension, upper));
    }

    /// <inheritdoc/>
    public override double? Diameter => Math.Sqrt(Vec.DistanceSquared(_lower, _upper));

    /// <inheritdoc/>
    public override bool CanProject => true;

    int IFlatFaces.Equalities => 0;

    internal ReadOnlySpan<double> Lower => _lower;

    internal ReadOnlySpan<double> Upper => _upper;

    /// <summary>Replaces the bounds.</summary>
    /// <param name="lower">The lower bounds.</param>
    /// <param name="upper">The upper bounds, none below its lower one.</param>
    public void UpdateBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        Require.Ordered(lower, upper, Dimension);
        BeginCommit();
        lower.CopyTo(_lower);
        upper.CopyTo(_upper);
    }

    internal override Action Snapshot()
    {
        (double[] lower, double[] upper) = (Lower.ToArray(), Upper.ToArray());
        return () => UpdateBounds(lower, upper);
    }

    internal override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        Vec.SelectBySign(direction, _upper, _lower, vertex);
        return 0;
    }

    internal override bool StartCore(Span<double> start)
    {
        start.Clear();
        ProjectCore(start, start);
        return true;
    }

    internal override bool ContainsCore(ReadOnlySpan<double> x, double tolerance)
    {
        ReadOnlySpan<double> lower = _lower, upper = _upper;
        double size = Vec.MaxAbsolute(x);
        for (int i = 0; i < x.Length; i++)
        {
            // The far bound has no say: it may be huge, standing in for none.
            double nearest = Math.Clamp(x[i], lower[i], upper[i]);
            if (Math.Abs(x[i] - nearest) > tolerance * Math.Max(Math.Abs(nearest), size))
            {
                return false;
            }
        }

        return true;
    }

    internal override void ProjectCore(ReadOnlySpan<double> x, Span<double> nearest) => Vec.Clamp(x, 0, _lower, _upper, nearest);

    void IFlatFaces.DescribeFace(ReadOnlySpan<double> x, Face face)
    {
        Lower.CopyTo(face.Lower);
        Upper.CopyTo(face.Upper);
        face.Normal.Clear();
    }
}
