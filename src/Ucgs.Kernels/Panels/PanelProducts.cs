namespace Ucgs.Kernels;

/// <summary>
/// Dense products whose result is a whole number of <see cref="Panel.Group"/>s wide. Each entry is summed in one fixed
/// order, so neither the strides nor the number of threads can change a bit.
/// </summary>
internal static unsafe class PanelProducts
{
    private const int TileRows = 6, DepthBlock = 128, LeastSharedWork = 1 << 18;

    /// <summary>c = a b.</summary>
    public static void Multiply(Compute compute, Panel a, Panel b, Panel c)
    {
        c.Clear();
        Add(compute, 1, a, b, c);
    }

    /// <summary>c = a' b.</summary>
    public static void MultiplyTransposed(Compute compute, Panel a, Panel b, Panel c)
    {
        c.Clear();
        AddTransposed(compute, 1, a, b, c);
    }

    /// <summary>c += factor a b.</summary>
    public static void Add(Compute compute, double factor, Panel a, Panel b, Panel c)
    {
        RequireFit(a.Rows == c.Rows && a.Columns == b.Rows);
        Run(compute, new Product { Factor = factor, RowStep = a.Stride, DepthStep = 1 }, a, b, c);
    }

    /// <summary>c += factor a' b.</summary>
    public static void AddTransposed(Compute compute, double factor, Panel a, Panel b, Panel c)
    {
        RequireFit(a.Columns == c.Rows && a.Rows == b.Rows);
        Run(compute, new Product { Factor = factor, RowStep = 1, DepthStep = a.Stride }, a, b, c);
    }

    /// <summary>c = a' a, exactly symmetric.</summary>
    [MethodImpl(Hot)]
    public static void Gram(Compute compute, Panel a, Panel c)
    {
        RequireFit(a.Columns == c.Rows);
        c.Clear();
        Run(compute, new Product { Factor = 1, RowStep = 1, DepthStep = a.Stride, UpperOnly = true }, a, a, c);
        for (int i = 1; i < c.Rows; i++)
        {
            Span<double> row = c[i];
            for (int j = 0; j < i; j++)
            {
                row[j] = c.Values[(j * c.Stride) + i];
            }
        }
    }

    /// <summary>How many parts to cut work into, where the cut cannot change the result.</summary>
    internal static int Parts(Compute compute, long work) => work < LeastSharedWork ? 1 : compute.Threads;

    private static void Run(Compute compute, Product product, Panel a, Panel b, Panel c)
    {
        RequireFit(b.Columns == c.Columns && c.Columns % Panel.Group == 0);
        fixed (double* left = a.Values, right = b.Values, result = c.Values)
        {
            product.A = left;
            product.B = right;
            product.C = result;
            (product.Rows, product.Columns, product.Depth) = (c.Rows, c.Columns, b.Rows);
            (product.BStride, product.CStride) = (b.Stride, c.Stride);
            product.Parts = Parts(compute, (long)c.Rows * c.Columns * b.Rows);
            compute.Run(ref product, product.Parts);
        }
    }

    private struct Product : IJob
    {
        public double* A, B, C;
        public nint RowStep, DepthStep, BStride, CStride;
        public int Rows, Columns, Depth, Parts;
        public double Factor;
        public bool UpperOnly;

        // The parts take strips of rows in turn, which also shares a triangle evenly.
        [MethodImpl(Hot)]
        public readonly void Run(int part)
        {
            for (int k = 0; k < Depth; k += DepthBlock)
            {
                int depth = Math.Min(DepthBlock, Depth - k);
                for (int i = part * TileRows; i < Rows; i += Parts * TileRows)
                {
                    double* a = A + (i * RowStep) + (k * DepthStep);
                    for (int j = UpperOnly ? i & -Panel.Group : 0; j < Columns; j += Panel.Group)
                    {
                        Tile(Math.Min(TileRows, Rows - i), depth, a, B + (k * BStride) + j, C + (i * CStride) + j);
                    }
                }
            }
        }

        // Twelve sums and three operands stay in registers. A tile at the edge repeats its last row.
        [MethodImpl(Hot)]
        private readonly void Tile(int rows, nint depth, double* a, double* b, double* c)
        {
            nint last = (rows - 1) * RowStep, aStep = DepthStep, bStep = BStride;
            nint second = Math.Min(RowStep, last), third = Math.Min(2 * RowStep, last);
            nint fourth = Math.Min(3 * RowStep, last), fifth = Math.Min(4 * RowStep, last);
            Lanes p0 = Lanes.Zero, p1 = p0, p2 = p0, p3 = p0, p4 = p0, p5 = p0;
            Lanes q0 = p0, q1 = p0, q2 = p0, q3 = p0, q4 = p0, q5 = p0;
            for (; depth > 0; depth--, a += aStep, b += bStep)
            {
                Lanes low = Load(b), high = Load(b + 4), entry = All(a[0]);
                p0 = MulAdd(entry, low, p0);
                q0 = MulAdd(entry, high, q0);
                entry = All(a[second]);
                p1 = MulAdd(entry, low, p1);
                q1 = MulAdd(entry, high, q1);
                entry = All(a[third]);
                p2 = MulAdd(entry, low, p2);
                q2 = MulAdd(entry, high, q2);
                entry = All(a[fourth]);
                p3 = MulAdd(entry, low, p3);
                q3 = MulAdd(entry, high, q3);
                entry = All(a[fifth]);
                p4 = MulAdd(entry, low, p4);
                q4 = MulAdd(entry, high, q4);
                entry = All(a[last]);
                p5 = MulAdd(entry, low, p5);
                q5 = MulAdd(entry, high, q5);
            }

            AddRow(0, rows, p0, q0, c);
            AddRow(1, rows, p1, q1, c);
            AddRow(2, rows, p2, q2, c);
            AddRow(3, rows, p3, q3, c);
            AddRow(4, rows, p4, q4, c);
            AddRow(5, rows, p5, q5, c);
        }

        [MethodImpl(Inline)]
        private readonly void AddRow(int row, int rows, Lanes low, Lanes high, double* c)
        {
            if (row < rows)
            {
                c += row * CStride;
                MulAdd(All(Factor), low, Load(c)).Store(c);
                MulAdd(All(Factor), high, Load(c + 4)).Store(c + 4);
            }
        }
    }
}
