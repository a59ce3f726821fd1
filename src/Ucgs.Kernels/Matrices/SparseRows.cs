using System.Runtime.Intrinsics.X86;

namespace Ucgs.Kernels;

/// <summary>Products with validated CSR rows. Entries go in pairs, since scalar loads beat the gather instruction.</summary>
/// <typeparam name="TIndex">ushort or int.</typeparam>
/// <typeparam name="TOnes">Whether every stored value is 1, so that none need be read.</typeparam>
internal static unsafe class SparseRows<TIndex, TOnes>
    where TIndex : unmanaged
    where TOnes : struct, IFlag
{
    // In stored entries. A prefetch past the end of an array is harmless.
    private const int Lookahead = 256, ColumnLookahead = 64;

    /// <summary>
    /// With no sum, writes each row's product with x. With no x, adds the weighted rows to the sum. With both, writes
    /// the residuals against the target, and adds each row times its weighted residual while it is still in cache.
    /// </summary>
    public static void Pass(ReadOnlySpan<int> starts, ReadOnlySpan<TIndex> indices, ReadOnlySpan<double> values, ReadOnlySpan<double> x, ReadOnlySpan<double> target, ReadOnlySpan<double> weights, Span<double> products, Span<double> sum)
    {
        fixed (int* s = starts)
        fixed (TIndex* j = indices)
        fixed (double* v = values, px = x, b = target, w = weights, y = products, g = sum)
        {
            if (sum.IsEmpty)
            {
                DotRows(starts.Length - 1, s, j, v, px, y);
            }
            else if (x.IsEmpty)
            {
                AddRows(starts.Length - 1, s, j, v, w, g);
            }
            else
            {
                AddResidualRows(starts.Length - 1, s, j, v, px, b, w, y, g);
            }
        }
    }

    [MethodImpl(Hot)]
    private static void DotRows(nint rows, int* starts, TIndex* indices, double* values, double* x, double* products)
    {
        for (nint row = 0; row < rows; row++)
        {
            FetchColumns(row, rows, starts, indices, x);
            products[row] = Dot(starts[row], starts[row + 1], indices, values, x);
        }
    }

    [MethodImpl(Hot)]
    private static void AddRows(nint rows, int* starts, TIndex* indices, double* values, double* weights, double* sum)
    {
        for (nint row = 0; row < rows; row++)
        {
            if (weights[row] != 0)
            {
                FetchColumns(row, rows, starts, indices, sum);
                Add(starts[row], starts[row + 1], indices, values, weights[row], sum);
            }
        }
    }

    [MethodImpl(Hot)]
    private static void AddResidualRows(nint rows, int* starts, TIndex* indices, double* values, double* x, double* target, double* weights, double* residuals, double* sum)
    {
        for (nint row = 0; row < rows; row++)
        {
            double residual = residuals[row] = Dot(starts[row], starts[row + 1], indices, values, x) - target[row];
            Add(starts[row], starts[row + 1], indices, values, weights == null ? residual : weights[row] * residual, sum);
        }
    }

    [MethodImpl(Inline)]
    private static double Dot(nint i, nint end, TIndex* indices, double* values, double* x)
    {
        Vector128<double> a = default, b = default;
        for (; i + 4 <= end; i += 4)
        {
            FetchAhead(i, indices, values);
            a = Step(values, i, Pair(x + At(indices, i), x + At(indices, i + 1)), a);
            b = Step(values, i + 2, Pair(x + At(indices, i + 2), x + At(indices, i + 3)), b);
        }

        double rest = 0;
        for (; i < end; i++)
        {
            rest = Step(values, i, x[At(indices, i)], rest);
        }

        return Vector128.Sum(a + b) + rest;
    }

    [MethodImpl(Inline)]
    private static void FetchAhead(nint i, TIndex* indices, double* values)
    {
        if (Sse.IsSupported && !TOnes.IsSet)
        {
            Sse.Prefetch0(values + i + Lookahead);
        }
    }

    // With more than 65,536 columns the vector outgrows the cache, and each row's end stalls the processor's own lookahead.
    [MethodImpl(Inline)]
    private static void FetchColumns(nint row, nint rows, int* starts, TIndex* indices, double* vector)
    {
        if (Sse.IsSupported && sizeof(TIndex) == sizeof(int))
        {
            for (nint i = (nint)starts[row] + ColumnLookahead, end = Math.Min((nint)starts[row + 1] + ColumnLookahead, starts[rows]); i < end; i++)
            {
                Sse.Prefetch0(vector + At(indices, i));
            }
        }
    }

    [MethodImpl(Inline)]
    private static void Add(nint i, nint end, TIndex* indices, double* values, double weight, double* sum)
    {
        var weights = Vector128.Create(weight);
        for (; i + 4 <= end; i += 4)
        {
            FetchAhead(i, indices, values);
            nint p = At(indices, i), q = At(indices, i + 1), r = At(indices, i + 2), s = At(indices, i + 3);
            Vector128<double> a = Step(values, i, weights, Pair(sum + p, sum + q)), b = Step(values, i + 2, weights, Pair(sum + r, sum + s));
            StorePair(a, sum + p, sum + q);
            StorePair(b, sum + r, sum + s);
        }

        for (; i < end; i++)
        {
            nint p = At(indices, i);
            sum[p] = Step(values, i, weight, sum[p]);
        }
    }

    [MethodImpl(Inline)]
    private static double Step(double* values, nint i, double factor, double running) => TOnes.IsSet ? running + factor : MulAdd(values[i], factor, running);

    [MethodImpl(Inline)]
    private static Vector128<double> Step(double* values, nint i, Vector128<double> factors, Vector128<double> running) =>
        TOnes.IsSet ? running + factors : Vector128.MultiplyAddEstimate(Vector128.Load(values + i), factors, running);

    [MethodImpl(Inline)]
    private static Vector128<double> Pair(double* low, double* high) => Sse2.IsSupported ? Sse2.LoadHigh(Sse2.LoadScalarVector128(low), high) : Vector128.Create(*low, *high);

    [MethodImpl(Inline)]
    private static void StorePair(Vector128<double> pair, double* low, double* high)
    {
        *low = pair[0];
        *high = pair[1];
    }

    [MethodImpl(Inline)]
    private static nint At(TIndex* indices, nint i) => sizeof(TIndex) == sizeof(ushort) ? ((ushort*)indices)[i] : (nint)((uint*)indices)[i];
}
