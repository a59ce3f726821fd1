namespace Ucgs.Kernels;

/// <summary>
/// The Cholesky factorisation U'U of shift I - S'S for a sparse S, one panel of columns at a time. Only the triangle is
/// stored, and each panel of S'S is formed when its turn comes.
/// </summary>
internal sealed class SparseGramFactor
{
    private const int Width = 48;

    private readonly SparseMatrix _sparse;

    // Panel p holds the columns from p Width on, down to the diagonal block.
    private readonly Block[] _panels;
    private readonly Block _weights = Block.Allocate(Width);

    // For each row of S, its first entry that no panel has taken yet.
    private readonly int[] _cursors;

    /// <summary>Prepares for a matrix whose values may change between factorisations.</summary>
    public SparseGramFactor(SparseMatrix sparse)
    {
        (_sparse, _cursors) = (sparse, new int[sparse.Rows]);
        _panels = new Block[(sparse.Columns + Width - 1) / Width];
        for (int panel = 0; panel < _panels.Length; panel++)
        {
            _panels[panel] = Block.Allocate((panel + 1L) * Width * Width);
        }
    }

    public int Panels => _panels.Length;

    /// <summary>Finishes a panel, given all before it. False if the matrix is not positive definite.</summary>
    public bool TryFactorPanel(Compute compute, int panel, double shift)
    {
        Form(panel, shift);
        Span<double> own = _panels[panel];
        for (int block = 0; block <= panel; block++)
        {
            int above = block * Width;
            Span<double> pivots = _panels[block], rows = own.Slice(above * Width, Width * Width);
            Panel earlier = new(pivots, above, Width), finished = new(own, above, Width);
            PanelProducts.AddTransposed(compute, -1, earlier, finished, new Panel(rows, Width, Width));
            if (!TrySubstitute(pivots[(above * Width)..], rows, isDiagonal: block == panel))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Hot)]
    private void Form(int panel, double shift)
    {
        ReadOnlySpan<int> starts = _sparse.RowStarts.Span, indices = _sparse.ColumnIndices.Span;
        ReadOnlySpan<double> values = _sparse.Values.Span;
        Span<double> entries = _panels[panel];
        int first = panel * Width;
        entries.Clear();
        for (int row = 0; row < _cursors.Length; row++)
        {
            int at = panel == 0 ? starts[row] : _cursors[row];
            for (; at < starts[row + 1] && indices[at] < first + Width; at++)
            {
                Range reach = starts[row]..(at + 1);
                SubtractFromColumn(values[at], indices[reach], values[reach], entries[(indices[at] - first)..]);
            }

            _cursors[row] = at;
        }

        for (int j = 0; j < Width; j++)
        {
            entries[((first + j) * Width) + j] += shift;
        }
    }

    [MethodImpl(Hot)]
    private static void SubtractFromColumn(
        double factor, ReadOnlySpan<int> rows, ReadOnlySpan<double> values, Span<double> column)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            ref double entry = ref column[rows[i] * Width];
            entry = MulAdd(-factor, values[i], entry);
        }
    }

    // Forward substitution against a diagonal block, which on the diagonal is the block being made.
    [MethodImpl(Hot)]
    private bool TrySubstitute(ReadOnlySpan<double> triangle, Span<double> rows, bool isDiagonal)
    {
        for (int i = 0; i < Width; i++)
        {
            Span<double> row = rows.Slice(i * Width, Width), weights = _weights.Slice(0, i);
            for (int k = 0; k < i; k++)
            {
                weights[k] = -triangle[(k * Width) + i];
            }

            DenseRows.Add(rows[..(i * Width)], weights, row);
            double pivot = triangle[(i * Width) + i];
            if (!(pivot > 0))
            {
                return false;
            }

            Vec.Divide(row, isDiagonal ? Math.Sqrt(pivot) : pivot, row);
            row[..(isDiagonal ? i : 0)].Clear();
        }

        return true;
    }
}
