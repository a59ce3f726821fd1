namespace Ucgs.Sets;

/// <summary>
/// The doubly stochastic matrices, row after row: the hull of the permutation matrices. Its oracle is an assignment
/// problem. A cold solve starts from the identity.
/// </summary>
/// <param name="order">The number of rows. The dimension is its square.</param>
public sealed class BirkhoffPolytope(int order) : FeasibleSet(Require.Entries(order, order))
{
    private readonly Assignment _assignment = new(order);

    /// <summary>The number of rows of the matrix variable.</summary>
    public int Order { get; } = order;

    /// <inheritdoc/>
    public override double? Diameter => Order > 1 ? Math.Sqrt(2.0 * Order) : 0;

    /// <inheritdoc/>
    public override int? VertexNonzeros => Order;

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
}
