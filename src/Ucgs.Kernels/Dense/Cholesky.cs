namespace Ucgs.Kernels;

/// <summary>The Cholesky factorisation A = L L' of a row-major lower triangle, in place.</summary>
internal static unsafe class Cholesky
{
    /// <summary>The width of the column panels of <see cref="FactorPanel"/>.</summary>
    public const int Panel = 16;

    /// <summary>Factors a finite matrix; false if it is not positive definite. The upper triangle is left undefined.</summary>
    public static bool TryFactor(Compute compute, int order, Span<double> a)
    {
        if (compute.NativeFor(Routine.Cholesky, order) is { } library)
        {
            // Some builds do not notice a NaN that overflow has made.
            return library.Potrf(order, a, compute.Threads) && a[(order * order) - 1] > 0;
        }

        for (int first = 0; first < order; first += Panel)
        {
            if (!FactorPanel(order, first, leastPivot: 0, a))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Finishes the columns from <paramref name="first"/> on, one panel wide, given those before them. A squared
    /// pivot below <paramref name="leastPivot"/> is raised to it; false if one is still not positive.
    /// </summary>
    [MethodImpl(Hot)]
    public static bool FactorPanel(int order, int first, double leastPivot, Span<double> a)
    {
        RequireFit(a.Length >= (long)order * order && (uint)first < (uint)order);
        int width = Math.Min(Panel, order - first);
        double* inverses = stackalloc double[Panel];
        double* columns = stackalloc double[Panel * Panel];
        fixed (double* start = a)
        {
            double* top = start + ((nint)first * order);
            MatrixProducts.Accumulate(order - first, width, first, -1, top, top, order, top + first, order, lowerOnly: false);
            for (int i = 0; i < width; i++)
            {
                double* entries = top + ((nint)i * order) + first;
                double pivot = entries[i];
                for (int j = 0; j < i; j++)
                {
                    double entry = entries[j];
                    double* above = top + ((nint)j * order) + first;
                    for (int k = 0; k < j; k++)
                    {
                        entry = MulAdd(-entries[k], above[k], entry);
                    }

                    columns[(j * Panel) + i] = entries[j] = entry *= inverses[j];
                    pivot = MulAdd(-entry, entry, pivot);
                }

                pivot = Math.Max(pivot, leastPivot);
                if (!(pivot > 0))
                {
                    return false;
                }

                inverses[i] = 1 / (entries[i] = Math.Sqrt(pivot));
            }

            // Rows remain below only when the panel has its full width.
            for (int i = width; i < order - first; i += 4)
            {
                SolveFourRows(top + ((nint)i * order) + first, order, Math.Min(4, order - first - i), columns, inverses);
            }
        }

        return true;
    }

    // Forward substitution against the panel's triangle, one row in each lane.
    [MethodImpl(Hot)]
    private static void SolveFourRows(double* p, nint stride, int count, double* columns, double* inverses)
    {
        double* q = count > 1 ? p + stride : p, r = count > 2 ? q + stride : q, s = count > 3 ? r + stride : r;
        Lanes* solved = stackalloc Lanes[Panel];
        for (int j = 0; j < Panel; j++)
        {
            Lanes known = Lanes.Zero;
            for (int k = 0; k < j; k++)
            {
                known = MulAdd(solved[k], All(columns[(k * Panel) + j]), known);
            }

            Lanes entries = solved[j] = (Vector256.Create(p[j], q[j], r[j], s[j]) - known) * inverses[j];
            (p[j], q[j], r[j], s[j]) = (entries[0], entries[1], entries[2], entries[3]);
        }
    }
}
