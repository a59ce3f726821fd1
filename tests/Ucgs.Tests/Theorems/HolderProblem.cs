namespace Ucgs.Tests.Theorems;

/// <summary>
/// f(x) = M 2^(ν - 1) |x - c|^(1 + ν) / (1 + ν) over the unit simplex, for a c inside it. Every constant of the paper's
/// theorems is exact: |∇f(x) - ∇f(y)| ≤ M |x - y|^ν, with equality where c is midway between x and y. The optimum is the
/// least smooth point, so the counts follow ν, and it needs every vertex. The solver is not told that f ≥ 0.
/// </summary>
/// <param name="exponent">ν, from 0 to 1.</param>
/// <param name="dimension">The number of variables, at least 2.</param>
internal sealed class HolderProblem(double exponent, int dimension = 12) : IObjective
{
    /// <summary>M. It is not 1, so that a wrong power of it shows.</summary>
    public const double Constant = 3;

    /// <summary>f*.</summary>
    public const double Optimum = 0;

    /// <summary>D.</summary>
    public static double Diameter => Math.Sqrt(2);

    /// <summary>ν.</summary>
    public double Exponent => exponent;

    public int Dimension => dimension;

    /// <summary>The simplex. Its default start, the first vertex, is the farthest from the optimum.</summary>
    public Ucgs.Sets.Simplex Set { get; } = new(dimension);

    /// <summary>c, whose entries are in proportion to 1, √2, √3, ..., so that the oracle meets no ties.</summary>
    public double[] Minimizer { get; } = RootWeights(dimension);

    /// <summary>The main theorem's N_grad, which counts outer iterations.</summary>
    public double GradientBound(double tolerance, double boundSigma = 0) =>
        Math.Ceiling(16 * Math.Pow(Math.Pow(3 + boundSigma, (1 + exponent) / 2) * Constant * Math.Pow(Diameter, 1 + exponent) / tolerance, 2 / (1 + (3 * exponent))));

    /// <summary>The main theorem's N_lin for so many outer iterations.</summary>
    public static double OracleBound(double iterations, double innerSigma = 0) =>
        Math.Ceiling((((3.5 * innerSigma) + 3) * iterations * iterations) + (((3.5 * innerSigma) + 6) * iterations));

    /// <summary>The sliding schedule for these constants: the paper's for ν &lt; 1, and Lan and Zhou's for 1.</summary>
    public Schedule SlidingSchedule() => exponent < 1 ? Schedule.Holder(exponent, Constant, Diameter) : Schedule.LanZhou(Constant, Diameter);

    public double Value(ReadOnlySpan<double> x) => ValueAt(DistanceToMinimizer(x));

    public double ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient)
    {
        double distance = DistanceToMinimizer(x);
        double factor = distance > 0 ? Constant * Math.Pow(2 * distance, exponent - 1) : 0;
        for (int i = 0; i < dimension; i++)
        {
            gradient[i] = factor * (x[i] - Minimizer[i]);
        }

        return ValueAt(distance);
    }

    private static double[] RootWeights(int dimension)
    {
        double[] roots = [.. Enumerable.Range(1, dimension).Select(i => Math.Sqrt(i))];
        double sum = roots.Sum();
        return [.. roots.Select(root => root / sum)];
    }

    private double ValueAt(double distance) => Constant * Math.Pow(2 * distance, 1 + exponent) / (4 * (1 + exponent));

    private double DistanceToMinimizer(ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int i = 0; i < dimension; i++)
        {
            sum += (x[i] - Minimizer[i]) * (x[i] - Minimizer[i]);
        }

        return Math.Sqrt(sum);
    }
}
