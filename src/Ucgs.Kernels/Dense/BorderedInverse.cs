namespace Ucgs.Kernels;

/// <summary>
/// The inverse M of a symmetric matrix, definite or not, that gains and loses a row at a time. Each change is one
/// rank-one update, which runs at the full width of the vector unit where a factor's rotations would not.
/// </summary>
internal sealed unsafe class BorderedInverse(Workspace workspace, int capacity)
{
    // Rows are whole vectors, and what lies beyond the order in them is 0.
    private readonly int _stride = (int)Block.Padded(capacity) | 8;
    private readonly Block _entries = workspace.Doubles((Block.Padded(capacity) | 8) * capacity);
    private readonly Block _column = workspace.Doubles(Block.Padded(capacity)), _padded = workspace.Doubles(Block.Padded(capacity));

    public int Order { get; private set; }

    private int Width => (Order + 7) & -8;

    public void Clear() => Order = 0;

    public Span<double> Row(int index) => _entries.Slice(index * _stride, Order);

    public void CopyFrom(BorderedInverse other)
    {
        Order = other.Order;
        for (int i = 0; i < Order; i++)
        {
            other._entries.Slice(i * other._stride, Width).CopyTo(_entries.Slice(i * _stride, Width));
        }
    }

    /// <summary>product = M x.</summary>
    [MethodImpl(Hot)]
    public void Multiply(ReadOnlySpan<double> x, Span<double> product)
    {
        RequireFit(x.Length == Order && product.Length == Order);
        int width = Width, order = Order;
        fixed (double* entries = _entries.Span, weights = x, sum = _padded.Span)
        {
            for (int first = 0; first < width; first += 8)
            {
                Lanes a = Lanes.Zero, b = a, c = a, d = a;
                double* at = entries + first;
                int i = 0;
                for (; i + 1 < order; i += 2, at += 2 * _stride)
                {
                    (a, b) = (MulAdd(All(weights[i]), Load(at), a), MulAdd(All(weights[i]), Load(at + 4), b));
                    (c, d) = (MulAdd(All(weights[i + 1]), Load(at + _stride), c), MulAdd(All(weights[i + 1]), Load(at + _stride + 4), d));
                }

                if (i < order)
                {
                    (a, b) = (MulAdd(All(weights[i]), Load(at), a), MulAdd(All(weights[i]), Load(at + 4), b));
                }

                (a + c).Store(sum + first);
                (b + d).Store(sum + first + 4);
            }
        }

        _padded.Slice(0, order).CopyTo(product);
    }

    /// <summary>Adds a last row, given M times its entries against the others, and its diagonal entry less their product.</summary>
    [MethodImpl(Hot)]
    public void Append(ReadOnlySpan<double> solved, double pivot)
    {
        int last = Order++;
        Span<double> entries = _entries;
        for (int i = 0; i < last && last % 8 == 0; i++)
        {
            entries.Slice((i * _stride) + last, 8).Clear();
        }

        entries.Slice(last * _stride, Width).Clear();
        _column.Slice(last, Width - last).Clear();
        solved.CopyTo(_column);
        _column[last] = -1;
        AddOuter(1 / pivot);
    }

    /// <summary>Removes a row, whose diagonal entry in M counts as <paramref name="pivot"/>. The last row takes its place.</summary>
    [MethodImpl(Hot)]
    public void Remove(int index, double pivot)
    {
        Span<double> entries = _entries;
        int last = Order - 1, width = Width;
        entries.Slice(index * _stride, width).CopyTo(_column);
        AddOuter(-1 / pivot);
        entries.Slice(last * _stride, width).CopyTo(entries.Slice(index * _stride, width));
        for (int at = 0; at < last * _stride; at += _stride)
        {
            entries[at + index] = entries[at + last];
            entries[at + last] = 0;
        }

        Order = last;
    }

    [MethodImpl(Hot)]
    private void AddOuter(double factor)
    {
        int width = Width, order = Order;
        fixed (double* entries = _entries.Span, column = _column.Span)
        {
            double* row = entries;
            for (int i = 0; i < order; i++, row += _stride)
            {
                Lanes weight = All(factor * column[i]);
                for (nint j = 0; j < width; j += 8)
                {
                    MulAdd(weight, Load(column + j), Load(row + j)).Store(row + j);
                    MulAdd(weight, Load(column + j + 4), Load(row + j + 4)).Store(row + j + 4);
                }
            }
        }
    }
}
