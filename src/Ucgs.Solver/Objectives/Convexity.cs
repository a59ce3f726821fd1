namespace Ucgs.Objectives;

/// <summary>Mends a symmetric matrix that rounding, or an estimate from data with gaps, has left indefinite.</summary>
public static class Convexity
{
    private const double Accuracy = 1e-6, Smallest = 1e-300;

    /// <summary>
    /// The least s, to six digits, for which <see cref="Quadratic"/> accepts <see cref="Shift"/>(Q, s): minus Q's least
    /// eigenvalue, or 0 if Q is accepted as it is. It costs about thirty Cholesky factorisations.
    /// </summary>
    /// <param name="matrix">Q, with both triangles stored.</param>
    /// <exception cref="ArgumentException">Q is not symmetric, or is sparse and too large to factorise.</exception>
    public static double LeastShift(Matrix matrix)
    {
        ConvexityCheck.RequireSymmetric(Require.NotNull(matrix));
        var check = new ConvexityCheck(matrix);
        if (check.IsSemidefinite(matrix))
        {
            return 0;
        }

        // The search asks the very check that the result must pass. At its upper end the diagonal dominates.
        (double refused, double accepted) = (Smallest, 2.0 * matrix.Rows * Vec.MaxAbsolute(matrix.Values.Span));
        while (accepted > refused * (1 + Accuracy))
        {
            double middle = Math.Sqrt(refused) * Math.Sqrt(accepted);
            (refused, accepted) = check.IsSemidefinite(Shift(matrix, middle)) ? (refused, middle) : (middle, accepted);
        }

        return accepted;
    }

    /// <summary>Q + sI, as a new matrix that is sparse if Q is.</summary>
    /// <param name="matrix">Q, a square matrix.</param>
    /// <param name="shift">s, finite and not negative.</param>
    /// <exception cref="ArgumentException">Q is not square, or s is negative or not finite.</exception>
    public static Matrix Shift(Matrix matrix, double shift)
    {
        ConvexityCheck.RequireSquare(Require.NotNull(matrix));
        Require.NonNegative(shift);
        if (matrix is SparseMatrix sparse)
        {
            return ShiftSparse(sparse, shift);
        }

        double[] values = matrix.Values.ToArray();
        for (int at = 0; at < values.Length; at += matrix.Rows + 1)
        {
            values[at] += shift;
        }

        return matrix is DenseMatrix { IsColumnMajor: true }
            ? DenseMatrix.FromColumnMajor(matrix.Rows, matrix.Rows, values)
            : new DenseMatrix(matrix.Rows, matrix.Rows, values);
    }

    private static SparseMatrix ShiftSparse(SparseMatrix matrix, double shift)
    {
        var starts = new int[matrix.Rows + 1];
        List<int> columns = [];
        List<double> values = [];
        for (int row = 0; row < matrix.Rows; starts[++row] = values.Count)
        {
            int found = matrix.IndicesOf(row).BinarySearch(row);
            int diagonal = values.Count + (found < 0 ? ~found : found);
            columns.AddRange(matrix.IndicesOf(row));
            values.AddRange(matrix.ValuesOf(row));
            if (found < 0)
            {
                columns.Insert(diagonal, row);
                values.Insert(diagonal, 0);
            }

            values[diagonal] += shift;
        }

        return new SparseMatrix(matrix.Rows, matrix.Rows, starts, columns.ToArray(), values.ToArray());
    }
}
