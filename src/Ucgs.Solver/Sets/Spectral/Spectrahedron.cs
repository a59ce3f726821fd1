namespace Ucgs.Sets;

/// <summary>The positive semidefinite matrices whose trace is r, or at most r.</summary>
/// <param name="order">The number of rows. The dimension is its square.</param>
/// <param name="trace">r, not negative.</param>
/// <param name="constraint">Whether the trace equals r or is at most r.</param>
/// <param name="oracle">How the smallest eigenvector is found.</param>
public sealed class Spectrahedron(int order, double trace = 1, SumConstraint constraint = SumConstraint.Equal, SpectralOracle oracle = SpectralOracle.Auto)
    : SymmetricMatrixSet(order, new Simplex(CheckedOrder(order), Require.NonNegative(trace), constraint), oracle.IsIterativeAt(order)), IEstimator
{
    // From this order a projection costs more than the oracle calls that replace it.
    private const int OracleOnlyFromOrder = 700;

    private readonly bool _atMost = constraint == SumConstraint.AtMost;

    internal override SetHints Hints => new(Order >= OracleOnlyFromOrder ? InnerSolver.ConditionalGradient : InnerSolver.Projection);

    internal override IEstimator? Estimator => Search.IsIterative ? this : null;

    private protected override double Trace => ((Simplex)Spectrum).Radius;

    /// <summary>Replaces r.</summary>
    /// <param name="trace">Not negative.</param>
    public void UpdateTrace(double trace) => ((Simplex)Spectrum).UpdateRadius(Require.NonNegative(trace));

    internal override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        double unit = Load(direction);
        (double value, double error) = Search.Prove(Compute, Symmetric, InUnits(tolerance, unit));
        WriteVertex(value, vertex);
        return error * Trace * unit;
    }

    bool IEstimator.Estimate(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        double unit = Load(direction);
        WriteVertex(Search.Estimate(Symmetric, InUnits(tolerance, unit)), vertex);
        return true;
    }

    private double InUnits(double tolerance, double unit) => unit > 0 && Trace > 0 ? Math.Min(1, tolerance / unit / Trace) : 0;

    private void WriteVertex(double eigenvalue, Span<double> vertex)
    {
        ReadOnlySpan<double> vector = Search.Vector;
        Partial.Suggest(vector);
        double trace = _atMost && eigenvalue > 0 ? 0 : Trace;
        for (int i = 0; i < Order; i++)
        {
            // The trace is applied last, so that mirrored entries are rounded alike.
            Span<double> row = vertex.Slice(i * Order, Order);
            Vec.Scale(vector, vector[i], row);
            Vec.Scale(row, trace, row);
        }
    }
}
