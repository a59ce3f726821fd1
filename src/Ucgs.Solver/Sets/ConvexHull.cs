using Ucgs.Sliding;

namespace Ucgs.Sets;

/// <summary>The convex hull of given points, which may repeat or be dependent. A cold solve starts from the first.</summary>
public sealed class ConvexHull : FeasibleSet
{
    private const int MostMembershipAtoms = 1024;

    private readonly MatrixOperator _vertices;
    private readonly ActiveSet _nearest;
    private readonly Block _scores, _direction, _vertex;
    private double? _diameter;

    /// <summary>Builds the set.</summary>
    /// <param name="vertices">One point a row.</param>
    public ConvexHull(Matrix vertices)
        : base(Require.NotNull(vertices).Columns)
    {
        _vertices = new MatrixOperator(vertices);
        (_scores, _direction, _vertex) = (Block.Allocate(vertices.Rows), Block.Allocate(Dimension), Block.Allocate(Dimension));

        // For the membership test. Its pages stay untouched until that is used.
        int capacity = Math.Min(Math.Min(vertices.Rows, Dimension), Math.Clamp((1 << 25) / Dimension, 8, MostMembershipAtoms)) + 2;
        _nearest = new ActiveSet(new Workspace(new BufferPool(0)), Dimension, null, capacity);
    }

    /// <summary>The greatest distance between two of the points. It is computed on first use, from every pair.</summary>
    public override double? Diameter => _diameter ??= MeasureDiameter();

    internal override int VertexCount => Vertices.Rows;

    private Matrix Vertices => _vertices.Matrix;

    /// <summary>Replaces the points.</summary>
    /// <param name="matrix">A matrix of the same shape, or the present one after you have rewritten its values.</param>
    public void UpdateMatrix(Matrix matrix)
    {
        RequireReplacement(Vertices, matrix);
        BeginCommit();
        _vertices.Load(matrix);
        (_diameter, HoldsRefusedData) = (null, false);
    }

    internal override Action Snapshot() => SnapshotOfMatrix(() => Vertices, UpdateMatrix);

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

    // Walks to the hull's nearest point, until that is near enough or a separating plane shows that it cannot be.
    internal override bool ContainsCore(ReadOnlySpan<double> x, double tolerance)
    {
        double size = Math.Sqrt(Dimension) * Vec.MaxAbsolute(Vertices.Values.Span), slack = (tolerance + (16 * Ulp)) * size;
        Vertices.CopyRow(0, _vertex);
        _nearest.Reset(_vertex);
        Vec.AddScaled(_nearest.Point, -1, x, _direction);
        _nearest.Retarget(_direction, 1);
        for (long step = 0; step < 100 + (20L * Math.Min(Vertices.Rows, Dimension)); step++)
        {
            Vec.AddScaled(_nearest.Point, -1, x, _direction);
            double distance = Vec.Norm(_direction);
            if (distance <= slack)
            {
                return true;
            }

            MinimizeCore(_direction, 0, _vertex);
            if (Vec.Measure(_direction, x, _vertex).Slope > slack * distance || !_nearest.Add(_vertex, _direction, 1))
            {
                break;
            }
        }

        return false;
    }

    private double MeasureDiameter()
    {
        double square = 0;
        for (int i = 1; i < Vertices.Rows; i++)
        {
            ReadOnlySpan<double> point = Vertices.ReadRow(i, _vertex);
            for (int j = 0; j < i; j++)
            {
                square = Math.Max(square, Vec.DistanceSquared(point, Vertices.ReadRow(j, _direction)));
            }
        }

        return Math.Sqrt(square);
    }
}
