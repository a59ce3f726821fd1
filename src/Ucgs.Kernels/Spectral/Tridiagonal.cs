namespace Ucgs.Kernels;

/// <summary>
/// Eigenvalue problems of a symmetric tridiagonal matrix T, whose entries are far from overflow. coupling[i] joins
/// rows i and i + 1; its last slot is scratch.
/// </summary>
internal static class Tridiagonal
{
    private const int Probes = 12, MostSweepsPerValue = 60;

    /// <summary>Writes a unit eigenvector of the smallest eigenvalue, and returns a value just below that eigenvalue.</summary>
    [MethodImpl(Hot)]
    public static double Smallest(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> coupling, Span<double> scratch, Span<double> vector)
    {
        int n = diagonal.Length;
        double reach = 2 * Vec.MaxAbsolute(coupling[..(n - 1)]), resolution = (Ulp * (Vec.MaxAbsolute(diagonal) + reach)) + 1e-100;
        double above = Vec.Min(diagonal), below = above - reach - (4 * resolution);
        while (above - below > 2 * resolution)
        {
            double step = (above - below) / (Probes + 1);
            int definite = CountDefinite(diagonal, coupling, below, step);
            (below, above) = (below + (definite * step), below + ((definite + 1) * step));
        }

        // T - shift I is positive definite, so inverse iteration needs no pivoting. The signs of the eigenvector
        // follow from the couplings, so this start cannot be orthogonal to it.
        double shift = below - (2 * resolution);
        Span<double> inversePivots = scratch[..n];
        (inversePivots[0], vector[0]) = (1 / Math.Max(diagonal[0] - shift, resolution), 1);
        for (int i = 1; i < n; i++)
        {
            double link = coupling[i - 1];
            inversePivots[i] = 1 / Math.Max(diagonal[i] - shift - (link * link * inversePivots[i - 1]), resolution);
            vector[i] = link > 0 ? -vector[i - 1] : vector[i - 1];
        }

        for (int round = 0; round < 3; round++)
        {
            for (int i = 1; i < n; i++)
            {
                vector[i] -= coupling[i - 1] * inversePivots[i - 1] * vector[i - 1];
            }

            vector[n - 1] *= inversePivots[n - 1];
            for (int i = n - 2; i >= 0; i--)
            {
                vector[i] = (vector[i] - (coupling[i] * vector[i + 1])) * inversePivots[i];
            }

            Vec.Divide(vector, Vec.Norm(vector), vector);
        }

        return below;
    }

    /// <summary>
    /// Implicit QL with Wilkinson's shift. The diagonal becomes the eigenvalues, in no order, and every rotation is
    /// applied to the rows of <paramref name="vectors"/>.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Diagonalize(Span<double> diagonal, Span<double> coupling, Span<double> vectors, int stride)
    {
        int n = diagonal.Length;
        coupling[n - 1] = 0;
        double negligible = Ulp / 2 * (Vec.MaxAbsolute(diagonal) + Vec.MaxAbsolute(coupling[..n]));
        for (int first = 0; first < n; first++)
        {
            for (int sweep = 0; sweep < MostSweepsPerValue && Math.Abs(coupling[first]) > negligible; sweep++)
            {
                int last = first + 1;
                while (Math.Abs(coupling[last]) > negligible)
                {
                    last++;
                }

                Sweep(diagonal, coupling, first, last, vectors, stride);
            }
        }
    }

    // Chases the bulge from the bottom of an unreduced block to its top.
    [MethodImpl(Hot)]
    private static void Sweep(Span<double> diagonal, Span<double> coupling, int first, int last, Span<double> vectors, int stride)
    {
        double half = (diagonal[first + 1] - diagonal[first]) / 2, link = coupling[first];
        double shift = diagonal[first] - (link * link / (half + Math.CopySign(Math.Sqrt((half * half) + (link * link)), half)));
        double keep = diagonal[last] - shift, bulge = coupling[last - 1];
        for (int i = last - 1; i >= first; i--)
        {
            double length = Math.Sqrt((keep * keep) + (bulge * bulge));
            (double c, double s) = length > 1e-140 ? (keep / length, bulge / length) : (1, 0);
            if (i < last - 1)
            {
                coupling[i + 1] = (c * keep) + (s * bulge);
            }

            double mixed = (s * (diagonal[i] - diagonal[i + 1])) + (2 * c * coupling[i]), transfer = s * mixed;
            diagonal[i] -= transfer;
            diagonal[i + 1] += transfer;
            keep = coupling[i] = (c * mixed) - coupling[i];
            if (i > first)
            {
                bulge = s * coupling[i - 1];
                coupling[i - 1] *= c;
            }

            Vec.Rotate(c, s, vectors.Slice(i * stride, stride), vectors.Slice((i + 1) * stride, stride));
        }
    }

    // How many of the shifts start + step, start + 2 step, ... leave T - shift I with positive pivots only.
    [MethodImpl(Hot)]
    private static int CountDefinite(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> coupling, double start, double step)
    {
        Lanes s0 = All(start) + (Vector256.Create(1.0, 2, 3, 4) * step), s1 = All(start) + (Vector256.Create(5.0, 6, 7, 8) * step);
        Lanes s2 = All(start) + (Vector256.Create(9.0, 10, 11, 12) * step);
        Lanes p0 = Lanes.One, p1 = p0, p2 = p0, ok0 = Lanes.AllBitsSet, ok1 = ok0, ok2 = ok0;
        for (int i = 0; i < diagonal.Length; i++)
        {
            Lanes entry = All(diagonal[i]), square = All(i == 0 ? 0 : coupling[i - 1] * coupling[i - 1]);
            p0 = entry - s0 - (square / p0);
            p1 = entry - s1 - (square / p1);
            p2 = entry - s2 - (square / p2);
            ok0 &= Vector256.GreaterThan(p0, Lanes.Zero);
            ok1 &= Vector256.GreaterThan(p1, Lanes.Zero);
            ok2 &= Vector256.GreaterThan(p2, Lanes.Zero);
        }

        uint definite = ok0.ExtractMostSignificantBits() | (ok1.ExtractMostSignificantBits() << 4) | (ok2.ExtractMostSignificantBits() << 8);
        return System.Numerics.BitOperations.TrailingZeroCount(~definite);
    }
}
