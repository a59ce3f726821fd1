namespace Ucgs.Conic;

/// <summary>
/// {xᵃ yᵇ ≥ |z|, x, y ≥ 0}, with a + b = 1. Its dual is {ψ = φ - w² ≥ 0, u, v ≥ 0}, with φ = (u / a)²ᵃ (v / b)²ᵇ.
/// </summary>
internal sealed class PowerCone(double a) : NonsymmetricCone(weights: new(1 - a, a, 0), center: new(1.2, 1.2, 0))
{
    private double B => 1 - a;

    public override bool Contains(ReadOnlySpan<double> s, ReadOnlySpan<double> forgiven) =>
        (s[0] + forgiven[0], s[1] + forgiven[1]) is ( >= 0 and var x, >= 0 and var y) && Mean(x, y) >= Math.Abs(s[2]) - forgiven[2];

    public override void AdmitDual(Span<double> z)
    {
        (z[0], z[1]) = (Math.Max(z[0], 0), Math.Max(z[1], 0));
        double room = Mean(z[0] / a, z[1] / B) * (1 - (16 * Ulp));
        z[2] = Math.Clamp(z[2], -room, room);
    }

    protected override bool IsInside(Triple s) => s.X > 0 && s.Y > 0 && Mean(s.X, s.Y) > Math.Abs(s.Z);

    protected override bool IsInsideDual(Triple z) => z.X > 0 && z.Y > 0 && Mean(z.X / a, z.Y / B) > Math.Abs(z.Z);

    // With q = ψ / φ = 1 - exp(-m), it comes to m + 2a log(1 + bq / 2a) + 2b log(1 + aq / 2b) = 2 log(xᵃ yᵇ / |z|).
    // The left side is concave, so Newton's method rises to the root.
    protected override Triple Conjugate(Triple s)
    {
        double depth = Math.Min(2 * Math.Log(Mean(s.X, s.Y) / Math.Abs(s.Z)), 100), m = depth / 2;
        (double first, double second, double q) = (B / (2 * a), a / (2 * B), Share(m));
        for (double step = m; step > 1e-6 * m; q = Share(m += step))
        {
            double left = m + (2 * a * ExponentialCone.Log1p(first * q)) + (2 * B * ExponentialCone.Log1p(second * q));
            step = (depth - left) / (1 + ((1 - q) * ((B / (1 + (first * q))) + (a / (1 + (second * q))))));
        }

        double u = ((2 * a / q) + B) / s.X, v = ((2 * B / q) + a) / s.Y, mean = Mean(u / a, v / B);
        return new Triple(u, v, -s.Z * mean * mean * q / 2);

        static double Share(double m) => m < 1e-5 ? m * (1 - (m / 2) + (m * m / 6)) : 1 - Math.Exp(-m);
    }

    protected override Derivatives Differentiate(Triple z)
    {
        double mean = Mean(z.X / a, z.Y / B), phi = mean * mean, p = 2 * a / z.X, q = 2 * B / z.Y;
        var curvature = new SymmetricTriple(new(phi * p * (p - (1 / z.X)), phi * q * (q - (1 / z.Y)), -2), new(phi * p * q, 0, 0));
        return new((mean - z.Z) * (mean + z.Z), new(phi * p, phi * q, -2 * z.Z), curvature);
    }

    protected override Triple Third(in Derivatives at, Triple z, Triple first, Triple second)
    {
        (Triple diagonal, double mixed) = (at.Curvature.Diagonal, at.Curvature.Below.X);
        (double uuu, double uuv) = (diagonal.X * ((2 * a) - 2) / z.X, mixed * ((2 * a) - 1) / z.X);
        (double vvv, double uvv) = (diagonal.Y * ((2 * B) - 2) / z.Y, mixed * ((2 * B) - 1) / z.Y);
        (double uu, double uv, double vv) = (first.X * second.X, (first.X * second.Y) + (first.Y * second.X), first.Y * second.Y);
        return new Triple((uuu * uu) + (uuv * uv) + (uvv * vv), (uuv * uu) + (uvv * uv) + (vvv * vv), 0);
    }

    private double Mean(double x, double y) => x == 0 || y == 0 ? 0 : y * Math.Pow(x / y, a);
}
