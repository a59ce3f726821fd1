using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Ucgs.Objectives;

/// <summary>
/// f(x) = the weighted mean of log Σₖ exp(aᵢ'xₖ) - aᵢ'x(bᵢ): the loss of softmax regression, free of overflow. The
/// variables are x₀, x₁, ..., one run for each class, each as long as a row of A. If there are intercepts, one for each
/// class follows those, so that a <c>ProductSet</c> can leave them free of the coefficients' set. A dense A is copied.
/// </summary>
public sealed class Multinomial : Objective
{
    // Summing in short runs keeps the rounding of a long sum near one ulp.
    private const int RunLength = 64;

    private readonly ClassProducts _products;
    private readonly int _samples, _padded;

    // Each class has a run of samples, padded with samples of zero weight. So has the image.
    private readonly Block _labels, _weights, _slopes;
    private readonly Block _givenWeights, _typical, _terms;

    /// <summary>Builds the objective.</summary>
    /// <param name="matrix">A, one sample a row.</param>
    /// <param name="labels">b: each sample's class, from 0 to one less than the number of classes.</param>
    /// <param name="classes">The number of classes, at least 2.</param>
    /// <param name="weights">w; all 1 if empty.</param>
    /// <param name="hasIntercepts">Whether each class's scores have a constant added.</param>
    public Multinomial(
        Matrix matrix,
        ReadOnlySpan<double> labels,
        int classes,
        ReadOnlySpan<double> weights = default,
        bool hasIntercepts = false)
        : base(
            (Require.NotNull(matrix).Columns + (hasIntercepts ? 1L : 0)) * Require.Between(classes, 2, int.MaxValue),
            classes * ClassProducts.PaddedLength(matrix.Rows))
    {
        (Classes, _samples, _padded) = (classes, matrix.Rows, (int)ClassProducts.PaddedLength(matrix.Rows));
        _products = new ClassProducts(matrix, classes, hasIntercepts);
        (_labels, _weights, _slopes) =
            (Block.Filled(_padded, 0), Block.Filled(_padded, 0), Block.Allocate(ImageLength));
        _givenWeights = Block.Filled(_samples, 1);
        (_typical, _terms) = (Block.Allocate(matrix.Columns), Block.Allocate(matrix.Columns));
        LinearModel.SampleColumns(matrix, _typical, _terms);
        UpdateLabels(labels);
        UpdateWeights(weights.IsEmpty ? _givenWeights : weights);
    }

    /// <summary>The number of classes.</summary>
    public int Classes { get; }

    internal override bool IsSmooth => true;

    internal override ICurvature Curvature => field ??= new SoftmaxCurvature(this, _products);

    internal Compute Kernels => Compute;

    internal bool MayContinue => Budget?.Allows() != false;

    /// <summary>The samples' weights, which add up to 1.</summary>
    internal ReadOnlySpan<double> Weights => _weights;

    /// <summary>Replaces the labels.</summary>
    /// <param name="labels">One class for each row.</param>
    public void UpdateLabels(ReadOnlySpan<double> labels)
    {
        Require.Length(labels, _samples);
        for (int i = 0; i < labels.Length; i++)
        {
            if (!(labels[i] >= 0 && labels[i] < Classes && double.IsInteger(labels[i])))
            {
                throw Require.Entry(labels, i, $"be a class: a whole number from 0 to {Classes - 1}", nameof(labels));
            }
        }

        BeginCommit();
        labels.CopyTo(_labels);
    }

    /// <summary>Replaces the sample weights.</summary>
    /// <param name="weights">One number for each row: none negative, and not all zero.</param>
    public void UpdateWeights(ReadOnlySpan<double> weights)
    {
        double total = Require.Weights(weights, _samples);
        BeginCommit();
        weights.CopyTo(_givenWeights);
        Vec.Divide(weights, total, _weights.Slice(0, _samples));
    }

    /// <summary>Replaces A.</summary>
    /// <param name="matrix">A matrix of the same shape, or the present one after you have rewritten its values.</param>
    public void UpdateMatrix(Matrix matrix)
    {
        RequireReplacement(_products.Matrix, matrix);
        BeginCommit();
        _products.Load(matrix);
        HoldsRefusedData = false;
        LinearModel.SampleColumns(matrix, _typical, _terms);
    }

    internal override Action Snapshot()
    {
        (double[] labels, double[] weights) = (_labels.Slice(0, _samples).ToArray(), _givenWeights.Span.ToArray());
        return SnapshotOfMatrix(() => _products.Matrix, UpdateMatrix)
            + (() => UpdateLabels(labels))
            + (() => UpdateWeights(weights));
    }

    internal override double NaturalScale() => 1;

    internal override void Lift(ReadOnlySpan<double> x, Span<double> image) => _products.Multiply(Compute, x, image);

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image) =>
        SumLosses(image, _slopes, asSlopes: true, out _);

    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        double value = SumLosses(image, _slopes, asSlopes: true, out magnitude);
        _products.MultiplyTransposed(Compute, _slopes, gradient);

        // A column with an offset makes terms in a'x that are far larger than their sum.
        for (int k = 0; k < Classes; k++)
        {
            Vec.Multiply(_typical, x.Slice(k * _terms.Length, _terms.Length), _terms);
            magnitude += Vec.MaxAbsolute(_terms) * Vec.Norm(_slopes.Row(k, _padded));
        }

        return value;
    }

    /// <summary>
    /// Returns the loss, and writes each probability p or, as slopes, each w (p - [the class is the label]).
    /// </summary>
    [MethodImpl(Hot)]
    internal double SumLosses(ReadOnlySpan<double> image, Span<double> destination, bool asSlopes, out double magnitude)
    {
        ReadOnlySpan<Lanes> scores = Cast(image), labels = Cast(_labels), weights = Cast(_weights);
        Span<Lanes> shares = MemoryMarshal.Cast<double, Lanes>(destination);
        (int stride, Lanes total, Lanes run, Lanes terms) = (labels.Length, Lanes.Zero, Lanes.Zero, Lanes.Zero);
        for (int i = 0; i < stride; i++)
        {
            Lanes top = scores[i], own = Lanes.Zero, others = Lanes.Zero, ownShare = Lanes.Zero;
            for (int at = i + stride; at < scores.Length; at += stride)
            {
                top = Vector512.MaxNative(top, scores[at]);
            }

            // The other classes are summed apart from the label, so that a small loss keeps its digits.
            for (int at = i, k = 0; at < scores.Length; at += stride, k++)
            {
                Lanes below = scores[at] - top, isLabel = Vector512.Equals(labels[i], Vector512.Create((double)k));
                shares[at] = Vector512.Exp(below);
                (own, others) = (own + (below & isLabel), others + Vector512.AndNot(shares[at], isLabel));
                ownShare += shares[at] & isLabel;
            }

            Lanes isTop = Vector512.Equals(own, Lanes.Zero), sum = others + ownShare, inverse = Lanes.One / sum;
            Lanes roundedAway = isTop & ((others - (sum - Lanes.One)) * inverse);
            run = Vector512.MultiplyAddEstimate(weights[i], Vector512.Log(sum) + roundedAway - own, run);
            for (int at = i, k = 0; at < scores.Length; at += stride, k++)
            {
                Lanes isLabel = Vector512.Equals(labels[i], Vector512.Create((double)k));
                Lanes slope = weights[i] * inverse * Vector512.ConditionalSelect(isLabel, -others, shares[at]);
                terms += Vector512.Abs(slope * scores[at]);
                shares[at] = asSlopes ? slope : shares[at] * inverse;
            }

            if (i % RunLength == RunLength - 1)
            {
                (total, run) = (total + run, Lanes.Zero);
            }
        }

        magnitude = Vector512.Sum(terms);
        return Vector512.Sum(total + run);
    }

    private static ReadOnlySpan<Lanes> Cast(ReadOnlySpan<double> values) => MemoryMarshal.Cast<double, Lanes>(values);
}
