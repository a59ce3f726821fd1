namespace Ucgs.Objectives;

/// <summary>
/// Proves a symmetric matrix positive semidefinite, up to rounding, by a Cholesky factorisation with a slightly raised
/// diagonal. It keeps its buffer, so that checking an update of the same structure allocates nothing.
/// </summary>
internal sealed class ConvexityCheck
{
    private const double MostEnvelopeWork = 2e10;
    private const long MostEnvelopeEntries = 1 << 26;

    private readonly int[] _rowEnds;
    private Block _factor;

    public ConvexityCheck(Matrix first)
    {
        _rowEnds = new int[first.Rows];
        _factor = Block.Allocate(first is SparseMatrix sparse ? AffordableEnvelope(sparse) : first.Values.Length);
    }

    public static void RequireSquare(Matrix matrix)
    {
        if (matrix.Rows != matrix.Columns)
        {
            throw new ArgumentException($"The matrix is {matrix.Rows} x {matrix.Columns}, but must be square.", nameof(matrix));
        }
    }

    [MethodImpl(Hot)]
    public static void RequireSymmetric(Matrix matrix, string name = "matrix")
    {
        RequireSquare(matrix);
        ReadOnlySpan<double> values = matrix.Values.Span;
        for (int i = 0, order = matrix.Rows; i < order; i++)
        {
            if (matrix is SparseMatrix sparse)
            {
                foreach (int j in sparse.IndicesOf(i))
                {
                    RequireMirrored(matrix, i, j, name);
                }

                continue;
            }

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

    public bool IsSemidefinite(Matrix matrix) => NegativeDiagonal(matrix) is null
        && (matrix is SparseMatrix sparse
            ? IsDiagonallyDominant(sparse) || FactorEnvelope(sparse)
            : FactorDense(matrix));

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

    private static void RequireMirrored(Matrix matrix, int i, int j, string name)
    {
        double entry = matrix[i, j], mirror = matrix[j, i];
        if (entry != mirror && Math.Abs(entry - mirror) > 64 * Ulp * Math.Sqrt(Math.Abs(matrix[i, i])) * Math.Sqrt(Math.Abs(matrix[j, j])))
        {
            throw new ArgumentException(
                $"The matrix must be symmetric, but row {i}, column {j} holds {entry} and its mirror holds {mirror}. Use (Q + Q') / 2.", name);
        }
    }

    // The shift is relative to each entry, so the verdict does not depend on the variables' units.
    private static double Raised(double diagonal, int order) => (diagonal * (1 + ((16.0 + (4.0 * order)) * Ulp))) + 1e-300;

    private static bool IsDiagonallyDominant(SparseMatrix matrix)
    {
        for (int i = 0; i < matrix.Rows; i++)
        {
            ReadOnlySpan<double> row = matrix.ValuesOf(i);
            if (Vec.SumAbsolute(row) > 2 * Raised(matrix[i, i], row.Length))
            {
                return false;
            }
        }

        return true;
    }

    private static int FirstColumn(SparseMatrix matrix, int row) => matrix.IndicesOf(row) is [var first, ..] ? Math.Min(first, row) : row;

    // The factor fills each row from its first entry to the diagonal. Returns that count, or 0 if it is too costly.
    private static long AffordableEnvelope(SparseMatrix matrix)
    {
        (long entries, double work) = (0, 0);
        for (int i = 0; i < matrix.Rows; i++)
        {
            long width = i + 1 - FirstColumn(matrix, i);
            (entries, work) = (entries + width, work + (width * width / 2.0));
        }

        return entries <= MostEnvelopeEntries && work <= MostEnvelopeWork ? entries : 0;
    }

    private Span<double> Buffer(long length)
    {
        _factor = _factor.Length >= length ? _factor : Block.Allocate(length);
        return _factor.Slice(0, (int)length);
    }

    private bool FactorDense(Matrix matrix)
    {
        Span<double> factor = Buffer(matrix.Values.Length);
        matrix.Values.Span.CopyTo(factor);
        for (int at = 0; at < factor.Length; at += matrix.Rows + 1)
        {
            factor[at] = Raised(factor[at], matrix.Rows);
        }

        return Cholesky.TryFactor(Compute.Managed, matrix.Rows, factor);
    }

    [MethodImpl(Hot)]
    private bool FactorEnvelope(SparseMatrix matrix)
    {
        Span<double> factor = Buffer(AffordableEnvelope(matrix));
        if (factor.IsEmpty)
        {
            throw new ArgumentException(
                "The matrix is not diagonally dominant, and too large for its convexity to be proven. If you know it to be convex, turn the convexity check off.", nameof(matrix));
        }

        factor.Clear();
        for (int i = 0, start = 0; i < matrix.Rows; start = _rowEnds[i++])
        {
            int first = FirstColumn(matrix, i);
            Span<double> row = factor.Slice(start, i + 1 - first);
            _rowEnds[i] = start + row.Length;
            ReadOnlySpan<int> indices = matrix.IndicesOf(i);
            for (int k = 0; k < indices.Length && indices[k] <= i; k++)
            {
                row[indices[k] - first] = matrix.ValuesOf(i)[k];
            }

            for (int j = first; j < i; j++)
            {
                ReadOnlySpan<double> above = factor[(j == 0 ? 0 : _rowEnds[j - 1]).._rowEnds[j]];
                int shared = Math.Min(j - first, above.Length - 1);
                row[j - first] = (row[j - first] - Vec.Dot(row.Slice(j - first - shared, shared), above[^(shared + 1)..^1])) / above[^1];
            }

            double pivot = Raised(row[^1], matrix.Rows) - Vec.Dot(row[..^1], row[..^1]);
            if (!(pivot > 0))
            {
                return false;
            }

            row[^1] = Math.Sqrt(pivot);
        }

        return true;
    }
}
