namespace Ucgs.Kernels;

/// <summary>
/// Products of a vector with contiguous rows. Rows go four or eight at a time, which shares the vector's loads and keeps
/// several memory streams in flight.
/// </summary>
internal static unsafe class DenseRows
{
    /// <summary>products[i] = ⟨row i, x⟩.</summary>
    [MethodImpl(Hot)]
    public static void Dot(ReadOnlySpan<double> rows, ReadOnlySpan<double> x, Span<double> products)
    {
        int width = x.Length, i = 0;
        RequireFit(rows.Length == (long)width * products.Length);
        fixed (double* a = rows, px = x, y = products)
        {
            for (; i + 4 <= products.Length; i += 4)
            {
                DotFour(a + (i * width), width, px).Store(y + i);
            }
        }

        for (; i < products.Length; i++)
        {
            products[i] = Vec.Dot(rows.Slice(i * width, width), x);
        }
    }

    /// <summary>squares[i] = |row i - x|².</summary>
    [MethodImpl(Hot)]
    public static void DistancesSquared(ReadOnlySpan<double> rows, ReadOnlySpan<double> x, Span<double> squares)
    {
        int width = x.Length, whole = width & -4, i = 0;
        RequireFit(rows.Length == (long)width * squares.Length);
        fixed (double* first = rows, px = x, y = squares)
        {
            for (; i + 4 <= squares.Length; i += 4)
            {
                double* p = first + (i * width), q = p + width, r = q + width, s = r + width;
                Lanes a = Lanes.Zero, b = a, c = a, d = a;
                for (nint j = 0; j < whole; j += 4)
                {
                    Lanes u = Load(px + j), dp = u - Load(p + j), dq = u - Load(q + j), dr = u - Load(r + j), ds = u - Load(s + j);
                    (a, b, c, d) = (MulAdd(dp, dp, a), MulAdd(dq, dq, b), MulAdd(dr, dr, c), MulAdd(ds, ds, d));
                }

                Lanes totals = Totals(a, b, c, d);
                for (int j = whole; j < width; j++)
                {
                    Lanes differences = All(px[j]) - Vector256.Create(p[j], q[j], r[j], s[j]);
                    totals = MulAdd(differences, differences, totals);
                }

                totals.Store(y + i);
            }
        }

        for (; i < squares.Length; i++)
        {
            squares[i] = Vec.DistanceSquared(rows.Slice(i * width, width), x);
        }
    }

    /// <summary>sum += Σ weights[i] row i. Rows of zero weight are not read.</summary>
    [MethodImpl(Hot)]
    public static void Add(ReadOnlySpan<double> rows, ReadOnlySpan<double> weights, Span<double> sum)
    {
        int width = sum.Length, held = 0;
        RequireFit(rows.Length == (long)width * weights.Length);
        int* at = stackalloc int[4];
        fixed (double* a = rows, w = weights, g = sum)
        {
            for (int i = 0; i < weights.Length; i++)
            {
                if (held == 0 && i + 8 <= weights.Length && !Vector256.EqualsAny(Load(w + i), Lanes.Zero) && !Vector256.EqualsAny(Load(w + i + 4), Lanes.Zero))
                {
                    AddEight(a + (i * width), width, w + i, g);
                    i += 7;
                    continue;
                }

                at[held] = i;
                held += weights[i] != 0 ? 1 : 0;
                if (held == 4)
                {
                    AddFour(a + (at[0] * width), a + (at[1] * width), a + (at[2] * width), a + (at[3] * width), width, w[at[0]], w[at[1]], w[at[2]], w[at[3]], g);
                    held = 0;
                }
            }
        }

        for (int i = 0; i < held; i++)
        {
            Vec.AddScaled(sum, weights[at[i]], rows.Slice(at[i] * width, width), sum);
        }
    }

    /// <summary>
    /// residuals = A x - target and sum += A'(weights residuals), reading A from memory once. Empty weights are 1.
    /// Four rows are added from cache while the next four stream in.
    /// </summary>
    [MethodImpl(Hot)]
    public static void AddResiduals(ReadOnlySpan<double> rows, ReadOnlySpan<double> x, ReadOnlySpan<double> target, ReadOnlySpan<double> weights, Span<double> residuals, Span<double> sum)
    {
        int width = x.Length, count = residuals.Length, i = 0;
        RequireFit(rows.Length == (long)width * count && sum.Length == width && target.Length == count && (weights.IsEmpty || weights.Length == count));
        fixed (double* a = rows, px = x, b = target, w = weights, r = residuals, g = sum)
        {
            Lanes products = count >= 4 ? DotFour(a, width, px) : default;
            for (; i + 4 <= count; i += 4)
            {
                Lanes factors = products - Load(b + i);
                factors.Store(r + i);
                factors = w == null ? factors : factors * Load(w + i);
                double* row = a + (i * width);
                if (i + 8 <= count)
                {
                    products = AddFourAndDotNext(row, width, factors, px, g);
                }
                else
                {
                    AddFour(row, row + width, row + (2 * width), row + (3 * width), width, factors[0], factors[1], factors[2], factors[3], g);
                }
            }
        }

        for (; i < count; i++)
        {
            ReadOnlySpan<double> row = rows.Slice(i * width, width);
            residuals[i] = Vec.Dot(row, x) - target[i];
            Vec.AddScaled(sum, weights.IsEmpty ? residuals[i] : weights[i] * residuals[i], row, sum);
        }
    }

    /// <summary>The rank-one update: rows += factor u v'.</summary>
    public static void AddOuter(double factor, ReadOnlySpan<double> u, ReadOnlySpan<double> v, Span<double> rows)
    {
        RequireFit(rows.Length == (long)u.Length * v.Length);
        for (int i = 0; i < u.Length; i++)
        {
            Span<double> row = rows.Slice(i * v.Length, v.Length);
            Vec.AddScaled(row, factor * u[i], v, row);
        }
    }

    /// <summary>The sums of four vectors, one in each lane.</summary>
    [MethodImpl(Inline)]
    internal static Lanes Totals(Lanes a, Lanes b, Lanes c, Lanes d)
    {
        if (!System.Runtime.Intrinsics.X86.Avx.IsSupported)
        {
            return Vector256.Create(Total(a), Total(b), Total(c), Total(d));
        }

        Lanes ab = System.Runtime.Intrinsics.X86.Avx.HorizontalAdd(a, b), cd = System.Runtime.Intrinsics.X86.Avx.HorizontalAdd(c, d);
        return Vector256.Create(ab.GetLower() + ab.GetUpper(), cd.GetLower() + cd.GetUpper());
    }

    [MethodImpl(Inline)]
    private static Lanes DotFour(double* p, nint width, double* x)
    {
        double* q = p + width, r = q + width, s = r + width;
        Lanes a = Lanes.Zero, b = a, c = a, d = a, a2 = a, b2 = a, c2 = a, d2 = a;
        nint j = 0;
        for (; j + 8 <= width; j += 8)
        {
            Lanes u = Load(x + j), v = Load(x + j + 4);
            a = MulAdd(u, Load(p + j), a);
            a2 = MulAdd(v, Load(p + j + 4), a2);
            b = MulAdd(u, Load(q + j), b);
            b2 = MulAdd(v, Load(q + j + 4), b2);
            c = MulAdd(u, Load(r + j), c);
            c2 = MulAdd(v, Load(r + j + 4), c2);
            d = MulAdd(u, Load(s + j), d);
            d2 = MulAdd(v, Load(s + j + 4), d2);
        }

        if (j + 4 <= width)
        {
            Lanes u = Load(x + j);
            a = MulAdd(u, Load(p + j), a);
            b = MulAdd(u, Load(q + j), b);
            c = MulAdd(u, Load(r + j), c);
            d = MulAdd(u, Load(s + j), d);
            j += 4;
        }

        Lanes totals = Totals(a + a2, b + b2, c + c2, d + d2);
        for (; j < width; j++)
        {
            totals = MulAdd(All(x[j]), Vector256.Create(p[j], q[j], r[j], s[j]), totals);
        }

        return totals;
    }

    [MethodImpl(Inline)]
    private static void AddFour(double* p, double* q, double* r, double* s, nint width, double fp, double fq, double fr, double fs, double* sum)
    {
        Lanes a = All(fp), b = All(fq), c = All(fr), d = All(fs);
        nint j = 0;
        for (; j + 8 <= width; j += 8)
        {
            Lanes first = MulAdd(d, Load(s + j), MulAdd(c, Load(r + j), MulAdd(b, Load(q + j), MulAdd(a, Load(p + j), Load(sum + j)))));
            Lanes second = MulAdd(d, Load(s + j + 4), MulAdd(c, Load(r + j + 4), MulAdd(b, Load(q + j + 4), MulAdd(a, Load(p + j + 4), Load(sum + j + 4)))));
            first.Store(sum + j);
            second.Store(sum + j + 4);
        }

        for (; j + 4 <= width; j += 4)
        {
            MulAdd(d, Load(s + j), MulAdd(c, Load(r + j), MulAdd(b, Load(q + j), MulAdd(a, Load(p + j), Load(sum + j))))).Store(sum + j);
        }

        for (; j < width; j++)
        {
            sum[j] = MulAdd(fs, s[j], MulAdd(fr, r[j], MulAdd(fq, q[j], MulAdd(fp, p[j], sum[j]))));
        }
    }

    // Half the traffic on the sum of two calls of AddFour, and the same bits.
    [MethodImpl(Hot)]
    private static void AddEight(double* p, nint width, double* w, double* sum)
    {
        double* q = p + width, r = q + width, s = r + width, p2 = s + width, q2 = p2 + width, r2 = q2 + width, s2 = r2 + width;
        Lanes a = All(w[0]), b = All(w[1]), c = All(w[2]), d = All(w[3]), a2 = All(w[4]), b2 = All(w[5]), c2 = All(w[6]), d2 = All(w[7]);
        nint j = 0;
        for (; j + 4 <= width; j += 4)
        {
            Lanes half = MulAdd(d, Load(s + j), MulAdd(c, Load(r + j), MulAdd(b, Load(q + j), MulAdd(a, Load(p + j), Load(sum + j)))));
            MulAdd(d2, Load(s2 + j), MulAdd(c2, Load(r2 + j), MulAdd(b2, Load(q2 + j), MulAdd(a2, Load(p2 + j), half)))).Store(sum + j);
        }

        for (; j < width; j++)
        {
            for (nint k = 0; k < 8; k++)
            {
                sum[j] = MulAdd(w[k], p[(k * width) + j], sum[j]);
            }
        }
    }

    [MethodImpl(Hot)]
    private static Lanes AddFourAndDotNext(double* p, nint width, Lanes factors, double* x, double* sum)
    {
        double* q = p + width, r = q + width, s = r + width, p2 = s + width, q2 = p2 + width, r2 = q2 + width, s2 = r2 + width;
        Lanes fp = All(factors[0]), fq = All(factors[1]), fr = All(factors[2]), fs = All(factors[3]);
        Lanes a = Lanes.Zero, b = a, c = a, d = a;
        nint j = 0;
        for (; j + 4 <= width; j += 4)
        {
            Lanes u = Load(x + j);
            a = MulAdd(u, Load(p2 + j), a);
            b = MulAdd(u, Load(q2 + j), b);
            c = MulAdd(u, Load(r2 + j), c);
            d = MulAdd(u, Load(s2 + j), d);
            MulAdd(fs, Load(s + j), MulAdd(fr, Load(r + j), MulAdd(fq, Load(q + j), MulAdd(fp, Load(p + j), Load(sum + j))))).Store(sum + j);
        }

        Lanes totals = Totals(a, b, c, d);
        for (; j < width; j++)
        {
            totals = MulAdd(All(x[j]), Vector256.Create(p2[j], q2[j], r2[j], s2[j]), totals);
            sum[j] += Total(factors * Vector256.Create(p[j], q[j], r[j], s[j]));
        }

        return totals;
    }
}
