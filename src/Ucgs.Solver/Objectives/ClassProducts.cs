namespace Ucgs.Objectives;

/// <summary>
/// The products of one matrix with a vector for each class. A class's scores are a run of one for each sample, padded with
/// zeros to whole cache lines. Dense rows are read once for all the classes, a panel at a time.
/// </summary>
internal sealed class ClassProducts(Matrix matrix, int classes, bool hasIntercepts)
{
    private const int PanelDoubles = 4096;

    private readonly MatrixOperator _operator = new(matrix);
    private readonly int _rows = matrix.Rows, _columns = matrix.Columns, _padded = (int)Block.Padded(matrix.Rows);

    public Matrix Matrix => _operator.Matrix;

    /// <summary>The place of the intercepts, if there are any: after all the coefficients.</summary>
    public int FirstIntercept => classes * _columns;

    private bool UsesPanels => Matrix is DenseMatrix { IsColumnMajor: false };

    private int PanelRows => Math.Max(8, PanelDoubles / _columns & -8);

    public void Load(Matrix replacement) => _operator.Load(replacement);

    /// <summary>scoresₖ = A xₖ, plus the intercept.</summary>
    public void Multiply(Compute compute, ReadOnlySpan<double> x, Span<double> scores)
    {
        bool byPanels = UsesPanels;
        for (int first = 0, step = byPanels ? PanelRows : _rows; first < _rows; first += step)
        {
            int count = Math.Min(step, _rows - first);
            for (int k = 0; k < classes; k++)
            {
                Span<double> own = scores.Slice((k * _padded) + first, count);
                if (byPanels)
                {
                    DenseRows.Dot(Panel(first, count), x.Slice(k * _columns, _columns), own);
                }
                else
                {
                    _operator.Multiply(compute, x.Slice(k * _columns, _columns), own);
                }
            }
        }

        for (int k = 0; k < classes; k++)
        {
            scores.Slice((k * _padded) + _rows, _padded - _rows).Clear();
            if (hasIntercepts)
            {
                Vec.Shift(scores.Slice(k * _padded, _rows), x[FirstIntercept + k], scores.Slice(k * _padded, _rows));
            }
        }
    }

    /// <summary>sumsₖ = A' slopesₖ, and the slopes' sum for the intercept.</summary>
    public void MultiplyTransposed(Compute compute, ReadOnlySpan<double> slopes, Span<double> sums)
    {
        bool byPanels = UsesPanels;
        sums.Clear();
        for (int k = 0; k < classes && hasIntercepts; k++)
        {
            sums[FirstIntercept + k] = Vec.Sum(slopes.Slice(k * _padded, _rows));
        }

        for (int first = 0, step = byPanels ? PanelRows : _rows; first < _rows; first += step)
        {
            int count = Math.Min(step, _rows - first);
            for (int k = 0; k < classes; k++)
            {
                ReadOnlySpan<double> own = slopes.Slice((k * _padded) + first, count);
                if (byPanels)
                {
                    DenseRows.Add(Panel(first, count), own, sums.Slice(k * _columns, _columns));
                }
                else
                {
                    _operator.MultiplyTransposed(compute, own, sums.Slice(k * _columns, _columns));
                }
            }
        }
    }

    private ReadOnlySpan<double> Panel(int first, int count) =>
        Matrix.Values.Span.Slice(first * _columns, count * _columns);
}
