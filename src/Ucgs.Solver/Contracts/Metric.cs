namespace Ucgs;

/// <summary>
/// The norm |d|² = d'Hd in which steps are measured: section 5 of the paper. An H that resembles the objective's Hessian
/// makes the problem well conditioned. It is a copy that never changes, so solvers may share it.
/// </summary>
public sealed class Metric
{
    private readonly Block _diagonal, _rows;
    private readonly double _stretch;
    private readonly double? _diameter;

    private Metric(Block diagonal, Block rows, double largestEigenvalue, double? diameter)
    {
        (_diagonal, _rows, _stretch) = (diagonal, rows, Math.Sqrt(largestEigenvalue));
        _diameter = diameter is { } given ? Require.NonNegative(given, nameof(diameter)) : null;
    }

    internal int Dimension => _diagonal.Length;

    internal bool IsDiagonal => _rows.Length == 0;

    /// <summary>The diagonal of H.</summary>
    internal Span<double> Weights => _diagonal;

    /// <summary>A diagonal H.</summary>
    /// <param name="weights">Its entries, all positive: as a rule, the squared norms of the data's columns.</param>
    /// <param name="diameter">The set's diameter in this norm, if you know better than √(max H) times the Euclidean one.</param>
    public static Metric Diagonal(ReadOnlySpan<double> weights, double? diameter = null)
    {
        Require.Finite(weights, Math.Max(1, weights.Length));
        return Vec.Min(weights) > 0
            ? new Metric(Block.CopyOf(weights), default, Vec.Max(weights), diameter)
            : throw Require.Entry(weights, Vec.IndexOfMin(weights), "be positive", nameof(weights));
    }

    /// <summary>A dense H.</summary>
    /// <param name="matrix">H, positive definite. Only its symmetric part counts.</param>
    /// <param name="diameter">The set's diameter in this norm, if you know better than √(λmax) times the Euclidean one.</param>
    public static Metric Dense(Matrix matrix, double? diameter = null)
    {
        int n = Require.NotNull(matrix).Rows;
        if (matrix.Columns != n)
        {
            throw new ArgumentException($"The matrix is {n} x {matrix.Columns}, but must be square.", nameof(matrix));
        }

        (Block rows, Block diagonal) = (Block.Allocate(Require.Entries(n, n)), Block.Allocate(n));
        double unit = MatrixProducts.SymmetricPart(n, matrix.ToDense().Values.Span, rows);
        if (!Cholesky.TryFactor(Compute.Managed, n, Block.CopyOf(rows)))
        {
            throw new ArgumentException("The matrix must be positive definite.", nameof(matrix));
        }

        Vec.Scale(rows, -1, rows);
        double largest = -unit * new SymmetricEigen(n).Smallest(Compute.Managed, rows, diagonal);
        Vec.Scale(rows, -unit, rows);
        for (int i = 0; i < n; i++)
        {
            diagonal[i] = rows[i * (n + 1)];
        }

        return new Metric(diagonal, rows, largest * (1 + (16 * n * Ulp)), diameter);
    }

    /// <summary>A set's diameter in this norm, given its Euclidean one.</summary>
    internal double? DiameterOf(IFeasibleSet set) => _diameter ?? (_stretch * set.Diameter);

    /// <summary>product = H direction.</summary>
    internal void Multiply(ReadOnlySpan<double> direction, Span<double> product)
    {
        if (IsDiagonal)
        {
            Vec.Multiply(direction, _diagonal, product);
        }
        else
        {
            DenseRows.Dot(_rows, direction, product);
        }
    }
}
