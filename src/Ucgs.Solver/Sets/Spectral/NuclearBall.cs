namespace Ucgs.Sets;

/// <summary>The row-major matrices whose singular values add up to at most r: the convex stand-in for low rank.</summary>
/// <param name="rows">The rows of the matrix variable.</param>
/// <param name="columns">Its columns.</param>
/// <param name="radius">r, not negative.</param>
/// <param name="oracle">How the top singular vectors are found. The shorter side counts as the order.</param>
/// <param name="center">What is added to every point; zero if empty.</param>
public sealed class NuclearBall(int rows, int columns, double radius = 1, SpectralOracle oracle = SpectralOracle.Auto, ReadOnlySpan<double> center = default)
    : NormBall(Require.Entries(rows, columns), radius, center), IEstimator
{
    private readonly SingularEngine _engine = new(rows, columns, oracle.IsIterativeAt(Math.Min(rows, columns)));

    /// <inheritdoc/>
    public override bool CanProject => true;

    internal override IEstimator? Estimator => _engine.IsIterative ? this : null;

    /// <summary>Reads a point as a sum of singular value · u · v', largest first. It allocates its result.</summary>
    /// <param name="x">A point of the set.</param>
    /// <param name="threshold">Terms at or below this share of the largest are left out. Those below 1e-7 are inaccurate.</param>
    public IReadOnlyList<SpectralFactor> Factor(ReadOnlySpan<double> x, double threshold = 1e-7)
    {
        Require.Finite(x, Dimension);
        Require.Between(threshold, 0, 1);
        ReadOnlySpan<double> values = _engine.Decompose(Compute, x);
        List<SpectralFactor> factors = [];
        for (int i = 0; i < values.Length && values[i] > threshold * values[0]; i++)
        {
            factors.Add(new SpectralFactor(values[i], _engine.Left(i).ToArray(), _engine.Right(i).ToArray()));
        }

        return factors;
    }

    /// <inheritdoc/>
    public override void ForgetWarmStart() => _engine.Forget();

    bool IEstimator.Estimate(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        _engine.EstimateTop(direction, Radius > 0 ? tolerance / Radius : double.PositiveInfinity);
        vertex.Clear();
        _engine.AddTop(-1, vertex);
        FromUnit(vertex);
        return true;
    }

    private protected override double MinimizeOnUnit(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        _engine.FindTop(Compute, direction, tolerance, out double error);
        vertex.Clear();
        _engine.AddTop(-1, vertex);
        return error;
    }

    private protected override double Norm(Span<double> offset) => _engine.NuclearNorm(Compute, offset);

    private protected override void ProjectOffset(Span<double> offset, Span<double> nearest)
    {
        Span<double> values = _engine.Decompose(Compute, offset);
        if (Vec.Sum(values) <= Radius)
        {
            offset.CopyTo(nearest);
            return;
        }

        Simplex.Project(values, Radius, atMost: false, values);
        _engine.Compose(Compute, values, nearest);
    }
}
