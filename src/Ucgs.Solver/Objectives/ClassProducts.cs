namespace Ucgs.Objectives;

/// <summary>
/// The products of one matrix with a vector for each class. A class's scores are a run of one for each sample, padded
/// to whole groups. A dense matrix is copied in panels of samples, one feature a row, which serve all the classes at
/// once.
/// </summary>
internal sealed class ClassProducts
{
    /// <summary>The samples in a panel.</summary>
    public const int Depth = 256;

    /// <summary>
    /// The distance between its rows. A power of two would put them all on the same lines of the cache.
    /// </summary>
    public const int Stride = Depth + 8;

    private readonly MatrixOperator _operator;
    private readonly Block _panels, _row;
    private readonly int _classes, _rows, _columns;
    private readonly bool _hasIntercepts, _isCopied;

    public ClassProducts(Matrix matrix, int classes, bool hasIntercepts)
    {
        (_classes, _rows, _columns, _hasIntercepts) = (classes, matrix.Rows, matrix.Columns, hasIntercepts);
        (_operator, _row, Padded) = (new MatrixOperator(matrix), Block.Allocate(_columns), (int)PaddedLength(_rows));

        // A few long rows would be mostly padding.
        _isCopied = matrix is DenseMatrix && (_rows >= Depth / 2 || _columns <= Depth);
        _panels = Block.Allocate(_isCopied ? ((_rows + Depth - 1L) / Depth) * Stride * _columns : 0);
        Load(matrix);
    }

    public Matrix Matrix => _operator.Matrix;

    /// <summary>The length of a class's run.</summary>
    public int Padded { get; }

    /// <summary>The place of the intercepts, if there are any: after all the coefficients.</summary>
    public int FirstIntercept => _classes * _columns;

    public static long PaddedLength(long samples) => (samples + WideProducts.Group - 1) & -WideProducts.Group;

    public void Load(Matrix replacement)
    {
        _operator.Load(replacement);
        for (int first = 0; first < _rows && _isCopied; first += Depth)
        {
            Transpose(first, PanelAt(first));
        }
    }

    /// <summary>Writes the panel that begins at a sample, with zeros for the padding.</summary>
    public void CopyPanel(int first, Panel destination)
    {
        if (_isCopied)
        {
            PanelAt(first).CopyTo(destination);
        }
        else
        {
            Transpose(first, destination);
        }
    }

    /// <summary>scoresₖ = A xₖ, plus the intercept.</summary>
    public void Multiply(Compute compute, ReadOnlySpan<double> x, Span<double> scores)
    {
        for (int first = 0; first < _rows && _isCopied; first += Depth)
        {
            Panel panel = PanelAt(first);
            var own = new Panel(scores[first..], _classes, panel.Columns, Padded);
            WideProducts.Multiply(Panel.Reading(x, _classes, _columns), panel, own);
        }

        for (int k = 0; k < _classes; k++)
        {
            Span<double> own = scores.Slice(k * Padded, _rows);
            if (!_isCopied)
            {
                _operator.Multiply(compute, x.Slice(k * _columns, _columns), own);
                scores.Slice((k * Padded) + _rows, Padded - _rows).Clear();
            }

            if (_hasIntercepts)
            {
                Vec.Shift(own, x[FirstIntercept + k], own);
            }
        }
    }

    /// <summary>sumsₖ = A' slopesₖ, and the slopes' sum for the intercept.</summary>
    public void MultiplyTransposed(Compute compute, Span<double> slopes, Span<double> sums)
    {
        sums.Clear();
        for (int first = 0; first < _rows && _isCopied; first += Depth)
        {
            Panel panel = PanelAt(first);
            var own = new Panel(slopes[first..], _classes, panel.Columns, Padded);
            WideProducts.AddDots(own, panel, new Panel(sums, _classes, _columns));
        }

        for (int k = 0; k < _classes; k++)
        {
            ReadOnlySpan<double> own = slopes.Slice(k * Padded, _rows);
            if (!_isCopied)
            {
                _operator.MultiplyTransposed(compute, own, sums.Slice(k * _columns, _columns));
            }

            if (_hasIntercepts)
            {
                sums[FirstIntercept + k] = Vec.Sum(own);
            }
        }
    }

    private Panel PanelAt(int first) =>
        new(_panels.Span[(first / Depth * Stride * _columns)..], _columns, Math.Min(Depth, Padded - first), Stride);

    [MethodImpl(Hot)]
    private void Transpose(int first, Panel destination)
    {
        Span<double> values = destination.Values;
        _row.Span.Clear();
        for (int i = destination.Columns - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = first + i < _rows ? Matrix.ReadRow(first + i, _row) : _row;
            for (int j = 0; j < row.Length; j++)
            {
                values[(j * Stride) + i] = row[j];
            }
        }
    }
}
