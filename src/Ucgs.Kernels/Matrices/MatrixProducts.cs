namespace Ucgs.Kernels;

/// <summary>
/// Matrix-matrix kernels on row-major spans. Every product has the form A B', rows against rows, which needs no
/// packing and no scratch.
/// </summary>
internal static unsafe class MatrixProducts
{
    private const int DepthBlock = 512, PanelDoubles = 1 << 15, TransposeTile = 16;

    /// <summary>c = a b', for a of rows x depth and b of columns x depth.</summary>
    public static void Multiply(Compute compute, int rows, int columns, int depth, ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> c) =>
        Product(compute, rows, columns, depth, a, b, c, lowerOnly: false);

    /// <summary>c = a a', exactly symmetric, for a of order x depth.</summary>
    public static void Gram(Compute compute, int order, int depth, ReadOnlySpan<double> a, Span<double> c)
    {
        Product(compute, order, order, depth, a, a, c, lowerOnly: true);
        MirrorLower(order, c);
    }

    /// <summary>Adds a a' to the lower triangle of c. Entries just above the diagonal may change too.</summary>
    public static void AddGram(int order, int depth, ReadOnlySpan<double> a, Span<double> c)
    {
        RequireFit(a.Length >= (long)order * depth && c.Length >= (long)order * order);
        fixed (double* pa = a, pc = c)
        {
            Accumulate(order, order, depth, 1, pa, pa, depth, pc, order, lowerOnly: true);
        }
    }

    /// <summary>Copies the lower triangle over the upper one.</summary>
    [MethodImpl(Hot)]
    public static void MirrorLower(int order, Span<double> c)
    {
        const int Tile = 16;
        for (int first = 0; first < order; first += Tile)
        {
            for (int j = 0; j < Math.Min(first + Tile, order); j++)
            {
                for (int i = Math.Max(first, j + 1); i < Math.Min(first + Tile, order); i++)
                {
                    c[(j * order) + i] = c[(i * order) + j];
                }
            }
        }
    }

    /// <summary>Writes the transpose of a rows x columns matrix.</summary>
    [MethodImpl(Hot)]
    public static void Transpose(int rows, int columns, ReadOnlySpan<double> source, Span<double> destination)
    {
        RequireFit(source.Length >= (long)rows * columns && destination.Length >= (long)rows * columns);
        fixed (double* from = source, to = destination)
        {
            for (nint top = 0; top < rows; top += TransposeTile)
            {
                nint bottom = Math.Min(rows, top + TransposeTile);
                for (nint j = 0; j < columns; j++)
                {
                    for (nint i = top; i < bottom; i++)
                    {
                        to[(j * rows) + i] = from[(i * columns) + j];
                    }
                }
            }
        }
    }

    /// <summary>
    /// Writes (A + A') / 2, scaled so that no entry exceeds 1, and returns the divisor: 0 for a zero matrix.
    /// The destination may not overlap the source.
    /// </summary>
    public static double SymmetricPart(int order, ReadOnlySpan<double> source, Span<double> destination)
    {
        double largest = Vec.MaxAbsolute(source);
        Transpose(order, order, source, destination);
        if (largest > 1e300)
        {
            // The difference inside Blend would overflow.
            Vec.Scale(destination, 0.5, destination);
            Vec.AddScaled(destination, 0.5, source, destination);
        }
        else
        {
            Vec.Blend(destination, source, 0.5, destination);
        }

        return Vec.Normalize(destination, destination);
    }

    /// <summary>c += factor a b', where a and b share one stride. Blocked so that a panel of b stays in cache.</summary>
    [MethodImpl(Hot)]
    internal static void Accumulate(int rows, int columns, int depth, double factor, double* a, double* b, nint stride, double* c, nint cStride, bool lowerOnly)
    {
        for (int k = 0; k < depth; k += DepthBlock)
        {
            int length = Math.Min(DepthBlock, depth - k), panel = (PanelDoubles / length) & -4;
            for (int left = 0; left < columns; left += panel)
            {
                for (int i = lowerOnly ? left : 0; i < rows; i += 3)
                {
                    int right = Math.Min(lowerOnly ? Math.Min(columns, i + 3) : columns, left + panel);
                    for (int j = left; j < right; j += 4)
                    {
                        Tile(Math.Min(3, rows - i), Math.Min(4, columns - j), length, factor, a + (i * stride) + k, b + (j * stride) + k, stride, c + (i * cStride) + j, cStride);
                    }
                }
            }
        }
    }

    private static void Product(Compute compute, int rows, int columns, int depth, ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> c, bool lowerOnly)
    {
        RequireFit(a.Length >= (long)rows * depth && b.Length >= (long)columns * depth && c.Length == (long)rows * columns);

        // For a triangle we do half the work of dgemm, so no size makes that the faster.
        if (depth > 0 && !c.IsEmpty && compute.NativeFor(Routine.MatrixProduct, lowerOnly ? 0 : Math.Min(rows, columns)) is { } library)
        {
            library.Gemm(rows, columns, depth, a, b, c, compute.Threads);
            return;
        }

        c.Clear();
        fixed (double* pa = a, pb = b, pc = c)
        {
            Accumulate(rows, columns, depth, 1, pa, pb, depth, pc, columns, lowerOnly);
        }
    }

    // Twelve sums and four operands fill the sixteen registers. A tile at the edge repeats its last row or column.
    [MethodImpl(Hot)]
    private static void Tile(int rows, int columns, nint depth, double factor, double* a0, double* b0, nint stride, double* c, nint cStride)
    {
        double* a1 = rows > 1 ? a0 + stride : a0, a2 = rows > 2 ? a1 + stride : a1;
        double* b1 = columns > 1 ? b0 + stride : b0, b2 = columns > 2 ? b1 + stride : b1, b3 = columns > 3 ? b2 + stride : b2;
        Lanes p0 = Lanes.Zero, p1 = p0, p2 = p0, p3 = p0, q0 = p0, q1 = p0, q2 = p0, q3 = p0, r0 = p0, r1 = p0, r2 = p0, r3 = p0;
        nint k = 0;
        for (; k + 4 <= depth; k += 4)
        {
            Lanes p = Load(a0 + k), q = Load(a1 + k), r = Load(a2 + k), v = Load(b0 + k);
            p0 = MulAdd(p, v, p0);
            q0 = MulAdd(q, v, q0);
            r0 = MulAdd(r, v, r0);
            v = Load(b1 + k);
            p1 = MulAdd(p, v, p1);
            q1 = MulAdd(q, v, q1);
            r1 = MulAdd(r, v, r1);
            v = Load(b2 + k);
            p2 = MulAdd(p, v, p2);
            q2 = MulAdd(q, v, q2);
            r2 = MulAdd(r, v, r2);
            v = Load(b3 + k);
            p3 = MulAdd(p, v, p3);
            q3 = MulAdd(q, v, q3);
            r3 = MulAdd(r, v, r3);
        }

        Lanes first = DenseRows.Totals(p0, p1, p2, p3), second = DenseRows.Totals(q0, q1, q2, q3), third = DenseRows.Totals(r0, r1, r2, r3);
        for (; k < depth; k++)
        {
            Lanes v = Vector256.Create(b0[k], b1[k], b2[k], b3[k]);
            first = MulAdd(All(a0[k]), v, first);
            second = MulAdd(All(a1[k]), v, second);
            third = MulAdd(All(a2[k]), v, third);
        }

        AddRow(first * factor, c, columns);
        if (rows > 1)
        {
            AddRow(second * factor, c + cStride, columns);
        }

        if (rows > 2)
        {
            AddRow(third * factor, c + (2 * cStride), columns);
        }
    }

    [MethodImpl(Inline)]
    private static void AddRow(Lanes sums, double* c, int columns) => StoreTail(LoadTail(c, columns) + sums, c, columns);
}
