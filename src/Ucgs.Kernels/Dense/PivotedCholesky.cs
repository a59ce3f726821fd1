namespace Ucgs.Kernels;

/// <summary>A root of a semidefinite matrix, with as many rows as its rank.</summary>
internal static class PivotedCholesky
{
    /// <summary>
    /// Writes the rows of an F with F'F = P, up to the rounding of P's entries, and returns their number. Each step takes the
    /// variable that has most of its own diagonal entry left, so the variables' units do not matter.
    /// </summary>
    /// <param name="order">The order of P.</param>
    /// <param name="matrix">P, with both triangles.</param>
    /// <param name="root">Room for as many numbers. The rows beyond the rank are 0.</param>
    /// <param name="left">Scratch, one number for each row.</param>
    [MethodImpl(Hot)]
    public static int Root(int order, ReadOnlySpan<double> matrix, Span<double> root, Span<double> left)
    {
        root.Clear();
        for (int j = 0; j < order; j++)
        {
            left[j] = matrix[j * (order + 1)] > 0 ? 1 : 0;
        }

        for (int rank = 0; rank < order; rank++)
        {
            int pivot = Vec.IndexOfMaxAbsolute(left);
            if (!(left[pivot] > (16.0 + (4.0 * order)) * Ulp))
            {
                return rank;
            }

            Span<double> row = root.Slice(rank * order, order);
            matrix.Slice(pivot * order, order).CopyTo(row);
            for (int earlier = 0; earlier < rank; earlier++)
            {
                Vec.AddScaled(row, -root[(earlier * order) + pivot], root.Slice(earlier * order, order), row);
            }

            double length = Math.Sqrt(left[pivot] * matrix[pivot * (order + 1)]);
            for (int j = 0; j < order; j++)
            {
                row[j] = j == pivot ? length : left[j] == 0 ? 0 : row[j] / length;
                left[j] = j == pivot || left[j] == 0 ? 0 : Math.Max(left[j] - (row[j] * row[j] / matrix[j * (order + 1)]), double.Epsilon);
            }
        }

        return order;
    }
}
