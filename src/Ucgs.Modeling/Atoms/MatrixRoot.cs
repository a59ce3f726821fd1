namespace Ucgs.Modeling;

/// <summary>Finds R with R'R = Q up to rounding, for a Q that is known to be positive semidefinite.</summary>
internal static class MatrixRoot
{
    // A sparse matrix of a higher order keeps its sparsity, at the price of a root of full rank.
    private const int MostPivotedOrder = 256;

    public static Matrix Of(Matrix matrix) => matrix is SparseMatrix { Rows: > MostPivotedOrder } sparse
        ? WithinEnvelope(sparse)
        : Sets.MatrixRoots.Of(matrix.ToDense());

    // The share of a diagonal entry that the rounding of a factorisation can leave.
    private static double Rounding(int order) => (16.0 + (4.0 * order)) * Ulp;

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
