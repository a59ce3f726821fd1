namespace Ucgs.Kernels;

/// <summary>
/// The dense arithmetic on a supernode's block, which is stored column after column. Each entry is summed in one order
/// whatever the register's width. Loads may run up to <see cref="Overrun"/> entries past a block's end.
/// </summary>
internal static unsafe class SupernodeKernels
{
    public const int Overrun = 24;

    /// <summary>
    /// target[places[i], columns[j]] -= Σₖ a[i, k] b[k, j], for j ≤ i at least. b holds four columns at a time, row by row.
    /// </summary>
    public readonly struct Update(
        double* a, nint stride, int height, int depth, double* b, int count, int* places, double* target, nint targetStride)
        : IJob
    {
        /// <summary>The rows of one part of the job.</summary>
        public const int RowsPerPart = 8 * Overrun;

        public void Run(int part)
        {
            (int first, int end) = (part * RowsPerPart, Math.Min(height, (part + 1) * RowsPerPart));
            if (Eight.IsFaster && height > 12)
            {
                Subtract<Eight>(first, end);
            }
            else
            {
                Subtract<Four>(first, end);
            }
        }

        [MethodImpl(Hot)]
        private void Subtract<TV>(int first, int end)
            where TV : unmanaged, IWidth<TV>
        {
            int tall = 3 * TV.Count;
            double* tile = stackalloc double[4 * Overrun];
            for (int top = first; top < end; top += tall)
            {
                int rows = Math.Min(tall, end - top);
                int* own = places + top;
                bool isRun = rows == tall && own[tall - 1] - own[0] == tall - 1;
                for (int left = 0; left < count && left < top + rows; left += 4)
                {
                    Multiply<TV>(a + top, stride, depth, b + (left * depth), tile);
                    for (int j = 0; j < 4 && left + j < count; j++)
                    {
                        double* column = target + (places[left + j] * targetStride), sums = tile + (j * tall);
                        for (int i = 0; i < rows && !isRun; i++)
                        {
                            column[own[i]] -= sums[i];
                        }

                        for (int i = 0; i < rows && isRun; i += TV.Count)
                        {
                            (TV.Load(column + own[0] + i) - TV.Load(sums + i)).Store(column + own[0] + i);
                        }
                    }
                }
            }
        }
    }

    /// <summary>y -= A weights, for the first <paramref name="width"/> columns of a block.</summary>
    [MethodImpl(Hot)]
    public static void SubtractColumns(double* a, nint stride, nint height, nint width, double* weights, double* y)
    {
        nint i = 0;
        for (; i + 16 <= height; i += 16)
        {
            Lanes p = Load(y + i), q = Load(y + i + 4), r = Load(y + i + 8), s = Load(y + i + 12);
            double* column = a + i;
            for (nint k = 0; k < width; k++, column += stride)
            {
                Lanes weight = All(-weights[k]);
                (p, q) = (MulAdd(Load(column), weight, p), MulAdd(Load(column + 4), weight, q));
                (r, s) = (MulAdd(Load(column + 8), weight, r), MulAdd(Load(column + 12), weight, s));
            }

            ((Four)p).Store(y + i);
            ((Four)q).Store(y + i + 4);
            ((Four)r).Store(y + i + 8);
            ((Four)s).Store(y + i + 12);
        }

        for (; i < height; i += 4)
        {
            Lanes sum = Load(y + i);
            for (nint k = 0; k < width; k++)
            {
                sum = MulAdd(Load(a + i + (k * stride)), All(-weights[k]), sum);
            }

            StoreTail(sum, y + i, height - i);
        }
    }

    /// <summary>⟨column, y⟩.</summary>
    [MethodImpl(Inline)]
    public static double Dot(double* column, double* y, nint height)
    {
        (Lanes even, Lanes odd, nint i) = (Lanes.Zero, Lanes.Zero, 0);
        for (; i + 8 <= height; i += 8)
        {
            even = MulAdd(Load(column + i), Load(y + i), even);
            odd = MulAdd(Load(column + i + 4), Load(y + i + 4), odd);
        }

        double sum = Total(even + odd);
        for (; i < height; i++)
        {
            sum = MulAdd(column[i], y[i], sum);
        }

        return sum;
    }

    // Three registers of rows against four columns: twelve sums and four operands fill sixteen registers.
    [MethodImpl(Hot | MethodImplOptions.NoInlining)]
    private static void Multiply<TV>(double* a, nint stride, int depth, double* b, double* tile)
        where TV : unmanaged, IWidth<TV>
    {
        TV p0 = default, p1 = default, p2 = default, p3 = default, q0 = default, q1 = default;
        TV q2 = default, q3 = default, r0 = default, r1 = default, r2 = default, r3 = default;
        for (double* end = b + (4 * depth); b < end; a += stride, b += 4)
        {
            TV p = TV.Load(a), q = TV.Load(a + TV.Count), r = TV.Load(a + (2 * TV.Count)), v = TV.All(b[0]);
            p0 = TV.MulAdd(p, v, p0);
            q0 = TV.MulAdd(q, v, q0);
            r0 = TV.MulAdd(r, v, r0);
            v = TV.All(b[1]);
            p1 = TV.MulAdd(p, v, p1);
            q1 = TV.MulAdd(q, v, q1);
            r1 = TV.MulAdd(r, v, r1);
            v = TV.All(b[2]);
            p2 = TV.MulAdd(p, v, p2);
            q2 = TV.MulAdd(q, v, q2);
            r2 = TV.MulAdd(r, v, r2);
            v = TV.All(b[3]);
            p3 = TV.MulAdd(p, v, p3);
            q3 = TV.MulAdd(q, v, q3);
            r3 = TV.MulAdd(r, v, r3);
        }

        Store(p0, q0, r0, tile);
        Store(p1, q1, r1, tile + (3 * TV.Count));
        Store(p2, q2, r2, tile + (6 * TV.Count));
        Store(p3, q3, r3, tile + (9 * TV.Count));
    }

    [MethodImpl(Inline)]
    private static void Store<TV>(TV p, TV q, TV r, double* column)
        where TV : unmanaged, IWidth<TV>
    {
        p.Store(column);
        q.Store(column + TV.Count);
        r.Store(column + (2 * TV.Count));
    }
}
