namespace Ucgs.Kernels;

/// <summary>A test of definiteness in twice the precision, for a matrix that rounding alone may make singular.</summary>
internal static class ExactCholesky
{
    /// <summary>Whether elimination on Q + raise diag(Q) meets only positive pivots. The room holds order (order + 1) numbers.</summary>
    [MethodImpl(Hot)]
    public static bool Succeeds(Matrix matrix, double raise, Span<double> room)
    {
        int order = matrix.Rows;
        Span<Wide> lower = System.Runtime.InteropServices.MemoryMarshal.Cast<double, Wide>(room);
        for (int i = 0, at = 0; i < order; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                lower[at++] = j < i ? Wide.Sum(matrix[i, j] / 2, matrix[j, i] / 2) : Wide.Sum(matrix[i, i], (raise * matrix[i, i]) + 1e-280);
            }
        }

        // The last row is eliminated first, so that each step reads one row and updates those above it.
        for (int k = order - 1; k >= 0; k--)
        {
            Span<Wide> row = lower.Slice(k * (k + 1) / 2, k + 1);
            if (!(row[k].High > 0))
            {
                return false;
            }

            for (int i = 0, at = 0; i < k; at += ++i)
            {
                Wide factor = row[i].Over(row[k]);
                for (int j = 0; j <= i && factor.High != 0; j++)
                {
                    lower[at + j] = lower[at + j].Less(factor, row[j]);
                }
            }
        }

        return true;
    }

    // The unevaluated sum of two doubles.
    private readonly record struct Wide(double High, double Low)
    {
        [MethodImpl(Inline)]
        public static Wide Sum(double a, double b)
        {
            double sum = a + b, taken = sum - a;
            return new Wide(sum, (a - (sum - taken)) + (b - taken));
        }

        // this - a b.
        [MethodImpl(Inline)]
        public Wide Less(Wide a, Wide b)
        {
            double product = a.High * b.High, lost = Math.FusedMultiplyAdd(a.High, b.High, -product) + (a.High * b.Low) + (a.Low * b.High);
            Wide first = Sum(High, -product);
            return Sum(first.High, first.Low + (Low - lost));
        }

        public Wide Over(Wide divisor)
        {
            double quotient = High / divisor.High;
            return Sum(quotient, Less(new Wide(quotient, 0), divisor).High / divisor.High);
        }
    }
}
