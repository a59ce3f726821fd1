namespace Ucgs.Sets;

/// <summary>The convex hull of given points, which may repeat or be dependent. A cold solve starts from the first.</summary>
public sealed class ConvexHull : FeasibleSet, IApproach
{
    private const int MostMembershipAtoms = 2048;

    private readonly MatrixOperator _vertices;
    private readonly MinimumNormPoint _nearest;
    private readonly Block _scores, _direction, _vertex;
    private readonly int _capacity;
    private readonly Matrix _first;
    private double? _diameter, _firstDiameter;

    /// <summary>Builds the set.</summary>
    /// <param name="vertices">One point a row.</param>
    public ConvexHull(Matrix vertices)
        : base(Require.NotNull(vertices).Columns)
    {
        (_vertices, _first) = (new MatrixOperator(vertices), vertices);
        (_scores, _direction, _vertex) = (Block.Allocate(vertices.Rows), Block.Allocate(Dimension), Block.Allocate(Dimension));

        // For the membership test. Its pages stay untouched until that is used.
        _capacity = Math.Min(Math.Min(vertices.Rows, Dimension), Math.Clamp((1 << 25) / Dimension, 8, MostMembershipAtoms)) + 2;
        _nearest = new MinimumNormPoint(new Workspace(new BufferPool(0)), Dimension, null, _capacity);
    }

    /// <summary>
    /// The greatest distance between two of the points. It is computed on first use, from every pair. A solve has no
    /// time for that, so on updated points it takes twice the greatest distance from the first.
    /// </summary>
    public override double? Diameter =>
        Budget is null && Vertices == _first ? _firstDiameter ??= MeasureDiameter()
        : Budget is null ? _diameter ??= MeasureDiameter()
        : (Vertices == _first ? _firstDiameter : null) ?? (2 * Math.Sqrt(FarthestSquared(0, Vertices.Rows)));

    internal override SetHints Hints => base.Hints with { VertexCount = Vertices.Rows };

    private Matrix Vertices => _vertices.Matrix;

    /// <summary>Replaces the points.</summary>
    /// <param name="matrix">A matrix of the same shape, or the present one after you have rewritten its values.</param>
    public void UpdateMatrix(Matrix matrix)
    {
        RequireReplacement(Vertices, matrix);
        BeginCommit();
        _firstDiameter = matrix.Values.Span.Overlaps(_first.Values.Span) ? null : _firstDiameter;
        _vertices.Load(matrix);
        (_diameter, HoldsRefusedData) = (null, false);
    }

    internal override Action Snapshot()
    {
        (Matrix points, double? measured) = (Vertices, _firstDiameter);
        return SnapshotOfMatrix(() => Vertices, UpdateMatrix) + (() => _firstDiameter = points == _first ? measured : _firstDiameter);
    }

    internal override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        Vec.Normalize(direction, vertex);
        _vertices.Multiply(Compute, vertex, _scores);
        Vertices.CopyRow(Vec.IndexOfMin(_scores), vertex);
        return 0;
    }

    internal override bool StartCore(Span<double> start)
    {
        Vertices.CopyRow(0, start);
        return true;
    }

    internal override bool ContainsCore(ReadOnlySpan<double> x, double tolerance) => Walk(x, tolerance, enough: tolerance) == true;

    bool IApproach.Approach(ReadOnlySpan<double> x, double tolerance, Span<double> nearby)
    {
        bool outside = Walk(x, tolerance, enough: 0) == false;
        _nearest.Point.CopyTo(nearby);
        return !outside;
    }

    // Walks towards the hull's nearest point to x. True once it is near enough, false once a separating plane shows that
    // x is beyond the tolerance, and null if neither is settled. Both lengths are shares of the hull's extent.
    private bool? Walk(ReadOnlySpan<double> x, double tolerance, double enough)
    {
        double extent = Math.Sqrt(FarthestSquared(0, Vertices.Rows)), rounding = 16 * Ulp * (extent + Vec.Norm(x));
        Vertices.CopyRow(0, _vertex);
        _nearest.Reset(_vertex);
        Vec.AddScaled(_nearest.Point, -1, x, _direction);
        _nearest.Retarget(_direction, 1);
        for (long step = 0; step < 100 + (4L * _capacity) && Budget?.Allows() != false; step++)
        {
            Vec.AddScaled(_nearest.Point, -1, x, _direction);
            double distance = Vec.Norm(_direction);
            if (distance <= (enough * extent) + rounding)
            {
                return true;
            }

            MinimizeCore(_direction, 0, _vertex);
            if (Vec.Measure(_direction, x, _vertex).Slope > ((tolerance * extent) + rounding) * distance)
            {
                return false;
            }

            if (!_nearest.Add(_vertex, _direction, 1))
            {
                break;
            }
        }

        return null;
    }

    private double MeasureDiameter()
    {
        double square = 0;
        for (int i = 1; i < Vertices.Rows; i++)
        {
            square = Math.Max(square, FarthestSquared(i, i));
        }

        return Math.Sqrt(square);
    }

    // From one point to the farthest of the first so many.
    private double FarthestSquared(int from, int count)
    {
        ReadOnlySpan<double> point = Vertices.ReadRow(from, _vertex);
        double square = 0;
        for (int i = 0; i < count; i++)
        {
            square = Math.Max(square, Vec.DistanceSquared(point, Vertices.ReadRow(i, _direction)));
        }

        return square;
    }
}
