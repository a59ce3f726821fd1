namespace Ucgs.Kernels;

/// <summary>
/// Finds a vector whose Rayleigh quotient is provably near the smallest eigenvalue. A Lanczos residual only shows that
/// some eigenvalue is near, so an estimate is accepted when the matrix shifted just below it has a Cholesky factor.
/// Otherwise the direct routine answers. Matrices are scaled by the caller to entries of at most about 1.
/// </summary>
internal sealed class SmallestEigenSearch(int order, bool iterative)
{
    // Below this share of the matrix's norm, Lanczos and the proof cost more than the direct routine.
    private const double FinestIterativeTolerance = 1e-9;

    private readonly Lanczos? _lanczos = iterative ? new Lanczos(order) : null;
    private readonly Block _direct = Block.Allocate(order), _shifted = Block.Allocate(iterative ? (long)order * order : 0);

    public SymmetricEigen Eigen { get; } = new(order);

    public bool IsIterative => _lanczos is not null;

    /// <summary>The unit vector that was last found.</summary>
    public Span<double> Vector => _lanczos is null ? _direct : _lanczos.Vector;

    public void Forget() => _lanczos?.Forget();

    /// <summary>Finds a vector with no proof. Only for an iterative search.</summary>
    public double Estimate<TMap>(TMap map, double tolerance)
        where TMap : ISymmetricMap, allows ref struct => _lanczos!.Estimate(map, Math.Max(tolerance, 1e-13)).Value;

    public double Estimate(ReadOnlySpan<double> symmetric, double tolerance) => Estimate(new DenseMap(symmetric), tolerance);

    /// <summary>Finds a vector, and returns its Rayleigh quotient with a bound on how far that lies above the smallest eigenvalue.</summary>
    public (double Value, double Error) Prove(Compute compute, ReadOnlySpan<double> symmetric, double tolerance)
    {
        double norm = Vec.Norm(symmetric), rounding = (4 + Math.Sqrt(order)) * Ulp * norm;
        if (_lanczos is not null && tolerance > FinestIterativeTolerance * norm)
        {
            (double value, double residual) = _lanczos.Estimate(new DenseMap(symmetric), tolerance / 2);
            double margin = 0.9 * Math.Clamp(2 * residual, FinestIterativeTolerance * norm, tolerance), trace = 0;
            symmetric.CopyTo(_shifted);
            for (int i = 0; i < order; i++)
            {
                trace += _shifted[i * (order + 1)] -= value - margin;
            }

            // A factorisation that runs through is exact for a matrix within (n + 1) u trace of the one given.
            if (Cholesky.TryFactor(compute, order, _shifted))
            {
                return (value, margin + ((order + 1) * Ulp * trace) + rounding);
            }
        }

        double smallest = Eigen.Smallest(compute, symmetric, Vector);
        if (double.IsNaN(smallest))
        {
            Forget();
        }

        return (smallest, rounding);
    }

    private readonly ref struct DenseMap(ReadOnlySpan<double> rows) : ISymmetricMap
    {
        private readonly ReadOnlySpan<double> _rows = rows;

        public void Apply(ReadOnlySpan<double> x, Span<double> destination) => DenseRows.Dot(_rows, x, destination);
    }
}
