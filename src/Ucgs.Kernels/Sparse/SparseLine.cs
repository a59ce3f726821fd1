namespace Ucgs.Kernels;

/// <summary>
/// Products with lines of stored entries, whose columns ascend within each line and are known to lie inside the vectors.
/// A long line of adjacent columns is taken as a dense one.
/// </summary>
internal static unsafe class SparseLine
{
    private const int LeastDense = 16;

    /// <summary>Σ values[i] x[columns[i]].</summary>
    [MethodImpl(Hot)]
    public static double Dot(ReadOnlySpan<double> values, ReadOnlySpan<int> columns, ReadOnlySpan<double> x)
    {
        fixed (double* entries = values, given = x)
        fixed (int* places = columns)
        {
            return Dot(entries, places, values.Length, given);
        }
    }

    /// <summary>sum[columns[i]] += factor values[i].</summary>
    [MethodImpl(Hot)]
    public static void Add(ReadOnlySpan<double> values, ReadOnlySpan<int> columns, double factor, Span<double> sum)
    {
        fixed (double* entries = values, total = sum)
        fixed (int* places = columns)
        {
            Add(entries, places, values.Length, factor, total);
        }
    }

    /// <summary>products = A x.</summary>
    [MethodImpl(Hot)]
    public static void DotEach(
        ReadOnlySpan<int> starts, ReadOnlySpan<int> columns, ReadOnlySpan<double> values, ReadOnlySpan<double> x, Span<double> products)
    {
        fixed (double* entries = values, given = x)
        fixed (int* places = columns)
        {
            for (int line = 0; line < products.Length; line++)
            {
                products[line] = Dot(entries + starts[line], places + starts[line], starts[line + 1] - starts[line], given);
            }
        }
    }

    /// <summary>sum += A' weights, and sizes += |A|' |weights| unless they are empty.</summary>
    [MethodImpl(Hot)]
    public static void AddEach(
        ReadOnlySpan<int> starts,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> weights,
        Span<double> sum,
        Span<double> sizes)
    {
        fixed (double* entries = values, total = sum, magnitudes = sizes)
        fixed (int* places = columns)
        {
            for (int line = 0; line < weights.Length; line++)
            {
                (double weight, nint first, nint end) = (weights[line], starts[line], starts[line + 1]);
                if (weight != 0)
                {
                    Add(entries + first, places + first, end - first, weight, total);
                    for (nint at = first; at < end && magnitudes != null; at++)
                    {
                        magnitudes[places[at]] += Math.Abs(weight * entries[at]);
                    }
                }
            }
        }
    }

    /// <summary>sum += S x, where each line holds entries of its owner's row of a symmetric S, and each pair is stored once.</summary>
    [MethodImpl(Hot)]
    public static void AddSymmetric(
        ReadOnlySpan<int> owners,
        ReadOnlySpan<int> starts,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> x,
        Span<double> sum)
    {
        fixed (double* entries = values, given = x, total = sum)
        fixed (int* places = columns)
        {
            for (int line = 0; line < owners.Length; line++)
            {
                (nint owner, nint at, nint end) = (owners[line], starts[line], starts[line + 1]);
                (double own, double dot) = (given[owner], 0);
                if (IsRun(places + at, end - at))
                {
                    dot = Dot(entries + at, places + at, end - at, given);
                    Add(entries + at, places + at, end - at, own, total);
                    at = end;
                }

                for (; at < end; at++)
                {
                    (double entry, nint column) = (entries[at], places[at]);
                    dot = MulAdd(entry, given[column], dot);
                    total[column] = MulAdd(entry, own, total[column]);
                }

                total[owner] += dot;
            }
        }
    }

    [MethodImpl(Inline)]
    private static bool IsRun(int* columns, nint count) => count >= LeastDense && columns[count - 1] - columns[0] == count - 1;

    [MethodImpl(Inline)]
    private static double Dot(double* values, int* columns, nint count, double* x)
    {
        if (IsRun(columns, count))
        {
            return SupernodeKernels.Dot(values, x + columns[0], count);
        }

        double sum = 0;
        for (nint at = 0; at < count; at++)
        {
            sum += values[at] * x[columns[at]];
        }

        return sum;
    }

    [MethodImpl(Inline)]
    private static void Add(double* values, int* columns, nint count, double factor, double* sum)
    {
        nint at = 0;
        if (IsRun(columns, count))
        {
            for (double* run = sum + columns[0]; at + 4 <= count; at += 4)
            {
                ((Four)(Load(run + at) + (Load(values + at) * factor))).Store(run + at);
            }
        }

        for (; at < count; at++)
        {
            sum[columns[at]] += factor * values[at];
        }
    }
}
