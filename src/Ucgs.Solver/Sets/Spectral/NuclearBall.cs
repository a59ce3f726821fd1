namespace Ucgs.Sets;

/// <summary>The row-major matrices whose singular values add up to at most r: the convex stand-in for low rank.</summary>
/// <param name="rows">The rows of the matrix variable.</param>
/// <param name="columns">Its columns.</param>
/// <param name="radius">r, not negative.</param>
/// <param name="oracle">How the top singular vectors are found. The shorter side counts as the order.</param>
/// <param name="center">What is added to every point; zero if empty.</param>
public sealed class NuclearBall(int rows, int columns, double radius = 1, SpectralOracle oracle = SpectralOracle.Auto, ReadOnlySpan<double> center = default)
    : NormBall(Require.Entries(rows, columns), radius, center), IEstimator, ISpectralRule
{
    private readonly SingularEngine _engine = new(rows, columns, oracle.IsIterativeAt(Math.Min(rows, columns)));

    /// <inheritdoc/>
    public override bool CanProject => true;

    internal override bool IgnoresSigns => false;

    internal override IEstimator? Estimator => _engine.IsIterative ? this : null;

    /// <summary>It works on the Gram matrix of the shorter side.</summary>
    internal PartialProjection Partial { get; } = new(Math.Min(rows, columns));

    private protected override Budget? Budget
    {
        set
        {
            base.Budget = value;
            Partial.NoteOwner(isSolving: value is not null);
        }
    }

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
        WriteTop(vertex);
        FromUnit(vertex);
        return true;
    }

    void ISymmetricPanelMap.Apply(Compute compute, Panel x, Panel destination) =>
        _engine.MultiplyGram(compute, x, destination);

    void ISpectralRule.Shrink(ReadOnlySpan<double> eigenvalues, Span<double> weights)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = _engine.SingularValue(eigenvalues[i]);
        }

        if (Vec.Sum(weights) > Radius)
        {
            Simplex.Project(weights, Radius, atMost: false, weights);
            return;
        }

        // The point may lie inside, where every singular value matters.
        weights.Fill(1);
    }

    private protected override double MinimizeOnUnit(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        _engine.FindTop(Compute, direction, tolerance, out double error);
        WriteTop(vertex);
        return error;
    }

    private protected override double Norm(Span<double> offset) => _engine.NuclearNorm(Compute, offset);

    private protected override void ProjectOffset(Span<double> offset, Span<double> nearest)
    {
        _engine.Load(offset);
        if (Partial.TryProject(Compute, this))
        {
            _engine.Adopt(Compute, Partial.Vectors);
            _engine.Compose(Compute, Partial.Weights, nearest);
            return;
        }

        Span<double> values = _engine.Decompose(Compute);
        if (Vec.Sum(values) <= Radius)
        {
            offset.CopyTo(nearest);
            return;
        }

        Simplex.Project(values, Radius, atMost: false, values);
        Partial.Seed(_engine.ShortVectors, largestFirst: true, rank: values.LastIndexOfAnyExcept(0.0) + 1);
        _engine.Compose(Compute, values, nearest);
    }

    private void WriteTop(Span<double> vertex)
    {
        vertex.Clear();
        _engine.AddTop(-1, vertex);
        Partial.Suggest(_engine.ShortTop);
    }
}
