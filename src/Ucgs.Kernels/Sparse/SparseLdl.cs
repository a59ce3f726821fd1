namespace Ucgs.Kernels;

/// <summary>
/// L D L' of a quasi-definite matrix, by a left-looking supernodal method. Each pivot has the sign of its diagonal entry.
/// Such a matrix has this factor in any order, so there is no pivoting, and the pattern is known beforehand.
/// </summary>
internal sealed unsafe class SparseLdl(Workspace workspace, LdlPattern pattern)
{
    // A block with fewer entries than this is quicker one entry at a time.
    private const int LeastBlock = 48, LeastThreadedRows = 512;

    private readonly Block _factor = workspace.Doubles((long)pattern.Entries + SupernodeKernels.Overrun);
    private readonly Block _inverses = workspace.Doubles(pattern.Order), _work = workspace.Doubles(pattern.Order);
    private readonly Block _packed = workspace.Doubles(Packed(pattern)), _gathered = workspace.Doubles(Tallest(pattern) + 4);
    private readonly int[] _places = workspace.Integers(pattern.Order), _relative = workspace.Integers(Tallest(pattern));
    private double _leastPivot, _substitute;
    private int _next;

    /// <summary>How many pivots have been replaced. With none, the factor is that of the matrix itself.</summary>
    public int Replaced { get; private set; }

    /// <summary>
    /// Begins a factorisation. A pivot that rounding takes to <paramref name="leastPivot"/> or across 0 gets the
    /// magnitude <paramref name="substitute"/>.
    /// </summary>
    [MethodImpl(Hot)]
    public void Load(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> entries, double leastPivot, double substitute)
    {
        RequireFit(diagonal.Length == pattern.Order && entries.Length == pattern.EntryPlaces.Length);
        (_next, Replaced, _leastPivot, _substitute) = (0, 0, leastPivot, substitute);
        _factor.Span.Clear();
        fixed (double* factor = _factor.Span, signs = _inverses.Span)
        fixed (int* places = pattern.EntryPlaces, diagonals = pattern.DiagonalPlaces, sequence = pattern.Sequence)
        {
            for (int at = 0; at < entries.Length; at++)
            {
                factor[places[at]] += entries[at];
            }

            for (int j = 0; j < diagonal.Length; j++)
            {
                signs[j] = factor[diagonals[j]] = diagonal[sequence[j]];
            }
        }
    }

    /// <summary>Goes on for about so many multiply-adds. True once the factor is complete.</summary>
    [MethodImpl(Hot)]
    public bool Continue(Compute compute, long allowance = long.MaxValue)
    {
        int s = _next, count = pattern.Supernodes.Length;
        fixed (double* factor = _factor.Span, inverses = _inverses.Span, packed = _packed.Span)
        fixed (int* allRows = pattern.Rows, places = _places, relative = _relative)
        fixed (Supernode* nodes = pattern.Supernodes)
        fixed (SupernodeUpdate* updates = pattern.Updates)
        {
            for (int u = s == 0 ? 0 : nodes[s - 1].LastUpdate; s < count && allowance > 0; s++)
            {
                Supernode* node = nodes + s;
                double* block = factor + node->Values;
                for (int i = 0; i < node->Height && u < node->LastUpdate; i++)
                {
                    places[allRows[node->Rows + i]] = i;
                }

                for (; u < node->LastUpdate; u++)
                {
                    Supernode* source = nodes + updates[u].Source;
                    (int top, int columns) = (updates[u].Top, updates[u].Count);
                    (int height, int depth) = (source->Height - top, source->Width);
                    int* rows = allRows + source->Rows + top;
                    double* from = factor + source->Values;
                    allowance -= (long)height * depth * columns;
                    if (depth * columns < 4 || height * depth * columns < 2 * LeastBlock)
                    {
                        SubtractEntries(from, source->Height, top, depth, columns, rows, places, block, node->Height);
                        continue;
                    }

                    Pack(from, source->Height, top, depth, columns, packed);
                    for (int i = 0; i < height; i++)
                    {
                        relative[i] = places[rows[i]];
                    }

                    var job = new SupernodeKernels.Update(
                        from + top, source->Height, height, depth, packed, columns, relative, block, node->Height);
                    (height < LeastThreadedRows ? Compute.Managed : compute).Run(
                        ref job, ((height - 1) / SupernodeKernels.Update.RowsPerPart) + 1);
                }

                FactorBlock(block, node->Height, node->Width, inverses + node->First, packed);
                allowance -= 16 + (node->Height * node->Width * node->Width / 2);
            }
        }

        return (_next = s) == count;
    }

    /// <summary>Replaces x by the solution of L D L' solution = x.</summary>
    [MethodImpl(Hot)]
    public void Solve(Span<double> x)
    {
        RequireFit(x.Length == pattern.Order);
        fixed (double* factor = _factor.Span, inverses = _inverses.Span, work = _work.Span, dense = _gathered.Span, given = x)
        fixed (int* rows = pattern.Rows, sequence = pattern.Sequence)
        fixed (Supernode* nodes = pattern.Supernodes)
        {
            for (int i = 0; i < x.Length; i++)
            {
                work[i] = given[sequence[i]];
            }

            Supernode* end = nodes + pattern.Supernodes.Length;
            for (Supernode* node = nodes; node < end; node++)
            {
                Forward(node, factor + node->Values, rows + node->Rows, work, dense);
            }

            for (Supernode* node = end - 1; node >= nodes; node--)
            {
                Backward(node, factor + node->Values, rows + node->Rows, inverses, work, dense);
            }

            for (int i = 0; i < x.Length; i++)
            {
                given[sequence[i]] = work[i];
            }
        }
    }

    private static int Tallest(LdlPattern pattern)
    {
        int tallest = 0;
        foreach (Supernode node in pattern.Supernodes)
        {
            tallest = Math.Max(tallest, node.Height);
        }

        return tallest;
    }

    private static int Packed(LdlPattern pattern) =>
        Math.Min(pattern.Order, LdlPattern.MostWidth) * Math.Min(pattern.Order + 3, LdlPattern.MostWidth);

    [MethodImpl(Inline)]
    private static void SubtractEntries(
        double* from, nint stride, nint top, int depth, int columns, int* rows, int* places, double* block, nint blockStride)
    {
        for (nint k = 0; k < depth; k++, from += stride)
        {
            double* source = from + top;
            for (nint j = 0; j < columns; j++)
            {
                double weight = -source[j] * from[k];
                double* column = block + (places[rows[j]] * blockStride);
                for (nint i = j; i < stride - top; i++)
                {
                    double* entry = column + places[rows[i]];
                    *entry = MulAdd(weight, source[i], *entry);
                }
            }
        }
    }

    // Writes D L' over the rows that are the target's columns, in the order that the update reads them.
    [MethodImpl(Hot)]
    private static void Pack(double* from, nint stride, nint top, int depth, int columns, double* packed)
    {
        for (nint k = 0; k < depth; k++, from += stride)
        {
            for (nint left = 0; left < columns; left += 4)
            {
                ((Four)(Simd.Load(from + top + left) * from[k])).Store(packed + (left * depth) + (4 * k));
            }
        }
    }

    [MethodImpl(Inline)]
    private static void Forward(Supernode* node, double* block, int* rows, double* work, double* dense)
    {
        (nint width, nint height) = (node->Width, node->Height);
        double* own = work + node->First;
        nint scalar = width * (height - width) < LeastBlock || width == 1 ? height : width;
        for (nint j = 0; j < width; j++)
        {
            double known = -own[j];
            double* column = block + (j * height);
            for (nint i = j + 1; i < scalar; i++)
            {
                work[rows[i]] = MulAdd(known, column[i], work[rows[i]]);
            }
        }

        if (scalar < height)
        {
            new Span<double>(dense, (int)(height - width + 4)).Clear();
            SupernodeKernels.SubtractColumns(block + width, height, height - width, width, own, dense);
            for (nint i = width; i < height; i++)
            {
                work[rows[i]] += dense[i - width];
            }
        }
    }

    [MethodImpl(Inline)]
    private static void Backward(Supernode* node, double* block, int* rows, double* inverses, double* work, double* dense)
    {
        (nint width, nint height, nint first) = (node->Width, node->Height, node->First);
        if (width * height < LeastBlock || width == 1)
        {
            for (nint j = width - 1; j >= 0; j--)
            {
                double sum = work[first + j] * inverses[first + j];
                double* column = block + (j * height);
                for (nint i = height - 1; i > j; i--)
                {
                    sum = MulAdd(-column[i], work[rows[i]], sum);
                }

                work[first + j] = sum;
            }

            return;
        }

        for (nint i = width; i < height; i++)
        {
            dense[i] = work[rows[i]];
        }

        for (nint j = width - 1; j >= 0; j--)
        {
            double below = SupernodeKernels.Dot(block + (j * height) + j + 1, dense + j + 1, height - j - 1);
            dense[j] = work[first + j] = (work[first + j] * inverses[first + j]) - below;
        }
    }

    // Leaves D on the block's diagonal, and its inverse where the signs were.
    [MethodImpl(Inline)]
    private void FactorBlock(double* block, nint height, nint width, double* inverses, double* weights)
    {
        for (nint j = 0; j < width; j++)
        {
            double* column = block + (j * height);
            if (j > 0)
            {
                for (nint k = 0; k < j; k++)
                {
                    weights[k] = block[(k * height) + j] * block[k * (height + 1)];
                }

                SupernodeKernels.SubtractColumns(block + j, height, height - j, j, weights, column + j);
            }

            double sign = inverses[j] < 0 ? -1 : 1;
            if (!(sign * column[j] > _leastPivot))
            {
                column[j] = sign * Math.Max(_substitute, Math.Abs(column[j]));
                Replaced++;
            }

            double inverse = inverses[j] = 1 / column[j];
            nint i = j + 1;
            for (; i + 4 <= height; i += 4)
            {
                ((Four)(Simd.Load(column + i) * inverse)).Store(column + i);
            }

            for (; i < height; i++)
            {
                column[i] *= inverse;
            }
        }
    }
}
