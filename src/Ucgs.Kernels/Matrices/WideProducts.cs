namespace Ucgs.Kernels;

/// <summary>
/// Products of a few long rows, in the widest registers. A row's length is a whole number of <see cref="Group"/>s, and
/// rows lie a stride apart.
/// </summary>
internal static unsafe class WideProducts
{
    public const int Group = 16;

    /// <summary>c = a b, for a small a.</summary>
    public static void Multiply(Panel a, Panel b, Panel c)
    {
        RequireFit(a.Rows == c.Rows && a.Columns == b.Rows && b.Columns == c.Columns && c.Columns % Group == 0);
        if (Eight.IsFaster)
        {
            Multiply<Eight>(a, b, c);
        }
        else
        {
            Multiply<Four>(a, b, c);
        }
    }

    /// <summary>c += a b', for a small c.</summary>
    public static void AddDots(Panel a, Panel b, Panel c)
    {
        RequireFit(a.Rows == c.Rows && b.Rows == c.Columns && a.Columns == b.Columns && a.Columns % Group == 0);
        if (Eight.IsFaster)
        {
            AddDots<Eight>(a, b, c);
        }
        else
        {
            AddDots<Four>(a, b, c);
        }
    }

    // Ten sums stay in registers. A tile at the edge repeats its last row.
    [MethodImpl(Hot)]
    private static void Multiply<T>(Panel a, Panel b, Panel c)
        where T : unmanaged, IWidth<T>
    {
        fixed (double* left = a.Values, right = b.Values, result = c.Values)
        {
            (nint depth, nint stride, nint width) = (b.Rows, b.Stride, T.Count);
            for (nint j = 0; j < c.Columns; j += 2 * width)
            {
                for (nint i = 0, last = c.Rows - 1; i <= last; i += 5)
                {
                    nint i1 = Math.Min(i + 1, last), i2 = Math.Min(i + 2, last), i3 = Math.Min(i + 3, last);
                    nint i4 = Math.Min(i + 4, last);
                    double* a0 = left + (i * a.Stride), a1 = left + (i1 * a.Stride), a2 = left + (i2 * a.Stride);
                    double* a3 = left + (i3 * a.Stride), a4 = left + (i4 * a.Stride), row = right + j;
                    T p0 = default, p1 = p0, p2 = p0, p3 = p0, p4 = p0, q0 = p0, q1 = p0, q2 = p0, q3 = p0, q4 = p0;
                    for (nint k = 0; k < depth; k++, row += stride)
                    {
                        T low = T.Load(row), high = T.Load(row + width);
                        Accumulate(T.All(a0[k]), low, high, ref p0, ref q0);
                        Accumulate(T.All(a1[k]), low, high, ref p1, ref q1);
                        Accumulate(T.All(a2[k]), low, high, ref p2, ref q2);
                        Accumulate(T.All(a3[k]), low, high, ref p3, ref q3);
                        Accumulate(T.All(a4[k]), low, high, ref p4, ref q4);
                    }

                    Store(p0, q0, result + (i * c.Stride) + j);
                    Store(p1, q1, result + (i1 * c.Stride) + j);
                    Store(p2, q2, result + (i2 * c.Stride) + j);
                    Store(p3, q3, result + (i3 * c.Stride) + j);
                    Store(p4, q4, result + (i4 * c.Stride) + j);
                }
            }
        }
    }

    // Three rows against four. A tile at the edge repeats its last row or column.
    [MethodImpl(Hot)]
    private static void AddDots<T>(Panel a, Panel b, Panel c)
        where T : unmanaged, IWidth<T>
    {
        fixed (double* left = a.Values, right = b.Values, result = c.Values)
        {
            for (nint j = 0, length = a.Columns; j < c.Columns; j += 4)
            {
                nint columns = Math.Min(4, c.Columns - j);
                double* b0 = right + (j * b.Stride), b1 = columns > 1 ? b0 + b.Stride : b0;
                double* b2 = columns > 2 ? b1 + b.Stride : b1, b3 = columns > 3 ? b2 + b.Stride : b2;
                for (nint i = 0; i < c.Rows; i += 3)
                {
                    nint rows = Math.Min(3, c.Rows - i);
                    double* a0 = left + (i * a.Stride), a1 = rows > 1 ? a0 + a.Stride : a0;
                    double* a2 = rows > 2 ? a1 + a.Stride : a1;
                    T p0 = default, p1 = p0, p2 = p0, p3 = p0, q0 = p0, q1 = p0, q2 = p0, q3 = p0, r0 = p0;
                    T r1 = p0, r2 = p0, r3 = p0;
                    for (nint k = 0; k < length; k += T.Count)
                    {
                        T p = T.Load(a0 + k), q = T.Load(a1 + k), r = T.Load(a2 + k), v = T.Load(b0 + k);
                        Accumulate(v, p, q, ref p0, ref q0);
                        r0 = T.MulAdd(v, r, r0);
                        Accumulate(v = T.Load(b1 + k), p, q, ref p1, ref q1);
                        r1 = T.MulAdd(v, r, r1);
                        Accumulate(v = T.Load(b2 + k), p, q, ref p2, ref q2);
                        r2 = T.MulAdd(v, r, r2);
                        Accumulate(v = T.Load(b3 + k), p, q, ref p3, ref q3);
                        r3 = T.MulAdd(v, r, r3);
                    }

                    double* line = result + (i * c.Stride) + j;
                    AddTotals(p0, p1, p2, p3, line, columns);
                    AddTotals(q0, q1, q2, q3, line + c.Stride, rows > 1 ? columns : 0);
                    AddTotals(r0, r1, r2, r3, line + (2 * c.Stride), rows > 2 ? columns : 0);
                }
            }
        }
    }

    [MethodImpl(Inline)]
    private static void Accumulate<T>(T factor, T first, T second, ref T firstSum, ref T secondSum)
        where T : unmanaged, IWidth<T>
    {
        firstSum = T.MulAdd(factor, first, firstSum);
        secondSum = T.MulAdd(factor, second, secondSum);
    }

    [MethodImpl(Inline)]
    private static void Store<T>(T low, T high, double* destination)
        where T : unmanaged, IWidth<T>
    {
        low.Store(destination);
        high.Store(destination + T.Count);
    }

    [MethodImpl(Inline)]
    private static void AddTotals<T>(T a, T b, T c, T d, double* sums, nint count)
        where T : unmanaged, IWidth<T>
    {
        if (count > 0)
        {
            StoreTail(LoadTail(sums, count) + DenseRows.Totals(Fold(a), Fold(b), Fold(c), Fold(d)), sums, count);
        }
    }

    [MethodImpl(Inline)]
    private static Lanes Fold<T>(T sums)
        where T : unmanaged, IWidth<T> => T.Count == 4 ? sums.Low.Value : sums.Low.Value + sums.High.Value;
}
