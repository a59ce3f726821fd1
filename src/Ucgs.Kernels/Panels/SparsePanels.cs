namespace Ucgs.Kernels;

/// <summary>
/// Products of a sparse matrix with panels that are a whole number of <see cref="Panel.Group"/>s wide. They go one
/// band of columns at a time: a band of a row fits in registers, and a band of the other panel stays in cache.
/// The number of threads cannot change a bit.
/// </summary>
internal static unsafe class SparsePanels
{
    /// <summary>The columns that one pass over the sparse matrix serves.</summary>
    public const int Band = 32;

    private enum Operation
    {
        Gather,
        Scatter,
        Sample,
    }

    /// <summary>c += factor S b.</summary>
    public static void Add(Compute compute, double factor, SparseMatrix sparse, Panel b, Panel c) =>
        Run(compute, Operation.Gather, factor, sparse, c, b, sparse.Values.Span);

    /// <summary>c += factor S' b.</summary>
    public static void AddTransposed(Compute compute, double factor, SparseMatrix sparse, Panel b, Panel c) =>
        Run(compute, Operation.Scatter, factor, sparse, b, c, sparse.Values.Span);

    /// <summary>Adds the entries of left right' at the places that the pattern stores.</summary>
    public static void AddSamples(Compute compute, SparseMatrix pattern, Panel left, Panel right, Span<double> sums) =>
        Run(compute, Operation.Sample, 1, pattern, left, right, sums);

    private static void Run(
        Compute compute, Operation operation, double factor, SparseMatrix sparse, Panel byRow, Panel byColumn,
        ReadOnlySpan<double> entries)
    {
        RequireFit(byRow.Rows == sparse.Rows && byColumn.Rows == sparse.Columns);
        RequireFit(byRow.Columns == byColumn.Columns && byRow.Columns % Panel.Group == 0);
        RequireFit(entries.Length == sparse.Values.Length);
        fixed (int* starts = sparse.RowStarts.Span, indices = sparse.ColumnIndices.Span)
        fixed (double* values = entries, rowPanel = byRow.Values, columnPanel = byColumn.Values)
        {
            var pass = new Pass
            {
                Operation = operation,
                Factor = factor,
                Starts = starts,
                Indices = indices,
                Entries = values,
                ByRow = rowPanel,
                ByColumn = columnPanel,
                RowStride = byRow.Stride,
                ColumnStride = byColumn.Stride,
                Rows = sparse.Rows,
                Width = byRow.Columns,
                Parts = PanelProducts.Parts(compute, (long)entries.Length * byRow.Columns),
            };
            compute.Run(ref pass, pass.Parts);
        }
    }

    private struct Pass : IJob
    {
        public Operation Operation;
        public double Factor;
        public int* Starts, Indices;
        public double* Entries, ByRow, ByColumn;
        public nint RowStride, ColumnStride;
        public int Rows, Width, Parts;

        // Rows scatter onto each other's sums, so there the parts share out the columns of the panels instead.
        [MethodImpl(Hot)]
        public readonly void Run(int part)
        {
            bool scatters = Operation == Operation.Scatter;
            (int left, int right) = scatters ? Share(Width, part) : (0, Width);
            (int top, int bottom) = scatters ? (0, Rows) : Share(Rows, part);
            for (int first = left; first < right; first += Band)
            {
                int width = Math.Min(Band, right - first);
                for (int row = top; row < bottom; row++)
                {
                    double* own = ByRow + (row * RowStride) + first;
                    if (scatters)
                    {
                        Scatter(Starts[row], Starts[row + 1], width, own, ByColumn + first);
                    }
                    else if (Operation == Operation.Gather)
                    {
                        Gather(Starts[row], Starts[row + 1], width, own, ByColumn + first);
                    }
                    else
                    {
                        Sample(Starts[row], Starts[row + 1], width, own, ByColumn + first);
                    }
                }
            }
        }

        [MethodImpl(Inline)]
        private static Lanes LoadWithin(double* row, int at, int width) => at < width ? Load(row + at) : Lanes.Zero;

        [MethodImpl(Inline)]
        private static void AddGroup(Lanes weight, Lanes low, Lanes high, double* sum)
        {
            MulAdd(weight, low, Load(sum)).Store(sum);
            MulAdd(weight, high, Load(sum + 4)).Store(sum + 4);
        }

        private readonly (int From, int To) Share(int length, int part) =>
            (Compute.Boundary(length, part, Parts), Compute.Boundary(length, part + 1, Parts));

        [MethodImpl(Hot | MethodImplOptions.NoInlining)]
        private readonly void Gather(nint at, nint end, int width, double* own, double* others)
        {
            int* indices = Indices;
            double* entries = Entries;
            nint stride = ColumnStride;
            Lanes a = Lanes.Zero, b = a, c = a, d = a, e = a, f = a, g = a, h = a;
            for (; at < end; at++)
            {
                double* other = others + (indices[at] * stride);
                Lanes weight = All(entries[at]);
                a = MulAdd(weight, Load(other), a);
                b = MulAdd(weight, Load(other + 4), b);
                if (width > 8)
                {
                    c = MulAdd(weight, Load(other + 8), c);
                    d = MulAdd(weight, Load(other + 12), d);
                }

                if (width > 16)
                {
                    e = MulAdd(weight, Load(other + 16), e);
                    f = MulAdd(weight, Load(other + 20), f);
                }

                if (width > 24)
                {
                    g = MulAdd(weight, Load(other + 24), g);
                    h = MulAdd(weight, Load(other + 28), h);
                }
            }

            AddBand(All(Factor), width, a, b, c, d, e, f, g, h, own);
        }

        [MethodImpl(Hot | MethodImplOptions.NoInlining)]
        private readonly void Scatter(nint at, nint end, int width, double* own, double* others)
        {
            int* indices = Indices;
            double* entries = Entries;
            (nint stride, double factor) = (ColumnStride, Factor);
            Lanes a = Load(own), b = Load(own + 4), c = LoadWithin(own, 8, width), d = LoadWithin(own, 12, width);
            Lanes e = LoadWithin(own, 16, width), f = LoadWithin(own, 20, width);
            Lanes g = LoadWithin(own, 24, width), h = LoadWithin(own, 28, width);
            for (; at < end; at++)
            {
                AddBand(All(factor * entries[at]), width, a, b, c, d, e, f, g, h, others + (indices[at] * stride));
            }
        }

        [MethodImpl(Hot | MethodImplOptions.NoInlining)]
        private readonly void Sample(nint at, nint end, int width, double* own, double* others)
        {
            int* indices = Indices;
            double* entries = Entries;
            nint stride = ColumnStride;
            for (; at < end; at++)
            {
                double* other = others + (indices[at] * stride);
                Lanes low = Lanes.Zero, high = low;
                for (nint j = 0; j < width; j += Panel.Group)
                {
                    low = MulAdd(Load(own + j), Load(other + j), low);
                    high = MulAdd(Load(own + j + 4), Load(other + j + 4), high);
                }

                entries[at] += Total(low + high);
            }
        }

        [MethodImpl(Inline)]
        private static void AddBand(
            Lanes weight, int width, Lanes a, Lanes b, Lanes c, Lanes d, Lanes e, Lanes f, Lanes g, Lanes h,
            double* sum)
        {
            AddGroup(weight, a, b, sum);
            if (width > 8)
            {
                AddGroup(weight, c, d, sum + 8);
            }

            if (width > 16)
            {
                AddGroup(weight, e, f, sum + 16);
            }

            if (width > 24)
            {
                AddGroup(weight, g, h, sum + 24);
            }
        }
    }
}
