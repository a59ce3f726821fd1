namespace Ucgs.Objectives;

/// <summary>
/// Proves a symmetric matrix Q positive semidefinite, up to rounding, by a Cholesky factorisation of Q - t diag(Q), and says
/// for which t. It keeps its buffers, so that checking an update of the same structure allocates nothing.
/// </summary>
internal sealed class ConvexityCheck
{
    // The t that is tried first. It is far above the factor's rounding, so that success proves Q definite.
    private const double Lowered = 1e-9;

    // The most rows that are factored again in twice the precision.
    private const int MostExact = 200;

    private const double MostWork = 2e11;
    private const long MostEntries = 1 << 27;

    private Block _dense;
    private SparseFactor? _sparse;

    public ConvexityCheck(Matrix first) =>
        _dense = Block.Allocate(first is DenseMatrix || first.Rows <= MostExact ? (first.Rows + 1L) * first.Rows : 0);

    /// <summary>
    /// The t of the last matrix that passed: Q - t diag(Q) is semidefinite. It is negative where rounding leaves in doubt
    /// whether Q itself is.
    /// </summary>
    public double Share { get; private set; }

    public static void RequireSquare(Matrix matrix)
    {
        if (matrix.Rows != matrix.Columns)
        {
            throw new ArgumentException($"The matrix is {matrix.Rows} x {matrix.Columns}, but must be square.", nameof(matrix));
        }
    }

    [MethodImpl(Hot)]
    public static void RequireSymmetric(Matrix matrix, string name = "matrix", Span<int> cursors = default)
    {
        RequireSquare(matrix);
        ReadOnlySpan<double> values = matrix.Values.Span;
        if (matrix is SparseMatrix sparse)
        {
            for (int i = 0, rows = cursors.Length > matrix.Rows && IsExactlySymmetric(sparse, cursors) ? 0 : matrix.Rows; i < rows; i++)
            {
                foreach (int j in sparse.IndicesOf(i))
                {
                    RequireMirrored(matrix, i, j, name);
                }
            }

            return;
        }

        for (int i = 0, order = matrix.Rows; i < order; i++)
        {
            for (int j = 0; j < i; j++)
            {
                if (values[(i * order) + j] != values[(j * order) + i])
                {
                    RequireMirrored(matrix, i, j, name);
                }
            }
        }
    }

    public void RequireSemidefinite(Matrix matrix, string name = "matrix")
    {
        if (IsSemidefinite(matrix))
        {
            return;
        }

        throw new ArgumentException(
            NegativeDiagonal(matrix) is int row
                ? $"The quadratic is not convex: the diagonal entry at row {row} is {matrix[row, row]}."
                : "The quadratic is not convex: its matrix has a negative eigenvalue. If rounding of the entries "
                    + "caused that, add the multiple of the identity that Convexity.LeastShift gives.",
            name);
    }

    public bool IsSemidefinite(Matrix matrix)
    {
        if (NegativeDiagonal(matrix) is not null)
        {
            return false;
        }

        double dominance = matrix is SparseMatrix sparse ? Dominance(sparse) : -1, forgiven = (16.0 + (4.0 * matrix.Rows)) * Ulp;
        if (dominance >= -forgiven)
        {
            // Its pattern is analysed all the same if it is small, so that no later update need allocate.
            _sparse ??= matrix.Rows is > MostExact and <= 16 * MostExact && matrix.Values.Length > matrix.Rows ? SparseFactor.For((SparseMatrix)matrix) : null;
            Share = dominance;
            return true;
        }

        double share = Factors(matrix, Lowered) ? Lowered - (2 * forgiven) : Factors(matrix, -forgiven) ? -1.25 * forgiven : double.NaN;
        Share = double.IsNaN(share) ? Share : share;
        return !double.IsNaN(share);
    }

    /// <summary>Narrows the doubt about a small matrix that has passed, by factors in twice the precision.</summary>
    public void Sharpen(Matrix matrix)
    {
        foreach (double raise in matrix.Rows <= MostExact ? [1e-27, Ulp / 8, Ulp, 8 * Ulp, 64 * Ulp] : (ReadOnlySpan<double>)[])
        {
            if (-2 * raise > Share && ExactCholesky.Succeeds(matrix, raise, _dense))
            {
                Share = -2 * raise;
            }
        }
    }

    private static int? NegativeDiagonal(Matrix matrix)
    {
        for (int i = 0; i < matrix.Rows; i++)
        {
            if (matrix[i, i] < 0)
            {
                return i;
            }
        }

        return null;
    }

    // Going by rows meets the mirrors in each other row from left to right, so a cursor for each row replaces a search.
    [MethodImpl(Hot)]
    private static bool IsExactlySymmetric(SparseMatrix matrix, Span<int> cursors)
    {
        ReadOnlySpan<int> starts = matrix.RowStarts.Span, columns = matrix.ColumnIndices.Span;
        ReadOnlySpan<double> values = matrix.Values.Span;
        starts.CopyTo(cursors);
        bool isSymmetric = true;
        for (int i = 0, at = 0; i < matrix.Rows; i++)
        {
            for (; at < starts[i + 1] && isSymmetric; at++)
            {
                int mirror = cursors[columns[at]]++;
                isSymmetric = mirror < starts[columns[at] + 1] && columns[mirror] == i && values[mirror] == values[at];
            }
        }

        return isSymmetric;
    }

    private static void RequireMirrored(Matrix matrix, int i, int j, string name)
    {
        double entry = matrix[i, j], mirror = matrix[j, i];
        if (entry != mirror && Math.Abs(entry - mirror) > 64 * Ulp * Math.Sqrt(Math.Abs(matrix[i, i])) * Math.Sqrt(Math.Abs(matrix[j, j])))
        {
            throw new ArgumentException(
                $"The matrix must be symmetric, but row {i}, column {j} holds {entry} and its mirror holds {mirror}. Use (Q + Q') / 2.", name);
        }
    }

    // The greatest t for which the diagonal of Q - t diag(Q) dominates every row.
    [MethodImpl(Hot)]
    private static double Dominance(SparseMatrix matrix)
    {
        double least = 1;
        for (int i = 0; i < matrix.Rows && least > -1e-6; i++)
        {
            double diagonal = matrix[i, i];
            var margin = new CompensatedSum(2 * diagonal);
            foreach (double value in matrix.ValuesOf(i))
            {
                margin.Add(-Math.Abs(value));
            }

            least = margin.Value == 0 && diagonal == 0 ? least : Math.Min(least, margin.Value / diagonal);
        }

        return least - (4 * Ulp * Math.Abs(least));
    }

    // The change is relative to each entry, so the verdict does not depend on the variables' units.
    private static double Changed(double diagonal, double share) => (diagonal * (1 - share)) + 1e-300;

    private bool Factors(Matrix matrix, double share)
    {
        if (matrix is SparseMatrix sparse && matrix.Rows > MostExact)
        {
            _sparse = _sparse?.Fits(sparse) == true ? _sparse : SparseFactor.For(sparse) ?? throw new ArgumentException(
                "The matrix is not diagonally dominant, and too large for its convexity to be proven. If you know it to be "
                + "convex, turn the convexity check off.",
                nameof(matrix));
            return _sparse.Factors(sparse, share);
        }

        int order = matrix.Rows;
        _dense = _dense.Length >= (long)order * order ? _dense : Block.Allocate((long)order * order);
        for (int i = 0; i < order; i++)
        {
            Span<double> row = _dense.Row(i, order);
            if (matrix is DenseMatrix)
            {
                matrix.Values.Span.Slice(i * order, order).CopyTo(row);
            }
            else
            {
                matrix.CopyRow(i, row);
            }

            row[i] = Changed(row[i], share);
        }

        return Cholesky.TryFactor(Compute.Managed, order, _dense.Slice(0, order * order));
    }

    private sealed class SparseFactor(int[] starts, int[] columns, LdlPattern pattern)
    {
        private readonly SparseLdl _factor = new(new Workspace(new BufferPool(0)), pattern);
        private readonly (Block Diagonal, Block Entries, Block) _values = Block.Allocate(pattern.Order, pattern.EntryPlaces.Length, 0);

        public static SparseFactor? For(SparseMatrix matrix)
        {
            List<int> rows = new(matrix.Values.Length / 2), columns = new(matrix.Values.Length / 2);
            var starts = new int[matrix.Rows + 1];
            for (int i = 0; i < matrix.Rows; starts[++i] = columns.Count)
            {
                for (ReadOnlySpan<int> left = matrix.IndicesOf(i); left is [var j, ..] && j < i; left = left[1..])
                {
                    rows.Add(i);
                    columns.Add(j);
                }
            }

            return LdlPattern.Analyze(matrix.Rows, [.. rows], [.. columns], MostEntries) is { Work: <= MostWork } pattern
                ? new SparseFactor(starts, [.. columns], pattern)
                : null;
        }

        // Whether every entry left of the diagonal lies in the pattern.
        public bool Fits(SparseMatrix matrix)
        {
            for (int i = 0; i < matrix.Rows; i++)
            {
                ReadOnlySpan<int> known = columns.AsSpan(starts[i]..starts[i + 1]), given = matrix.IndicesOf(i);
                for (int at = given.StartsWith(known) ? known.Length : 0; at < given.Length && given[at] < i; at++)
                {
                    if (known.BinarySearch(given[at]) < 0)
                    {
                        return false;
                    }
                }
            }

            return true;
        }

        public bool Factors(SparseMatrix matrix, double share)
        {
            for (int i = 0; i < matrix.Rows; i++)
            {
                matrix.CopyEntries(i, columns.AsSpan(starts[i]..starts[i + 1]), _values.Entries.Span[starts[i]..starts[i + 1]]);
                _values.Diagonal[i] = Changed(matrix[i, i], share);
            }

            _factor.Load(_values.Diagonal, _values.Entries, 0, 1);
            while (!_factor.Continue(Compute.Managed, 1 << 20) && _factor.Replaced == 0)
            {
            }

            return _factor.Replaced == 0;
        }
    }
}
