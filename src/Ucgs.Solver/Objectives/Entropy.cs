using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Ucgs.Objectives;

/// <summary>
/// f(x) = Σ xᵢ log(xᵢ / qᵢ), with 0 log 0 = 0, and infinite if an entry is negative. On a simplex it is the
/// Kullback-Leibler divergence from the prior q or, with no prior, the negated entropy. The set must have a point whose
/// entries are all positive.
/// </summary>
public sealed class Entropy : Objective, ICurvature, IDomain
{
    private const double MostCurvature = 1e150;

    // Padded to whole cache lines, with entries of zero weight.
    private readonly Block _prior, _counted, _slopes;
    private readonly Block _diagonal;

    /// <summary>Builds the objective.</summary>
    /// <param name="dimension">The number of variables.</param>
    /// <param name="prior">q, all positive; all 1 if empty.</param>
    public Entropy(int dimension, ReadOnlySpan<double> prior = default)
        : base(dimension)
    {
        long padded = Block.Padded(dimension);
        (_prior, _counted, _slopes) = (Block.Filled(padded, 1), Block.Filled(padded, 0), Block.Filled(padded, 0));
        _diagonal = Block.Filled(dimension, 0);
        _counted.Slice(0, dimension).Fill(1);
        UpdatePrior(prior.IsEmpty ? Prior : prior);
    }

    /// <inheritdoc/>
    /// <remarks>Each term is least at xᵢ = qᵢ / e.</remarks>
    public override double KnownLowerBound => -Vec.Sum(Prior) / Math.E * (1 + 1e-12);

    internal override bool IsSmooth => true;

    double ICurvature.ProductCost => 20.0 * Dimension;

    bool ICurvature.IsDiagonal => true;

    private Span<double> Prior => _prior.Slice(0, Dimension);

    /// <summary>Replaces q.</summary>
    /// <param name="prior">One positive number for each variable. They need not add up to 1.</param>
    public void UpdatePrior(ReadOnlySpan<double> prior)
    {
        Require.Finite(prior, Dimension);
        if (Vec.IndexOfMin(prior) is var least && prior[least] <= 0)
        {
            throw Require.Entry(prior, least, "be positive", nameof(prior));
        }

        BeginCommit();
        prior.CopyTo(_prior);
    }

    internal override Action Snapshot()
    {
        double[] prior = Prior.ToArray();
        return () => UpdatePrior(prior);
    }

    internal override double NaturalScale() => Vec.Sum(Prior);

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image) => Sum(x, out _);

    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        double value = Sum(x, out magnitude);
        _slopes.Slice(0, Dimension).CopyTo(gradient);
        return value;
    }

    void IDomain.PointInward(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> direction)
    {
        for (int i = 0; i < x.Length; i++)
        {
            direction[i] = x[i] > 0 ? 0 : -1;
        }
    }

    double ICurvature.BlockCost(int variables) => variables;

    [MethodImpl(Hot)]
    void ICurvature.Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        Span<double> diagonal = _diagonal;
        for (int i = 0; i < x.Length; i++)
        {
            diagonal[i] = 1 / double.MaxNative(x[i], 1 / MostCurvature);
        }
    }

    void ICurvature.AddDiagonal(double factor, Span<double> diagonal) =>
        Vec.AddScaled(diagonal, factor, _diagonal, diagonal);

    void ICurvature.AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        Span<double> scratch = _slopes.Slice(0, Dimension);
        Vec.Multiply(_diagonal, direction, scratch);
        Vec.AddScaled(product, factor, scratch, product);
    }

    void ICurvature.AddBlock(double factor, Selection selection, Span<double> hessian) =>
        selection.AddDiagonal(_diagonal, factor, hessian);

    // The sum reads each entry before it writes its slope, so one span serves for both.
    private double Sum(ReadOnlySpan<double> x, out double magnitude)
    {
        x.CopyTo(_slopes);
        return LossSum<Divergence>.Run(Compute, default, _slopes, _prior, _counted, _slopes, out magnitude);
    }

    private readonly struct Divergence : ILoss
    {
        [MethodImpl(Inline)]
        public static Lanes Magnitude(Lanes prediction, Lanes target, Lanes loss, Lanes slope) =>
            Vector256.Abs(loss) + Vector256.Abs(prediction);

        [MethodImpl(Inline)]
        public Lanes Evaluate(Lanes prediction, Lanes target, out Lanes slope)
        {
            Lanes ratio = prediction / target, inside = Vector256.GreaterThan(ratio, Lanes.Zero);
            Lanes logarithm = Vector256.Log(Vector256.ConditionalSelect(inside, ratio, Lanes.One));
            slope = Vector256.ConditionalSelect(inside, logarithm + Lanes.One, All(double.NegativeInfinity));
            Lanes negative = Vector256.LessThan(prediction, Lanes.Zero);
            return Vector256.ConditionalSelect(negative, All(double.PositiveInfinity), prediction * logarithm);
        }
    }
}
