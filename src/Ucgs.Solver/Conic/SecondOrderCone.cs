namespace Ucgs.Conic;

/// <summary>
/// {t ≥ |x|}, or if rotated {2uv ≥ |x|², u, v ≥ 0}. Both are {s'Js ≥ 0, e's ≥ 0} for the unit axis e and J = 2ee' - I.
/// The scaling is Nesterov and Todd's: H = η²(2ww' - J), with w'Jw = 1. It keeps η², w, and room for two vectors.
/// </summary>
internal sealed class SecondOrderCone(int size, bool isRotated) : ConvexCone(size)
{
    private const int MostDense = 5;
    private static readonly double Half = Math.Sqrt(0.5);

    public override int Degree => 1;

    public override int ScalingLength => 1 + (3 * Size);

    public override bool IsExpanded => Size > MostDense;

    private int Head => isRotated ? 2 : 1;

    private double Axis => isRotated ? Half : 1;

    public override bool Contains(ReadOnlySpan<double> s, ReadOnlySpan<double> forgiven)
    {
        double squares = 0, first = s[0] + forgiven[0], last = s[Head - 1] + forgiven[Head - 1];
        for (int i = Head; i < s.Length; i++)
        {
            double size = Math.Max(0, Math.Abs(s[i]) - forgiven[i]);
            squares += size * size;
        }

        return first >= 0 && last >= 0 && Head * first * last >= squares;
    }

    public override void AdmitDual(Span<double> z)
    {
        (z[0], z[Head - 1]) = (Math.Max(z[0], 0), Math.Max(z[Head - 1], 0));
        double room = Math.Sqrt(Head * z[0]) * Math.Sqrt(z[Head - 1]) * (1 - ((Size + 8) * Ulp)), length = Tail(z);
        if (length > room)
        {
            Vec.Scale(z[Head..], room / length * (1 - (4 * Ulp)), z[Head..]);
        }
    }

    public override void Start(Span<double> s, double margin, double mu, Span<double> z)
    {
        double outside = Across(s) - Along(s), rise = (Math.Max(0, outside) + margin + (1e-3 * Across(s))) * Axis;
        (s[0], s[Head - 1]) = (s[0] + rise, s[Head - 1] + rise);
        z.Clear();
        AddReflected(mu / Form(s, s), s, z);
    }

    [MethodImpl(Hot)]
    public override bool TryScale(ReadOnlySpan<double> s, ReadOnlySpan<double> z, Span<double> scaling)
    {
        (double primal, double dual) = (Math.Sqrt(Form(s, s)), Math.Sqrt(Form(z, z)));
        double twice = Math.Sqrt(2 + (2 * Dot(s, z) / (primal * dual))), share = 1 / (primal * twice);
        Span<double> w = scaling.Slice(1, Size);
        for (int i = 0; i < w.Length; i++)
        {
            w[i] = share * s[i];
        }

        AddReflected(1 / (dual * twice), z, w);
        return (scaling[0] = primal / dual) is > 0 and < double.PositiveInfinity && twice > 0;
    }

    [MethodImpl(Hot)]
    public override void WriteBlock(ReadOnlySpan<double> scaling, Span<double> diagonal, Span<double> entries)
    {
        double size = scaling[0];
        ReadOnlySpan<double> w = scaling.Slice(1, Size);
        if (IsExpanded)
        {
            Expand(size, w, diagonal, entries);
            return;
        }

        for (int i = 0, at = 0; i < w.Length; i++)
        {
            // The diagonal is raised by its rounding, so that the block stays definite.
            diagonal[i] = -size * ((2 * w[i] * w[i] * (1 + (4 * Ulp))) + (i >= Head ? 1 : isRotated ? 0 : -1));
            for (int j = 0; j < i; j++)
            {
                entries[at++] = -size * ((2 * w[i] * w[j]) - (i < Head ? 1 : 0));
            }
        }
    }

    // With H = η²W², the second-order term is W u, where (Wz) ∘ u = W⁻¹ds ∘ W dz in the cone's Jordan algebra.
    [MethodImpl(Hot)]
    public override void Aim(Span<double> scaling, in ConeStep step, double mu, double share, Span<double> aim)
    {
        Span<double> w = scaling.Slice(1, Size), a = scaling.Slice(1 + Size, Size), b = scaling[(1 + (2 * Size))..], lambda = aim;
        b.Clear();
        AddReflected(1, step.Ds, b);
        Root(w, b, lambda);
        a.Clear();
        AddReflected(1, lambda, a);
        Root(w, step.Dz, b);
        Root(w, step.Z, lambda);

        (double alongA, double alongB, double product) = (Along(a), Along(b), Dot(a, b));
        Combine(alongB, a, alongA, b, product - (2 * alongA * alongB));
        double inverse = 1 / Form(step.Z, step.Z), along = Form(lambda, a) * inverse, unit = 1 / Along(lambda);
        Combine(unit, a, -along * unit, lambda, (2 * along) - (product * unit));
        Root(w, a, aim);
        Combine(-share, aim, -1, step.S, 0);
        AddReflected(mu * inverse, step.Z, aim);
    }

    public override double Reach(in ConeStep step, double length) => Reach(step.Z, step.Dz, Reach(step.S, step.Ds, length));

    [MethodImpl(Inline)]
    private static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        if (x.Length > 8)
        {
            return Vec.Dot(x, y);
        }

        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    // The first root of (x + t dx)'J(x + t dx).
    [MethodImpl(Hot)]
    private double Reach(ReadOnlySpan<double> x, ReadOnlySpan<double> dx, double length)
    {
        (double a, double b, double c) = (Form(dx, dx), Form(x, dx), Form(x, x));
        double rate = Math.Sqrt(Math.Max(0, (b * b) - (a * c))) - b;
        return rate * length > c ? Math.Max(0, c / rate) : length;
    }

    // Wx = (w + e)(w + e)'x / (1 + e'w) - Jx.
    [MethodImpl(Inline)]
    private void Root(ReadOnlySpan<double> w, ReadOnlySpan<double> x, Span<double> result)
    {
        double share = (Dot(w, x) + Along(x)) / (1 + Along(w));
        for (int i = 0, head = Head; i < x.Length; i++)
        {
            result[i] = i < head ? (share * (w[i] + Axis)) - x[head - 1 - i] : (share * w[i]) + x[i];
        }
    }

    // x = p x + q y + r e.
    [MethodImpl(Inline)]
    private void Combine(double p, Span<double> x, double q, ReadOnlySpan<double> y, double r)
    {
        for (int i = 0, head = Head; i < x.Length; i++)
        {
            x[i] = (p * x[i]) + (q * y[i]) + (i < head ? r * Axis : 0);
        }
    }

    // H / η² has the eigenvalues λ and 1 / λ along e ± the unit part of w across e, and is otherwise the identity.
    private void Expand(double size, ReadOnlySpan<double> w, Span<double> diagonal, Span<double> entries)
    {
        double across = Across(w), stretch = Along(w) + across, unit = across > 0 ? 1 / across : 0;
        double rise = Math.Sqrt(size * across * stretch), fall = rise / stretch * (1 - (Size * Ulp));
        Span<double> u = entries[..Size], v = entries[Size..];
        Vec.Scale(w, rise * unit, u);
        Vec.Scale(w, -fall * unit, v);
        for (int i = 0; i < Head; i++)
        {
            double side = (w[i] - w[Head - 1 - i]) / 2 * unit;
            (u[i], v[i]) = (rise * (Axis + side), fall * (Axis - side));
        }

        diagonal.Fill(-size);
    }

    private double Tail(ReadOnlySpan<double> x) => x.Length > Head ? Vec.Norm(x[Head..]) : 0;

    private double Along(ReadOnlySpan<double> x) => isRotated ? Half * (x[0] + x[1]) : x[0];

    private double Across(ReadOnlySpan<double> x) => double.Hypot(Half * (x[0] - x[Head - 1]), Tail(x));

    // x'Jy.
    [MethodImpl(Inline)]
    private double Form(ReadOnlySpan<double> x, ReadOnlySpan<double> y) =>
        (isRotated ? (x[0] * y[1]) + (x[1] * y[0]) : x[0] * y[0]) - Dot(x[Head..], y[Head..]);

    // sum += factor Jx.
    [MethodImpl(Inline)]
    private void AddReflected(double factor, ReadOnlySpan<double> x, Span<double> sum)
    {
        for (int i = 0, head = Head; i < x.Length; i++)
        {
            sum[i] += i < head ? factor * x[head - 1 - i] : -factor * x[i];
        }
    }
}
