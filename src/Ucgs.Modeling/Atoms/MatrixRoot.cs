namespace Ucgs.Modeling;

/// <summary>Finds R with R'R = Q up to rounding, for a Q that is known to be positive semidefinite.</summary>
internal static class MatrixRoot
{
    // A sparse matrix of a higher order keeps its sparsity, at the price of a root of full rank.
    private const int MostPivotedOrder = 256;

    public static Matrix Of(Matrix matrix) => matrix is SparseMatrix { Rows: > MostPivotedOrder } sparse
        ? WithinEnvelope(sparse)
        : WithPivots(matrix.ToDense().Values.Span, matrix.Rows);

    // The share of a diagonal entry that the rounding of a factorisation can leave.
    private static double Rounding(int order) => (16.0 + (4.0 * order)) * Ulp;

    // Cholesky's method, taking next the row with the largest share of its diagonal left. It stops at the rank.
    [MethodImpl(Hot)]
    private static DenseMatrix WithPivots(ReadOnlySpan<double> q, int order)
    {
        (double[] factor, double[] left) = (new double[q.Length], new double[order]);
        for (int i = 0; i < order; i++)
        {
            left[i] = q[i * (order + 1)] > 0 ? 1 : 0;
        }

        int rank = 0;
        for (int pivot; left[pivot = left.IndexOf(Vec.Max(left))] > Rounding(order); rank++)
        {
            ReadOnlySpan<double> pivotRow = factor.AsSpan(pivot * order, rank);
            double root = factor[(pivot * order) + rank] = Math.Sqrt(left[pivot] * q[pivot * (order + 1)]);
            left[pivot] = 0;
            for (int i = 0; i < order; i++)
            {
                if (left[i] != 0)
                {
                    double entry = (q[(pivot * order) + i] - Vec.Dot(pivotRow, factor.AsSpan(i * order, rank))) / root;
                    factor[(i * order) + rank] = entry;
                    left[i] -= entry * entry / q[i * (order + 1)];
                }
            }
        }

        var transposed = new double[Math.Max(rank, 1) * order];
        for (int at = 0; at < transposed.Length; at++)
        {
            transposed[at] = factor[(at % order * order) + (at / order)];
        }

        return new DenseMatrix(Math.Max(rank, 1), order, transposed);
    }

    // Cholesky's method with the diagonal raised by its rounding. Each row fills from its first entry to the diagonal.
    [MethodImpl(Hot)]
    private static SparseMatrix WithinEnvelope(SparseMatrix q)
    {
        (double[][] rows, var entries) = (new double[q.Rows][], new Triplets(q.Rows));
        for (int i = 0; i < q.Rows; i++)
        {
            ReadOnlySpan<int> indices = q.IndicesOf(i);
            int first = indices.IsEmpty ? i : Math.Min(indices[0], i);
            double[] row = rows[i] = new double[i + 1 - first];
            for (int k = 0; k < indices.Length && indices[k] <= i; k++)
            {
                row[indices[k] - first] = q.ValuesOf(i)[k];
            }

            for (int j = first; j < i; j++)
            {
                int shared = Math.Min(j - first, rows[j].Length - 1);
                double known = Vec.Dot(row.AsSpan(j - first - shared, shared), rows[j].AsSpan(^(shared + 1)..^1));
                row[j - first] = rows[j][^1] > 0 ? (row[j - first] - known) / rows[j][^1] : 0;
            }

            double pivot = (row[^1] * (1 + Rounding(q.Rows))) - Vec.Dot(row.AsSpan(..^1), row.AsSpan(..^1));
            row[^1] = Math.Sqrt(Math.Max(pivot, 0));
            for (int j = first; j <= i; j++)
            {
                entries.Add(j, new Term(i, Term.None, row[j - first]));
            }
        }

        return entries.ToForm().ToSparse(q.Rows);
    }
}
