namespace Ucgs.Polytopes;

/// <summary>Scaled rows and bounds, and the one measure of how far a point breaks them.</summary>
/// <param name="Rows">The rows, each with its largest coefficient in [1, 2).</param>
/// <param name="Lower">The lower bounds.</param>
/// <param name="Upper">The upper bounds.</param>
/// <param name="Floors">The least size that each entry counts as, so that a row of zeros may still round.</param>
internal sealed record Region(Row[] Rows, double[] Lower, double[] Upper, double[] Floors)
{
    /// <summary>The share of its terms by which a row may be broken in a polytope that is not called empty.</summary>
    public const double Rounding = 1e-12;

    // No coefficient has the digits to close a polytope this many times beyond all of its limits and bounds.
    private const double HorizonFactor = 1L << 56;

    public int Dimension => Lower.Length;

    public static double Reach(double lower, double upper) => Math.Max(Math.Abs(lower), Math.Abs(upper));

    /// <summary>How far out a variable with no bound is followed.</summary>
    public double Horizon() => HorizonFactor *
        Rows.Select(row => row.Limit).Concat(Lower).Concat(Upper).Where(double.IsFinite).Append(1).Max(Math.Abs);

    /// <summary>The part within a distance of a point, along every axis.</summary>
    public Region Around(double[] centre, double radius) => this with
    {
        Lower = [.. Lower.Select((bound, j) => Math.Max(bound, centre[j] - radius))],
        Upper = [.. Upper.Select((bound, j) => Math.Min(bound, centre[j] + radius))],
    };

    public double[] Clamp(double[] x) => [.. x.Select((value, j) => Math.Clamp(value, Lower[j], Upper[j]))];

    /// <summary>The largest violation of a row, as a share of that row's terms at the point.</summary>
    public double Violation(ReadOnlySpan<double> x)
    {
        double worst = 0;
        foreach (Row row in Rows)
        {
            double violation = row.Violation(row.Excess(x).Value);
            worst = violation == 0 ? worst : Math.Max(worst, violation / row.Size(x, Floors));
        }

        return worst;
    }

    public bool Contains(ReadOnlySpan<double> x, double tolerance)
    {
        for (int j = 0; j < x.Length; j++)
        {
            double nearest = Math.Clamp(x[j], Lower[j], Upper[j]), size = Math.Max(Reach(x[j], nearest), Floors[j]);
            if (!double.IsFinite(x[j]) || Math.Abs(x[j] - nearest) > tolerance * size)
            {
                return false;
            }
        }

        return Violation(x) <= tolerance;
    }
}
