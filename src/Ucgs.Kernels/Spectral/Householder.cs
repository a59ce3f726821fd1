namespace Ucgs.Kernels;

/// <summary>
/// Reduces a symmetric matrix to tridiagonal form, A = Q T Q', from the last row up. Row i then holds the reflector
/// I - v v' that acts on the first i coordinates.
/// </summary>
internal sealed unsafe class Householder
{
    private readonly Block _vectors;
    private int _order;

    public Householder(int order)
    {
        Resize(order);
        Storage = Block.Allocate((long)Stride * Stride);
        _vectors = Block.Allocate(4L * Stride);
    }

    /// <summary>The order, padded so that every row is whole vectors.</summary>
    public int Stride { get; private set; }

    public Block Storage { get; }

    /// <summary>Changes to another order, no larger than the first.</summary>
    public void Resize(int order) => (_order, Stride) = (order, (order + 3) & -4);

    /// <summary>Reduces a matrix whose entries are at most about 1.</summary>
    [MethodImpl(Hot)]
    public void Reduce(ReadOnlySpan<double> symmetric, Span<double> diagonal, Span<double> coupling)
    {
        Storage.Span[(_order * Stride)..(Stride * Stride)].Clear();
        for (int i = 0; i < _order; i++)
        {
            symmetric.Slice(i * _order, _order).CopyTo(Storage.Row(i, Stride));
            Storage.Row(i, Stride)[_order..].Clear();
        }

        // The update A -= v w' + w v' of each step is put off, to share one pass with the next step's product.
        _vectors.Span.Clear();
        Span<double> v = _vectors.Row(0, Stride), w = _vectors.Row(1, Stride), next = _vectors.Row(2, Stride), product = _vectors.Row(3, Stride);
        for (int i = _order - 1; i >= 0; i--)
        {
            int padded = (i + 4) & -4;
            Span<double> row = next[..padded];
            Vec.AddScaled(Storage.Slice(i * Stride, padded), -v[i], w[..padded], row);
            Vec.AddScaled(row, -w[i], v[..padded], row);
            diagonal[i] = row[i];
            if (i == 0)
            {
                break;
            }

            row[i..].Clear();
            coupling[i - 1] = MakeReflector(row[..i]);
            product[..padded].Clear();
            UpdateAndMultiply(i, v, w, next, product);
            product[i..padded].Clear();
            Vec.AddScaled(product[..padded], -Vec.Dot(product[..padded], row) / 2, row, w[..padded]);
            row.CopyTo(v);
            row.CopyTo(Storage.Row(i, Stride));
        }
    }

    /// <summary>Replaces a vector x by Q x.</summary>
    public void Apply(Span<double> x)
    {
        for (int i = 1; i < _order; i++)
        {
            ReadOnlySpan<double> reflector = Storage.Slice(i * Stride, i);
            Vec.AddScaled(x[..i], -Vec.Dot(reflector, x[..i]), reflector, x[..i]);
        }
    }

    /// <summary>Replaces the reflectors by Q', whose rows are Q's columns.</summary>
    [MethodImpl(Hot)]
    public void Expand()
    {
        for (int i = 0; i < _order; i++)
        {
            Span<double> reflector = Storage.Slice(i * Stride, (i + 3) & -4);
            for (int j = 0; j < i; j++)
            {
                Span<double> row = Storage.Slice(j * Stride, reflector.Length);
                Vec.AddScaled(row, -Vec.Dot(reflector, row), reflector, row);
            }

            Storage.Row(i, Stride).Clear();
            Storage[(i * Stride) + i] = 1;
        }
    }

    // Turns x into v, with |v|² = 2 or 0, such that (I - v v') x is the returned multiple of the last unit vector.
    private static double MakeReflector(Span<double> x)
    {
        double last = x[^1], rest = Vec.Dot(x[..^1], x[..^1]);
        if (rest < 1e-280)
        {
            x.Clear();
            return last;
        }

        double image = -Math.CopySign(Math.Sqrt(rest + (last * last)), last);
        x[^1] -= image;
        Vec.Scale(x, 1 / Math.Sqrt(-image * x[^1]), x);
        return image;
    }

    // On the leading rows: A -= v w' + w v', then product = A x. Only the lower triangle is touched, with the whole
    // 4 x 4 blocks on the diagonal, so that no row has a tail.
    [MethodImpl(Hot)]
    private void UpdateAndMultiply(nint rows, ReadOnlySpan<double> vs, ReadOnlySpan<double> ws, ReadOnlySpan<double> xs, Span<double> products)
    {
        fixed (double* a = Storage.Span, pv = vs, pw = ws, px = xs, pp = products)
        {
            double* v = pv, w = pw, x = px, product = pp;
            for (nint i = 0; i < rows; i += 2)
            {
                double* p = a + (i * Stride), q = p + Stride;
                Lanes vp = All(-v[i]), wp = All(-w[i]), xp = All(x[i]), vq = All(-v[i + 1]), wq = All(-w[i + 1]), xq = All(x[i + 1]);
                Lanes sumP = Lanes.Zero, sumQ = sumP;
                for (nint j = 0, block = i & -4; j <= block; j += 4)
                {
                    Lanes vj = Load(v + j), wj = Load(w + j), xj = Load(x + j);
                    Lanes ap = MulAdd(vp, wj, MulAdd(wp, vj, Load(p + j))), aq = MulAdd(vq, wj, MulAdd(wq, vj, Load(q + j)));
                    ap.Store(p + j);
                    aq.Store(q + j);
                    sumP = MulAdd(ap, xj, sumP);
                    sumQ = MulAdd(aq, xj, sumQ);
                    if (j < block)
                    {
                        MulAdd(ap, xp, MulAdd(aq, xq, Load(product + j))).Store(product + j);
                    }
                }

                product[i] = Total(sumP);
                product[i + 1] = Total(sumQ);
            }
        }
    }
}
