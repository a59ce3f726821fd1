namespace Ucgs.Kernels;

/// <summary>
/// L D L' of a quasi-definite matrix: positive definite in its first rows, and negative definite in the rest. Such a
/// matrix has this factor in any order, so there is no pivoting, and the pattern is known beforehand.
/// </summary>
internal sealed unsafe class SparseLdl(Workspace workspace, LdlPattern pattern, int positives)
{
    // A run of adjacent rows this long goes to the vector kernels.
    private const int LeastRun = 12;

    private readonly Block _factor = workspace.Doubles(pattern.Rows.Length), _inverses = workspace.Doubles(pattern.Order);
    private readonly Block _work = workspace.Doubles(pattern.Order);
    private readonly int[] _ends = workspace.Integers(pattern.Order);

    /// <summary>
    /// Factors the rows from <paramref name="first"/> on, until about so many multiply-adds are done, and returns the
    /// next row. A pivot that rounding has taken below <paramref name="leastPivot"/>, or across 0, is replaced.
    /// </summary>
    [MethodImpl(Hot)]
    public int Factor(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> entries, double leastPivot, int first, long allowance)
    {
        RequireFit(diagonal.Length == pattern.Order && entries.Length == pattern.EntrySources.Length);
        _work.Span.Clear();
        int row = first;
        fixed (double* factor = _factor.Span, inverses = _inverses.Span, work = _work.Span)
        fixed (int* rows = pattern.Rows, columns = pattern.Columns, starts = pattern.ColumnStarts, ends = _ends)
        {
            for (; row < pattern.Order && allowance > 0; row++)
            {
                for (int at = pattern.EntryStarts[row], end = pattern.EntryStarts[row + 1]; at < end; at++)
                {
                    work[pattern.EntryColumns[at]] = entries[pattern.EntrySources[at]];
                }

                double sign = pattern.Sequence[row] < positives ? 1 : -1, pivot = diagonal[pattern.Sequence[row]], size = 0;
                ends[row] = starts[row];
                for (int at = pattern.RowStarts[row], end = pattern.RowStarts[row + 1]; at < end; at++)
                {
                    int column = columns[at], start = starts[column], count = ends[column]++ - start;
                    double value = work[column], entry = factor[start + count] = value * inverses[column];
                    work[column] = 0;
                    Subtract(value, factor + start, rows + start, count, work);
                    pivot -= entry * value;
                    size += Math.Abs(entry * value);
                    allowance -= count;
                }

                double noise = 4 * Ulp * size;
                inverses[row] = sign / (sign * pivot > noise ? Math.Max(sign * pivot, leastPivot) : (1e3 * noise) + leastPivot);
            }
        }

        return row;
    }

    /// <summary>Replaces x by the solution of L D L' solution = x.</summary>
    [MethodImpl(Hot)]
    public void Solve(Span<double> x)
    {
        int[] sequence = pattern.Sequence;
        fixed (double* factor = _factor.Span, inverses = _inverses.Span, work = _work.Span)
        fixed (int* rows = pattern.Rows, starts = pattern.ColumnStarts)
        {
            for (int i = 0; i < sequence.Length; i++)
            {
                work[i] = x[sequence[i]];
            }

            for (int i = 0; i < sequence.Length; i++)
            {
                Subtract(work[i], factor + starts[i], rows + starts[i], starts[i + 1] - starts[i], work);
            }

            for (int i = sequence.Length - 1; i >= 0; i--)
            {
                work[i] = (work[i] * inverses[i]) - Gather(factor + starts[i], rows + starts[i], starts[i + 1] - starts[i], work);
                x[sequence[i]] = work[i];
            }
        }
    }

    [MethodImpl(Inline)]
    private static bool IsRun(int* rows, int count) => count >= LeastRun && rows[count - 1] - rows[0] == count - 1;

    [MethodImpl(Inline)]
    private static void Subtract(double factor, double* values, int* rows, int count, double* work)
    {
        if (IsRun(rows, count))
        {
            var run = new Span<double>(work + rows[0], count);
            Vec.AddScaled(run, -factor, new ReadOnlySpan<double>(values, count), run);
            return;
        }

        for (nint at = 0; at < count; at++)
        {
            work[rows[at]] = MulAdd(-factor, values[at], work[rows[at]]);
        }
    }

    [MethodImpl(Inline)]
    private static double Gather(double* values, int* rows, int count, double* work)
    {
        if (IsRun(rows, count))
        {
            return Vec.Dot(new ReadOnlySpan<double>(values, count), new ReadOnlySpan<double>(work + rows[0], count));
        }

        double sum = 0;
        for (nint at = 0; at < count; at++)
        {
            sum += values[at] * work[rows[at]];
        }

        return sum;
    }
}
