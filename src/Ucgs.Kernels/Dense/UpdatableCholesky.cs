namespace Ucgs.Kernels;

/// <summary>A Cholesky factor L whose matrix gains and loses rows, at a cost of order² each.</summary>
internal sealed class UpdatableCholesky(Workspace workspace, int capacity)
{
    private readonly Block _factor = workspace.Doubles((long)capacity * capacity);
    private readonly Block _cosines = workspace.Doubles(capacity), _sines = workspace.Doubles(capacity);
    private int _stride;

    public int Order { get; private set; }

    /// <summary>Starts an empty factor, ready to grow.</summary>
    public void Clear() => (Order, _stride) = (0, capacity);

    /// <summary>Hands out an order x order matrix, which the caller fills and factors in place. It can then only shrink.</summary>
    public Span<double> Reset(int order)
    {
        (Order, _stride) = (order, order);
        return _factor.Slice(0, order * order);
    }

    /// <summary>
    /// Adds a row with the given products against the present ones and itself (last). False, and no change, if its
    /// squared pivot would not exceed <paramref name="leastPivot"/>.
    /// </summary>
    public bool TryAppend(ReadOnlySpan<double> products, double leastPivot)
    {
        Span<double> row = Row(Order), known = row[..Order];
        products.CopyTo(row);
        SolveLower(known);
        double pivot = row[Order] - Vec.Dot(known, known);
        if (!(pivot > leastPivot))
        {
            return false;
        }

        row[Order++] = Math.Sqrt(pivot);
        return true;
    }

    /// <summary>Adds a row of L itself: what <see cref="SolveLower"/> made of the products, and a pivot found some better way.</summary>
    public void Append(ReadOnlySpan<double> solved, double pivot)
    {
        solved.CopyTo(Row(Order));
        Row(Order)[Order] = pivot;
        Order++;
    }

    /// <summary>Removes a row and its column. Later rows move up by one.</summary>
    [MethodImpl(Hot)]
    public void Remove(int index)
    {
        // Each later row has one entry too many, which a rotation of two columns removes.
        Span<double> cosines = _cosines, sines = _sines;
        for (int i = index; i < Order - 1; i++)
        {
            ReadOnlySpan<double> source = Row(i + 1);
            Span<double> row = Row(i);
            source[..index].CopyTo(row);
            double carried = source[index];
            for (int j = index; j < i; j++)
            {
                double next = source[j + 1];
                row[j] = MulAdd(cosines[j], carried, sines[j] * next);
                carried = MulAdd(-sines[j], carried, cosines[j] * next);
            }

            double last = source[i + 1], length = row[i] = Math.Sqrt((carried * carried) + (last * last));
            (cosines[i], sines[i]) = (carried / length, last / length);
        }

        Order--;
    }

    /// <summary>
    /// Replaces the gradient by the step d that minimises gradient'd + d'LL'd / 2 subject to normal'd = 0. The normal is
    /// overwritten; an empty one is no constraint.
    /// </summary>
    public void SolveStep(Span<double> gradient, Span<double> normal)
    {
        SolveLower(gradient);
        if (!Vec.IsZero(normal))
        {
            SolveLower(normal);
            Vec.AddScaled(gradient, -Vec.Dot(gradient, normal) / Vec.Dot(normal, normal), normal, gradient);
        }

        Vec.Scale(gradient, -1, gradient);
        SolveUpper(gradient);
    }

    /// <summary>Writes (LL')⁻¹, with both triangles. The scratch holds as many numbers.</summary>
    public void WriteInverse(Span<double> inverse, Span<double> scratch)
    {
        int order = Order;
        inverse.Clear();
        for (int i = 0; i < order; i++)
        {
            // Row i of L⁻¹, from those above it.
            Span<double> row = inverse.Slice(i * order, order);
            if (i > 0)
            {
                DenseRows.Add(inverse[..(i * order)], Row(i)[..i], row);
            }

            row[i] = -1;
            Vec.Scale(row, -1 / Row(i)[i], row);
        }

        MatrixProducts.Transpose(order, order, inverse, scratch[..inverse.Length]);
        MatrixProducts.Gram(Compute.Managed, order, order, scratch[..inverse.Length], inverse);
    }

    private Span<double> Row(int index) => _factor.Slice(index * _stride, index + 1);

    /// <summary>Replaces x, which is 0 before entry <paramref name="first"/>, by L⁻¹x.</summary>
    [MethodImpl(Hot)]
    public void SolveLower(Span<double> x, int first = 0)
    {
        for (int i = first; i < x.Length; i++)
        {
            ReadOnlySpan<double> row = Row(i);
            x[i] = (x[i] - Vec.Dot(row[first..i], x[first..i])) / row[i];
        }
    }

    /// <summary>Replaces x by L'⁻¹x.</summary>
    [MethodImpl(Hot)]
    public void SolveUpper(Span<double> x)
    {
        for (int i = x.Length - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = Row(i);
            x[i] /= row[i];
            Vec.AddScaled(x[..i], -x[i], row[..i], x[..i]);
        }
    }
}
