namespace Ucgs.Objectives;

/// <summary>
/// The base of the objectives f(x) = h(Ax), whose matrix holds one sample a row, dense or sparse. A sample's weight
/// multiplies its loss; with no weights, each is 1.
/// </summary>
public abstract partial class LinearModel : Objective
{
    // A blend of residuals that cancels by more than this has too few digits left in its blended gradient.
    private const double MostCancellation = 16;

    private const int SampledRows = 4;

    /// <summary>The cap on a sample's second derivative, which leaves room to multiply by it.</summary>
    private protected const double MostCurvature = 1e250;

    private readonly MatrixOperator _operator;
    private readonly Kind _kind;
    private readonly int _samples, _padded;
    private readonly Block _targets, _givenWeights, _weights, _slopes, _typical, _terms;
    private long _version;

    private protected LinearModel(Matrix matrix, ReadOnlySpan<double> target, ReadOnlySpan<double> weights, Kind kind)
        : base(Require.NotNull(matrix).Columns, Block.Padded(matrix.Rows) + (kind == Kind.Squares ? matrix.Columns + 1L : 0))
    {
        (_operator, _kind, _samples, _padded) = (new MatrixOperator(matrix), kind, matrix.Rows, (int)Block.Padded(matrix.Rows));
        (_targets, _weights, _slopes) = Block.Allocate(_padded, _padded, _padded);
        (_givenWeights, _typical, _terms) = Block.Allocate(_samples, Dimension, Dimension);
        _targets.Span.Clear();
        _weights.Span.Clear();
        _slopes.Span.Clear();
        _givenWeights.Span.Fill(1);
        SampleColumns(matrix, _typical, _terms);
        UpdateTarget(target);
        UpdateWeights(weights.IsEmpty ? _givenWeights : weights);
    }

    private protected enum Kind
    {
        /// <summary>A sum of losses. The image is Ax.</summary>
        Regression,

        /// <summary>A mean of losses, with targets of ±1. The image is Ax.</summary>
        Classification,

        /// <summary>
        /// A function of Σ w r² for r = Ax - b. A'Wr is affine in x too, so the image is r, A'Wr and |r|, and one pass over A
        /// serves a whole iteration. Blending the last gives the size of the residuals that were blended.
        /// </summary>
        Squares,
    }

    private protected MatrixOperator Operator => _operator;

    /// <summary>Each sample's weighted slope, as the last evaluation left it.</summary>
    private protected Span<double> Slopes => _slopes.Slice(0, _samples);

    private protected ReadOnlySpan<double> Targets => _targets;

    private protected ReadOnlySpan<double> Weights => _weights;

    /// <summary>Replaces the right-hand side, or the labels.</summary>
    /// <param name="target">One number for each row.</param>
    public void UpdateTarget(ReadOnlySpan<double> target)
    {
        Require.Finite(target, _samples);
        RequireTarget(target);
        BeginCommit();
        target.CopyTo(_targets);
        for (int i = 0; i < _samples && _kind == Kind.Classification; i++)
        {
            _targets[i] = target[i] > 0 ? 1 : -1;
        }
    }

    /// <summary>Replaces the sample weights.</summary>
    /// <param name="weights">One number for each row: none negative, and not all zero.</param>
    public void UpdateWeights(ReadOnlySpan<double> weights)
    {
        double total = Require.Weights(weights, _samples);
        BeginCommit();
        _version += weights.SequenceEqual(_givenWeights) ? 0 : 1;
        weights.CopyTo(_givenWeights);
        Vec.Divide(weights, _kind == Kind.Classification ? total : 1, _weights.Slice(0, _samples));
    }

    /// <summary>Replaces A.</summary>
    /// <param name="matrix">A matrix of the same shape, or the present one after you have rewritten its values.</param>
    public void UpdateMatrix(Matrix matrix)
    {
        RequireReplacement(_operator.Matrix, matrix);
        BeginCommit();
        _operator.Load(matrix);
        HoldsRefusedData = false;
        _version++;
        SampleColumns(matrix, _typical, _terms);
        NoteMatrix(matrix);
    }

    /// <summary>Writes the mean magnitude of each column over a few rows. An offset shows in any of them.</summary>
    internal static void SampleColumns(Matrix matrix, Span<double> typical, Span<double> scratch)
    {
        int count = Math.Min(SampledRows, matrix.Rows);
        typical.Clear();
        for (int i = 0; i < count; i++)
        {
            Vec.Absolute(matrix.ReadRow((int)((long)i * matrix.Rows / count), scratch), scratch);
            Vec.AddScaled(typical, 1.0 / count, scratch, typical);
        }
    }

    internal sealed override Action Snapshot()
    {
        (double[] target, double[] weights) = (_targets.Slice(0, _samples).ToArray(), _givenWeights.Span.ToArray());
        return SnapshotOfMatrix(() => _operator.Matrix, UpdateMatrix) + (() => UpdateTarget(target)) + (() => UpdateWeights(weights));
    }

    internal sealed override void Lift(ReadOnlySpan<double> x, Span<double> image)
    {
        image[_samples.._padded].Clear();
        if (_kind != Kind.Squares)
        {
            _operator.Multiply(Compute, x, image[.._samples]);
            return;
        }

        _operator.Residual(Compute, x, Targets[.._samples], Weights[.._samples], image[.._samples], image[_padded..^1], _slopes.Slice(0, _samples));
        image[^1] = Math.Sqrt(SumOfSquares(image));
    }

    internal sealed override double SizeOf(ReadOnlySpan<double> image) => Vec.MaxAbsolute(image[.._samples]);

    internal override double NaturalScale() =>
        _kind == Kind.Classification ? 1
        : _kind == Kind.Squares ? OfSquares(SumOfSquares(_targets)).Value
        : ValueAtOrigin();

    internal sealed override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image) =>
        _kind == Kind.Squares ? OfSquares(SumOfSquares(image)).Value : SumLosses(image, _slopes, out _);

    internal sealed override double GradientAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        if (_kind != Kind.Squares)
        {
            double sum = SumLosses(image, _slopes, out magnitude);
            SlopesToGradient(sum, gradient);
            magnitude += PredictionMagnitude(x, image[.._samples], gradient);
            return sum;
        }

        double squares = SumOfSquares(image);
        (double value, double factor) = OfSquares(squares);
        magnitude = factor * (squares + Vec.AbsoluteDot(_slopes, _targets) + CancelledIn(x));
        if (image[^1] > MostCancellation * Math.Sqrt(squares))
        {
            _operator.MultiplyTransposed(Compute, _slopes.Slice(0, _samples), gradient);
            Vec.Scale(gradient, factor, gradient);
        }
        else
        {
            Vec.Scale(image[_padded..^1], factor, gradient);
        }

        return value;
    }

    /// <summary>For <see cref="Kind.Squares"/>: the value at a sum of squares, and the factor that turns A'Wr into the gradient.</summary>
    private protected virtual (double Value, double Factor) OfSquares(double squares) => throw new NotSupportedException();

    /// <summary>For the other kinds: returns h(predictions), and writes its slopes.</summary>
    private protected virtual double SumLosses(ReadOnlySpan<double> predictions, Span<double> slopes, out double magnitude) => throw new NotSupportedException();

    /// <summary>For a smooth loss: replaces each weighted slope by the weighted second derivative.</summary>
    private protected virtual void SlopesToCurvatures(ReadOnlySpan<double> predictions, Span<double> slopes) => throw new NotSupportedException();

    /// <summary>Throws unless finite targets suit the loss. The constructor calls it.</summary>
    private protected virtual void RequireTarget(ReadOnlySpan<double> target)
    {
        if (_kind == Kind.Classification)
        {
            RequireLabels(target);
        }
    }

    /// <summary>Called when an update has replaced the matrix.</summary>
    private protected virtual void NoteMatrix(Matrix matrix)
    {
    }

    /// <summary>What the rounding of the predictions adds to the value's magnitude, given <see cref="Slopes"/>.</summary>
    private protected virtual double PredictionMagnitude(
        ReadOnlySpan<double> x, ReadOnlySpan<double> predictions, ReadOnlySpan<double> gradient) => CancelledIn(x);

    private protected double Sum<TLoss>(TLoss loss, ReadOnlySpan<double> predictions, Span<double> slopes, out double magnitude)
        where TLoss : struct, ILoss => LossSum<TLoss>.Run(Compute, loss, predictions, _targets, _weights, slopes, out magnitude);

    private static void RequireLabels(ReadOnlySpan<double> target)
    {
        double negative = double.NaN;
        for (int i = 0; i < target.Length; i++)
        {
            negative = double.IsNaN(negative) && target[i] is 0 or -1 ? target[i] : negative;
            if (target[i] != 1 && target[i] != negative)
            {
                throw Require.Entry(target, i, "be a label: all of them 0 or 1, or all of them -1 or +1", nameof(target));
            }
        }
    }

    // Outside the domain, and where the slopes overflow, the gradient is infinite. A NaN would end the solve.
    private void SlopesToGradient(double value, Span<double> gradient)
    {
        if (double.IsPositiveInfinity(value))
        {
            gradient.Fill(double.PositiveInfinity);
            return;
        }

        _operator.MultiplyTransposed(Compute, Slopes, gradient);
        if (!Vec.IsFinite(gradient) && !double.IsNaN(value))
        {
            gradient.Fill(double.PositiveInfinity);
        }
    }

    // Leaves w r in the slopes.
    private double SumOfSquares(ReadOnlySpan<double> image)
    {
        Vec.Multiply(image[.._padded], _weights, _slopes);
        return Vec.Dot(image[.._padded], _slopes);
    }

    // The losses read each prediction before they write its slope, so one span serves for both.
    private double ValueAtOrigin()
    {
        _slopes.Span.Clear();
        return Math.Abs(SumLosses(_slopes, _slopes, out _));
    }

    // A column with an offset, such as a time stamp, makes terms in a'x that are far larger than their sum.
    private double CancelledIn(ReadOnlySpan<double> x)
    {
        Vec.Multiply(_typical, x, _terms);
        return Vec.MaxAbsolute(_terms) * Vec.Norm(_slopes);
    }
}
