namespace Ucgs.Sets;

/// <summary>Builds matrices F for limits |F(x - c)| ≤ r.</summary>
internal static class MatrixRoots
{
    /// <summary>An F with F'F = P, for a semidefinite P. It has as many rows as P's rank, and at least one.</summary>
    public static SparseMatrix Of(DenseMatrix matrix)
    {
        int order = matrix.Rows;
        var root = new double[order * order];
        int rank = Math.Max(1, PivotedCholesky.Root(order, matrix.Values.Span, root, new double[order]));
        return Copy(new DenseMatrix(rank, order, root.AsMemory(0, rank * order)));
    }

    /// <summary>A matrix's nonzeros.</summary>
    public static SparseMatrix Copy(Matrix matrix) => Stack(matrix, default);

    /// <summary>The nonzeros of a matrix, if there is one, above those of diag √d.</summary>
    public static SparseMatrix Stack(Matrix? matrix, ReadOnlySpan<double> variances)
    {
        (int width, int capacity) = (matrix?.Columns ?? variances.Length, (matrix?.Values.Length ?? 0) + variances.Length);
        (List<int> starts, var columns, var values, int count) = ([0], new int[capacity], new double[capacity], 0);
        var (scratch, sparse) = (new double[width], matrix as SparseMatrix);
        for (int row = 0; row < matrix?.Rows; row++)
        {
            ReadOnlySpan<double> entries = sparse is null ? matrix.ReadRow(row, scratch) : sparse.ValuesOf(row);
            ReadOnlySpan<int> places = sparse is null ? default : sparse.IndicesOf(row);
            for (int i = 0; i < entries.Length; i++)
            {
                if (entries[i] != 0)
                {
                    (columns[count], values[count++]) = (places.IsEmpty ? i : places[i], entries[i]);
                }
            }

            starts.Add(count);
        }

        for (int j = 0; j < variances.Length; j++)
        {
            if (variances[j] > 0)
            {
                (columns[count], values[count++]) = (j, Math.Sqrt(variances[j]));
                starts.Add(count);
            }
        }

        return new SparseMatrix(starts.Count - 1, width, starts.ToArray(), columns.AsMemory(0, count), values.AsMemory(0, count));
    }
}
