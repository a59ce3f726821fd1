namespace Ucgs.Objectives;

/// <summary>
/// f(x) = the mean of the worst 1 - α of the losses -rᵢ'x, where scenario i has the returns rᵢ: the expected shortfall.
/// A scenario that straddles the quantile counts in part.
/// </summary>
public sealed class ConditionalValueAtRisk : Objective, IKinked
{
    private readonly MatrixOperator _returns;
    private readonly CenteredGram _smoothed;
    private readonly int _scenarios;

    // f is the most that -u'Rx can be for 0 ≤ uᵢ ≤ capᵢ = pᵢ / (1 - α) with Σ uᵢ = 1. The slopes are -u.
    private readonly Block _probabilities, _caps, _slopes, _keys, _zeros, _columnSizes, _scratch;

    /// <summary>Builds the objective.</summary>
    /// <param name="returns">One scenario a row, and one asset a column. For a table of losses, negate it.</param>
    /// <param name="level">α, at least 0 and below 1. At 0.95 the worst twentieth is averaged.</param>
    /// <param name="probabilities">The scenarios' weights, which are scaled to add up to 1; equal if empty.</param>
    public ConditionalValueAtRisk(Matrix returns, double level, ReadOnlySpan<double> probabilities = default)
        : base(Require.NotNull(returns).Columns, returns.Rows)
    {
        (_returns, _scenarios) = (new MatrixOperator(returns), returns.Rows);
        _smoothed = new CenteredGram(new Gram(this));
        (_caps, _slopes, _keys) = Block.Allocate(_scenarios, _scenarios, _scenarios);
        (_probabilities, _zeros) = (Block.Filled(_scenarios, 1), Block.Filled(_scenarios, 0));
        (_columnSizes, _scratch) = (Block.Allocate(Dimension), Block.Allocate(Dimension));
        MeasureColumns();
        UpdateLevel(level);
        UpdateProbabilities(probabilities.IsEmpty ? _probabilities : probabilities);
    }

    /// <summary>α.</summary>
    public double Level { get; private set; }

    /// <inheritdoc/>
    public override double KnownLowerBound => double.NegativeInfinity;

    int IKinked.Count => _scenarios;

    ICurvature IKinked.Smoothed => _smoothed;

    Span<double> IKinked.BarrierDiagonal => _smoothed.Weights;

    ReadOnlySpan<double> IKinked.Corners => _zeros;

    double? IKinked.SlopeTotal => -1;

    /// <summary>Replaces α.</summary>
    /// <param name="level">At least 0, and below 1.</param>
    public void UpdateLevel(double level)
    {
        if (level is not (>= 0 and < 1))
        {
            throw new ArgumentOutOfRangeException(nameof(level), level, "It must be at least 0, and below 1.");
        }

        BeginCommit();
        Level = level;
        WriteCaps();
    }

    /// <summary>Replaces the scenarios' weights.</summary>
    /// <param name="probabilities">One for each scenario: none negative, and not all zero.</param>
    public void UpdateProbabilities(ReadOnlySpan<double> probabilities)
    {
        Require.Weights(probabilities, _scenarios);
        BeginCommit();
        probabilities.CopyTo(_probabilities);
        WriteCaps();
    }

    /// <summary>Replaces the returns.</summary>
    /// <param name="matrix">A matrix of the same shape, or the present one after you have rewritten its values.</param>
    public void UpdateMatrix(Matrix matrix)
    {
        RequireReplacement(_returns.Matrix, matrix);
        BeginCommit();
        _returns.Load(matrix);
        HoldsRefusedData = false;
        MeasureColumns();
    }

    internal override Action Snapshot()
    {
        (double level, double[] probabilities) = (Level, _probabilities.Span.ToArray());
        return SnapshotOfMatrix(() => _returns.Matrix, UpdateMatrix)
            + (() => UpdateLevel(level))
            + (() => UpdateProbabilities(probabilities));
    }

    internal override void Lift(ReadOnlySpan<double> x, Span<double> image) => _returns.Multiply(Compute, x, image);

    // Leaves the slopes. Scenarios that tie at the quantile share what the worse ones leave, in proportion.
    [MethodImpl(Hot)]
    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        if (!Vec.IsFinite(image))
        {
            return double.NaN;
        }

        Span<double> caps = _caps, slopes = _slopes;
        image.CopyTo(_keys);
        caps.CopyTo(slopes);
        double quantile = WeightedQuantile.Find(_keys, slopes, mass: 1), tied = 0;
        var left = new CompensatedSum(1);
        for (int i = 0; i < image.Length; i++)
        {
            if (image[i] <= quantile)
            {
                tied += image[i] == quantile ? caps[i] : 0;
                left.Add(image[i] == quantile ? 0 : -caps[i]);
            }
        }

        double share = tied > 0 ? Math.Clamp(left.Value / tied, 0, 1) : 0;
        for (int i = 0; i < image.Length; i++)
        {
            slopes[i] = image[i] < quantile ? -caps[i] : image[i] == quantile ? -share * caps[i] : 0;
        }

        return Vec.Dot(slopes, image);
    }

    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        double value = ValueAt(x, image);
        _returns.MultiplyTransposed(Compute, _slopes, gradient);
        magnitude = Vec.AbsoluteDot(_columnSizes, x);
        return value;
    }

    void IKinked.WriteSlopes(Span<double> least, Span<double> most)
    {
        Vec.Scale(_caps, -1, least);
        most.Clear();
    }

    ReadOnlySpan<double> IKinked.Predictions(ReadOnlySpan<double> x, ReadOnlySpan<double> image) => image;

    void IKinked.AddTransposed(ReadOnlySpan<double> slopes, Span<double> gradient) =>
        _smoothed.Gram.AddTransposed(1, slopes, gradient);

    // No scenario can take more than the whole, so a cap above 1 says no more than 1 does.
    private void WriteCaps()
    {
        Vec.Divide(_probabilities, Vec.Sum(_probabilities), _caps);
        foreach (ref double cap in _caps.Span)
        {
            cap = Math.Min(cap / (1 - Level), 1);
        }
    }

    // The largest magnitude in each column bounds the terms that cancel in a hedged return.
    private void MeasureColumns()
    {
        _columnSizes.Span.Clear();
        for (int i = 0; i < _scenarios; i++)
        {
            Vec.Absolute(_returns.Matrix.ReadRow(i, _scratch), _scratch);
            Vec.Greater(_columnSizes, _scratch, _columnSizes);
        }
    }

    private sealed class Gram(ConditionalValueAtRisk owner) : GramCurvature(owner._returns)
    {
        protected override Compute Compute => owner.Compute;

        // The barrier writes the weights.
        public override void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
        {
        }
    }
}
