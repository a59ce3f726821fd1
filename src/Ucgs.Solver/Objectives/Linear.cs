namespace Ucgs.Objectives;

/// <summary>f(x) = c'x + a constant.</summary>
public sealed class Linear : Objective, ICurvature
{
    private readonly Block _linear;

    /// <summary>Builds the objective.</summary>
    /// <param name="linear">c.</param>
    public Linear(ReadOnlySpan<double> linear)
        : base(linear.IsEmpty ? throw new ArgumentException("It has no entries.", nameof(linear)) : linear.Length)
    {
        _linear = Block.Allocate(Dimension);
        UpdateLinear(linear);
    }

    /// <summary>The constant term: 0 until it is replaced.</summary>
    public double Constant { get; private set; }

    /// <inheritdoc/>
    public override double KnownLowerBound => Vec.IsZero(_linear) ? Constant : double.NegativeInfinity;

    internal override bool IsSmooth => true;

    double ICurvature.ProductCost => Dimension;

    bool ICurvature.IsDiagonal => true;

    long? ICurvature.Version => 0;

    /// <summary>Replaces c.</summary>
    /// <param name="linear">The new coefficients.</param>
    public void UpdateLinear(ReadOnlySpan<double> linear)
    {
        Require.Finite(linear, Dimension);
        BeginCommit();
        linear.CopyTo(_linear);
    }

    /// <summary>Replaces the constant term. It counts towards a relative tolerance.</summary>
    /// <param name="constant">A finite number.</param>
    public void UpdateConstant(double constant)
    {
        Require.Between(constant, double.MinValue, double.MaxValue);
        BeginCommit();
        Constant = constant;
    }

    internal override Action Snapshot()
    {
        (double[] linear, double constant) = (_linear.Span.ToArray(), Constant);
        return (Action)(() => UpdateLinear(linear)) + (() => UpdateConstant(constant));
    }

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image) => Vec.Dot(_linear, x) + Constant;

    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        _linear.Span.CopyTo(gradient);
        magnitude = Vec.AbsoluteDot(_linear, x);
        return ValueAt(x, image);
    }

    // The Hessian is zero, so there is nothing to take and nothing to add.
    double ICurvature.BlockCost(int variables) => 0;

    void ICurvature.Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
    }

    void ICurvature.AddDiagonal(double factor, Span<double> diagonal)
    {
    }

    void ICurvature.AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
    }

    void ICurvature.AddBlock(double factor, Selection selection, Span<double> hessian)
    {
    }
}
