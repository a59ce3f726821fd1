namespace Ucgs.Sets;

/// <summary>
/// The doubly stochastic matrices, row after row: the hull of the permutation matrices. Its oracle is an assignment
/// problem. A cold solve starts from the identity.
/// </summary>
public sealed class BirkhoffPolytope : FeasibleSet, IPolyhedral
{
    // Beyond this, the dense system of the rows' multipliers costs more than the oracle calls that it saves.
    private const int MostProjectedOrder = 1024;

    private readonly Assignment _assignment;
    private readonly VariableSplitting? _splitting;
    private readonly Projector? _projector;
    private readonly int[] _column;

    /// <summary>Builds the set.</summary>
    /// <param name="order">The number of rows. The dimension is its square.</param>
    public BirkhoffPolytope(int order)
        : base(Require.Entries(order, order))
    {
        (Order, _assignment, _column) = (order, new Assignment(order), [.. Enumerable.Range(0, order).Select(row => row * order)]);
        if (CanProject)
        {
            var workspace = new Workspace(new BufferPool(0));
            _splitting = new VariableSplitting(workspace, this, Dimension);
            _projector = new Projector(workspace, _splitting, 2 * order);
            _splitting.Read();
        }
    }

    /// <summary>The number of rows of the matrix variable.</summary>
    public int Order { get; }

    /// <inheritdoc/>
    public override double? Diameter => Order > 1 ? Math.Sqrt(2.0 * Order) : 0;

    /// <inheritdoc/>
    public override int? VertexNonzeros => Order;

    /// <summary>True up to an order of 1,024.</summary>
    public override bool CanProject => Order <= MostProjectedOrder;

    // The last column's sum follows from the others.
    Outline IPolyhedral.Outline => new((2 * Order) - 1, (2L * Dimension) - Order);

    internal override IPolyhedral? Polyhedral => CanProject ? this : null;

    /// <inheritdoc/>
    public override void ForgetWarmStart() => _splitting?.ForgetMultipliers();

    internal override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        double unit = Vec.Normalize(direction, vertex), error = _assignment.Solve(vertex);
        vertex.Clear();
        for (int column = 0; column < Order; column++)
        {
            vertex[(_assignment.RowOf(column) * Order) + column] = 1;
        }

        return error * unit;
    }

    internal override bool StartCore(Span<double> start)
    {
        start.Clear();
        for (int at = 0; at < Dimension; at += Order + 1)
        {
            start[at] = 1;
        }

        return true;
    }

    internal override bool ContainsCore(ReadOnlySpan<double> x, double tolerance)
    {
        for (int i = 0; i < Order; i++)
        {
            double column = 0;
            for (int at = i; at < Dimension; at += Order)
            {
                column += x[at];
            }

            if (Math.Max(Math.Abs(column - 1), Math.Abs(Vec.Sum(x.Slice(i * Order, Order)) - 1)) > tolerance)
            {
                return false;
            }
        }

        return Vec.Min(x) >= -tolerance;
    }

    // Only a deadline, or a point too far away to have digits for the answer, leaves it to the vertex that lies its way.
    internal override void ProjectCore(ReadOnlySpan<double> x, Span<double> nearest)
    {
        if (_projector!.TryProject(x, default, nearest, Budget))
        {
            return;
        }

        if (Budget is { HasEnded: true })
        {
            StartCore(nearest);
            return;
        }

        Vec.Scale(x, -1, _projector.Pieces);
        MinimizeCore(_projector.Pieces, 0, nearest);
    }

    void IPolyhedral.WriteBounds(VariableSplitting splitting, int first) => splitting.WriteBounds(first, Dimension, 0, 2);

    void IPolyhedral.WriteRows(VariableSplitting splitting, int first)
    {
        for (int i = 0; i < Order; i++)
        {
            splitting.WriteRow(first + (i * Order), Order, default, default, 1, 1);
        }

        for (int i = 0; i < Order - 1; i++)
        {
            splitting.WriteRow(first + i, Order, _column, default, 1, 1);
        }
    }
}
