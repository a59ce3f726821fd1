namespace Ucgs.Objectives;

/// <summary>f(X) = Σ (Xᵢⱼ - Mᵢⱼ)² / 2 over the observed entries of M, for a row-major X of M's shape.</summary>
public sealed class MatrixCompletion : Objective
{
    private readonly Block _residuals;
    private SparseMatrix _observed;

    /// <summary>Builds the objective.</summary>
    /// <param name="observed">M. Every stored entry is an observation, stored zeros included.</param>
    public MatrixCompletion(SparseMatrix observed)
        : base(Require.Entries(Require.NotNull(observed).Rows, observed.Columns)) => (_observed, _residuals) = (observed, Block.Allocate(observed.Columns));

    internal override bool IsSmooth => true;

    /// <summary>Replaces the observations.</summary>
    /// <param name="matrix">A matrix of the same shape, or the present one after you have rewritten its values.</param>
    public void UpdateMatrix(SparseMatrix matrix)
    {
        RequireReplacement(_observed, matrix);
        BeginCommit();
        (_observed, HoldsRefusedData) = (matrix, false);
    }

    internal override Action Snapshot() => SnapshotOfMatrix(() => _observed, UpdateMatrix);

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image) => Sum(x, default);

    internal override double GradientAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        magnitude = 0;
        gradient.Clear();
        return Sum(x, gradient);
    }

    [MethodImpl(Hot)]
    private double Sum(ReadOnlySpan<double> x, Span<double> gradient)
    {
        double squares = 0;
        for (int row = 0; row < _observed.Rows; row++)
        {
            ReadOnlySpan<int> columns = _observed.IndicesOf(row);
            ReadOnlySpan<double> values = _observed.ValuesOf(row);
            Span<double> residuals = _residuals.Slice(0, columns.Length);
            for (int i = 0, first = row * _observed.Columns; i < columns.Length; i++)
            {
                residuals[i] = x[first + columns[i]] - values[i];
                if (!gradient.IsEmpty)
                {
                    gradient[first + columns[i]] = residuals[i];
                }
            }

            squares += Vec.Dot(residuals, residuals);
        }

        return squares / 2;
    }
}
