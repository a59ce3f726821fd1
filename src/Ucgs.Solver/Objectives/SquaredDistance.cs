namespace Ucgs.Objectives;

/// <summary>
/// f(x) = Σ wᵢ (xᵢ - tᵢ)² / 2. Its minimiser is the point of a set that is nearest to the target t. With t = 0, and
/// added to a loss by <see cref="WeightedSum"/>, it is the ridge penalty.
/// </summary>
public sealed class SquaredDistance : Objective, ICurvature
{
    private readonly Block _weights, _target, _scratch;
    private long _version;

    /// <summary>Builds the objective.</summary>
    /// <param name="target">t. For a matrix variable, the matrix row after row.</param>
    /// <param name="weights">
    /// w, not negative; all 1 if empty. A zero leaves a variable, such as an intercept, free.
    /// </param>
    public SquaredDistance(ReadOnlySpan<double> target, ReadOnlySpan<double> weights = default)
        : base(target.IsEmpty ? throw new ArgumentException("It has no entries.", nameof(target)) : target.Length)
    {
        (_target, _weights, _scratch) =
            (Block.Allocate(Dimension), Block.Filled(Dimension, 1), Block.Allocate(Dimension));
        UpdateTarget(target);
        UpdateWeights(weights.IsEmpty ? _weights : weights);
    }

    internal override bool IsSmooth => true;

    double ICurvature.ProductCost => Dimension;

    bool ICurvature.IsDiagonal => true;

    long? ICurvature.Version => _version;

    /// <summary>Replaces w.</summary>
    /// <param name="weights">None negative.</param>
    public void UpdateWeights(ReadOnlySpan<double> weights)
    {
        Require.NonNegative(weights, Dimension);
        BeginCommit();
        _version += weights.SequenceEqual(_weights) ? 0 : 1;
        weights.CopyTo(_weights);
    }

    /// <summary>Replaces t.</summary>
    /// <param name="target">The new target.</param>
    public void UpdateTarget(ReadOnlySpan<double> target)
    {
        Require.Finite(target, Dimension);
        BeginCommit();
        target.CopyTo(_target);
    }

    internal override Action Snapshot()
    {
        (double[] weights, double[] target) = (_weights.Span.ToArray(), _target.Span.ToArray());
        return () =>
        {
            UpdateWeights(weights);
            UpdateTarget(target);
        };
    }

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image) =>
        GradientAt(x, image, _scratch, out _);

    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        magnitude = 0;
        Vec.AddScaled(x, -1, _target, gradient);
        Vec.Multiply(gradient, _weights, gradient);
        return Vec.Measure(gradient, _target, x).Slope / 2;
    }

    double ICurvature.BlockCost(int variables) => variables;

    void ICurvature.Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
    }

    void ICurvature.AddDiagonal(double factor, Span<double> diagonal) =>
        Vec.AddScaled(diagonal, factor, _weights, diagonal);

    void ICurvature.AddDiagonalBelow(double factor, Span<double> diagonal) =>
        Vec.AddScaled(diagonal, factor, _weights, diagonal);

    void ICurvature.AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        Vec.Multiply(_weights, direction, _scratch);
        Vec.AddScaled(product, factor, _scratch, product);
    }

    void ICurvature.AddBlock(double factor, Selection selection, Span<double> hessian) =>
        selection.AddDiagonal(_weights, factor, hessian);
}
