namespace Ucgs.Conic;

/// <summary>
/// A cone of three entries whose dual has the barrier f(z) = -log ψ(z) - Σ cᵢ log |zᵢ|. The scaling and the second-order
/// term are those of Dahl and Andersen. It keeps H, and then ψ and its first two derivatives.
/// </summary>
internal abstract class NonsymmetricCone(Triple weights, Triple center) : ConvexCone(3)
{
    // Nearer to the central path than this, the two secants of the scaling are one.
    private const double Central = 1e-7;

    public sealed override int Degree => 3;

    public sealed override int ScalingLength => 16;

    public sealed override void Start(Span<double> s, double margin, double mu, Span<double> z)
    {
        Triple given = Triple.Of(s);
        double rise = (margin / 2) + (1e-3 * Vec.MaxAbsolute(s));
        while (!IsInside(given + (rise * center)) && double.IsFinite(rise))
        {
            rise *= 2;
        }

        (given + (2 * rise * center)).CopyTo(s);
        (mu * Conjugate(Triple.Of(s))).CopyTo(z);
    }

    // H maps z to s, and the conjugate of s to that of z. Across both it is μ times the barrier's Hessian.
    [MethodImpl(Hot)]
    public sealed override bool TryScale(ReadOnlySpan<double> s, ReadOnlySpan<double> z, Span<double> scaling)
    {
        (Triple slack, Triple dual) = (Triple.Of(s), Triple.Of(z));
        Derivatives at = Differentiate(dual);
        (Triple slackShadow, Triple dualShadow) = (Descent(at, dual), Conjugate(slack));
        double mu = slack.Dot(dual) / 3;
        (Triple slackOff, Triple dualOff) = (slack - (mu * slackShadow), dual - (mu * dualShadow));
        Triple normal = dual.Cross(dualOff);
        double off = slackOff.Dot(dualOff), across = off > Central * mu ? normal.Dot(Solve(at, dual, normal)) : 0;
        SymmetricTriple h = across > 0
            ? (1 / (3 * mu) * SymmetricTriple.Outer(slack)) + (1 / off * SymmetricTriple.Outer(slackOff))
                + (mu / across * SymmetricTriple.Outer(normal))
            : mu * (Rest(at, dual) + SymmetricTriple.Outer(1 / at.Value * at.Slope));
        ((1 + (8 * Ulp)) * h.Diagonal).CopyTo(scaling);
        h.Below.CopyTo(scaling[3..]);
        at.Slope.CopyTo(scaling[6..]);
        at.Curvature.Diagonal.CopyTo(scaling[9..]);
        at.Curvature.Below.CopyTo(scaling[12..]);
        return (scaling[15] = at.Value) > 0 && mu > 0 && double.IsFinite(h.Diagonal.X + h.Diagonal.Y + h.Diagonal.Z);
    }

    public sealed override void WriteBlock(ReadOnlySpan<double> scaling, Span<double> diagonal, Span<double> entries)
    {
        (-1 * Triple.Of(scaling)).CopyTo(diagonal);
        (-1 * Triple.Of(scaling[3..])).CopyTo(entries);
    }

    // The second-order term is -f'''[dz, f''⁻¹ ds] / 2.
    [MethodImpl(Hot)]
    public sealed override void Aim(Span<double> scaling, in ConeStep step, double mu, double share, Span<double> aim)
    {
        var at = new Derivatives(scaling[15], Triple.Of(scaling[6..]), new(Triple.Of(scaling[9..]), Triple.Of(scaling[12..])));
        (Triple z, Triple a) = (Triple.Of(step.Z), Triple.Of(step.Dz));
        Triple b = Solve(at, z, Triple.Of(step.Ds)), inverse = Inverse(z), bentA = at.Curvature * a, bentB = at.Curvature * b;
        double unit = 1 / at.Value, alongA = unit * at.Slope.Dot(a), alongB = unit * at.Slope.Dot(b);
        Triple third = (unit * ((alongA * bentB) + (alongB * bentA) - Third(at, z, a, b)
            + (((unit * a.Dot(bentB)) - (2 * alongA * alongB)) * at.Slope))) - (2 * weights * inverse * (inverse * a) * (inverse * b));
        third = double.IsFinite(third.X + third.Y + third.Z) ? third : default;
        ((mu * Descent(at, z)) - Triple.Of(step.S) + (share / 2 * third)).CopyTo(aim);
    }

    [MethodImpl(Hot)]
    public sealed override double Reach(in ConeStep step, double length)
    {
        (Triple s, Triple z, Triple ds, Triple dz) = (Triple.Of(step.S), Triple.Of(step.Z), Triple.Of(step.Ds), Triple.Of(step.Dz));
        for (double cut = 0.01; length > 1e-12 && !(IsInside(s + (length * ds)) && IsInsideDual(z + (length * dz)));)
        {
            (length, cut) = (length * (1 - cut), Math.Min(1.5 * cut, 0.2));
        }

        return length;
    }

    protected abstract bool IsInside(Triple s);

    protected abstract bool IsInsideDual(Triple z);

    /// <summary>The z for which -∇f(z) = s.</summary>
    protected abstract Triple Conjugate(Triple s);

    protected abstract Derivatives Differentiate(Triple z);

    /// <summary>ψ'''(z)[a, b].</summary>
    protected abstract Triple Third(in Derivatives at, Triple z, Triple a, Triple b);

    [MethodImpl(Inline)]
    private Triple Inverse(Triple z) => new(1 / z.X, weights.Y > 0 ? 1 / z.Y : 0, weights.Z > 0 ? 1 / z.Z : 0);

    // -∇f.
    [MethodImpl(Inline)]
    private Triple Descent(in Derivatives at, Triple z) => (1 / at.Value * at.Slope) + (weights * Inverse(z));

    // f'' less its largest term, ∇ψ∇ψ' / ψ².
    [MethodImpl(Inline)]
    private SymmetricTriple Rest(in Derivatives at, Triple z) =>
        (-1 / at.Value * at.Curvature) + new SymmetricTriple(weights * Inverse(z) * Inverse(z), default);

    // f''⁻¹ r, in a basis with two vectors across ∇ψ, so that the largest term does not round the others away.
    [MethodImpl(Hot)]
    private Triple Solve(in Derivatives at, Triple z, Triple r)
    {
        Triple g = at.Slope;
        int k = weights.Y == 0 || Math.Abs(g.Y * z.Y) > Math.Abs(g.X * z.X) ? 1 : 0;
        Triple last = Triple.Unit(k), p = Triple.Unit(1 - k) - (g[1 - k] / g[k] * last), q = Triple.Unit(2) - (g.Z / g[k] * last);
        SymmetricTriple rest = Rest(at, z);
        (Triple bentP, Triple bentQ) = (rest * p, rest * q);
        double pp = p.Dot(bentP), pq = q.Dot(bentP) / pp, pl = bentP[k] / pp;
        double qq = q.Dot(bentQ) - (pq * pq * pp), ql = (bentQ[k] - (pq * pl * pp)) / qq;
        double ll = rest.Diagonal[k] + (g[k] / at.Value * (g[k] / at.Value)) - (pl * pl * pp) - (ql * ql * qq);
        double first = p.Dot(r), second = q.Dot(r) - (pq * first), third = (r[k] - (pl * first) - (ql * second)) / ll;
        second = (second / qq) - (ql * third);
        return (((first / pp) - (pq * second) - (pl * third)) * p) + (second * q) + (third * last);
    }

    /// <summary>ψ, and its first two derivatives.</summary>
    protected readonly record struct Derivatives(double Value, Triple Slope, SymmetricTriple Curvature);
}
