namespace Ucgs.Objectives;

/// <summary>
/// f(x) = Σ wᵢ (xᵢ - cᵢ)² / 2: the ridge penalty. Add it to a loss with <see cref="WeightedSum"/>. If every weight is
/// positive, its curvature proves a bound however wide the set is.
/// </summary>
public sealed class SquaredPenalty : Objective, ICurvature
{
    private readonly Block _weights, _center, _scratch;
    private long _version;

    /// <summary>Builds the objective.</summary>
    /// <param name="weights">w, none negative. A zero leaves a variable, such as an intercept, unpenalised.</param>
    /// <param name="center">c; zero if empty.</param>
    public SquaredPenalty(ReadOnlySpan<double> weights, ReadOnlySpan<double> center = default)
        : base(weights.IsEmpty ? throw new ArgumentException("It has no entries.", nameof(weights)) : weights.Length)
    {
        (_weights, _center) = (Block.Filled(Dimension, 0), Block.Filled(Dimension, 0));
        _scratch = Block.Allocate(Dimension);
        UpdateWeights(weights);
        UpdateCenter(center.IsEmpty ? _center : center);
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

    /// <summary>Replaces c.</summary>
    /// <param name="center">The new centre.</param>
    public void UpdateCenter(ReadOnlySpan<double> center)
    {
        Require.Finite(center, Dimension);
        BeginCommit();
        center.CopyTo(_center);
    }

    internal override Action Snapshot()
    {
        (double[] weights, double[] center) = (_weights.Span.ToArray(), _center.Span.ToArray());
        return () =>
        {
            UpdateWeights(weights);
            UpdateCenter(center);
        };
    }

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image) =>
        GradientAt(x, image, _scratch, out _);

    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        magnitude = 0;
        Vec.AddScaled(x, -1, _center, gradient);
        Vec.Multiply(gradient, _weights, gradient);
        return Vec.Measure(gradient, _center, x).Slope / 2;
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
