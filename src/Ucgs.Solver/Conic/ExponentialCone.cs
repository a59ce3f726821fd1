namespace Ucgs.Conic;

/// <summary>The closure of {y exp(x / y) ≤ z, y > 0}. Its dual is that of {ψ = v - u + u log(-u / w) ≥ 0, u &lt; 0 &lt; w}.</summary>
internal sealed class ExponentialCone() : NonsymmetricCone(weights: new(1, 0, 1), center: new(-1, 0.6, 1.3))
{
    public override bool Contains(ReadOnlySpan<double> s, ReadOnlySpan<double> forgiven)
    {
        // y log(z / y) is greatest at y = z / e.
        (double x, double z, double most) = (s[0] - forgiven[0], s[2] + forgiven[2], s[1] + forgiven[1]);
        if (!(z >= 0 && most >= 0))
        {
            return false;
        }

        double y = Math.Clamp(z / Math.E, Math.Max(0, s[1] - forgiven[1]), most);
        return y > 0 ? x <= y * Math.Log(Math.Max(z, double.Epsilon) / y) : x <= 0;
    }

    public override void AdmitDual(Span<double> z)
    {
        double log = Math.Log(-z[0] / z[2]), least = z[0] * (1 - log - (8 * Ulp * (1 + Math.Abs(log))));
        (z[0], z[1], z[2]) = z[0] < 0 && double.IsFinite(least)
            ? (z[0], Math.Max(z[1], least), z[2])
            : (0, Math.Max(z[1], 0), Math.Max(z[2], 0));
    }

    protected override bool IsInside(Triple s) => s.Y > 0 && s.Z > 0 && s.Y * Math.Log(s.Z / s.Y) > s.X;

    protected override bool IsInsideDual(Triple z) => z.X < 0 && z.Z > 0 && z.Y - z.X + (z.X * Math.Log(-z.X / z.Z)) > 0;

    // With u = -1 / (t y), it comes to t + log(1 + t) = log(z / y) - x / y. Newton's method rises to that root.
    protected override Triple Conjugate(Triple s)
    {
        double log = Math.Log(s.Z / s.Y), depth = log - (s.X / s.Y), t = depth / 2;
        for (double step = t; step > 1e-6 * t; t += step)
        {
            step = (depth - t - Log1p(t)) * (1 + t) / (2 + t);
        }

        double u = -1 / (t * s.Y);
        return new Triple(u, (1 / s.Y) + (u * (1 - log + depth - t)), (1 + t) / (t * s.Z));
    }

    protected override Derivatives Differentiate(Triple z)
    {
        double ratio = -z.X / z.Z, log = Math.Log(ratio);
        return new(z.Y - z.X + (z.X * log), new(log, 1, ratio), new(new(1 / z.X, 0, -ratio / z.Z), new(0, -1 / z.Z, 0)));
    }

    protected override Triple Third(in Derivatives at, Triple z, Triple a, Triple b)
    {
        double both = a.Z / z.Z * (b.Z / z.Z);
        return new Triple(both - (a.X / z.X * (b.X / z.X)), 0, ((((a.X * b.Z) + (a.Z * b.X)) / z.Z) - (2 * z.X * both)) / z.Z);
    }

    /// <summary>log(1 + t), with its digits kept for a small t.</summary>
    internal static double Log1p(double t) => 1 + t is var sum && sum == 1 ? t : Math.Log(sum) * t / (sum - 1);
}
