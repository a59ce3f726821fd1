namespace Ucgs.Objectives;

/// <summary>
/// f(x) = Σ wᵢ |x - aᵢ|, whose minimiser is a geometric median. The norm is the Euclidean one, which for a matrix
/// variable is the Frobenius norm, unless it is built by <see cref="Spectral(Matrix, int, int)"/>.
/// </summary>
public sealed class SumOfDistances : Objective
{
    // Nearer than this the squares underflow, and x counts as lying on the anchor.
    private const double Coincident = 1e-140;
    private const int Group = 4;

    private readonly SingularEngine? _spectral;
    private readonly Block _anchor, _difference, _weights;
    private Matrix _anchors;

    /// <summary>Builds the objective for the Euclidean norm.</summary>
    /// <param name="anchors">One anchor a row. Dense row-major storage is the fastest.</param>
    public SumOfDistances(Matrix anchors)
        : this(anchors, [], null)
    {
    }

    /// <summary>Builds the objective for the Euclidean norm, with a weight for each anchor.</summary>
    /// <param name="anchors">One anchor a row. Dense row-major storage is the fastest.</param>
    /// <param name="weights">w, not negative; all 1 if empty.</param>
    public SumOfDistances(Matrix anchors, ReadOnlySpan<double> weights)
        : this(anchors, weights, null)
    {
    }

    private SumOfDistances(Matrix anchors, ReadOnlySpan<double> weights, SingularEngine? spectral)
        : base(Require.NotNull(anchors).Columns)
    {
        (_anchors, _spectral, _weights) = (anchors, spectral, Block.Filled(anchors.Rows, 1));
        (_anchor, _difference) = (Block.Allocate(Dimension), Block.Allocate(spectral is null ? 0 : Dimension));
        if (!weights.IsEmpty)
        {
            UpdateWeights(weights);
        }
    }

    /// <summary>Builds the objective for the spectral norm, the largest singular value of X - Aᵢ.</summary>
    /// <param name="anchors">One anchor a row, each a row-major matrix.</param>
    /// <param name="rows">The rows of the matrix variable.</param>
    /// <param name="columns">Its columns.</param>
    public static SumOfDistances Spectral(Matrix anchors, int rows, int columns) =>
        Spectral(anchors, rows, columns, []);

    /// <summary>Builds the objective for the spectral norm, with a weight for each anchor.</summary>
    /// <param name="anchors">One anchor a row, each a row-major matrix.</param>
    /// <param name="rows">The rows of the matrix variable.</param>
    /// <param name="columns">Its columns.</param>
    /// <param name="weights">w, not negative; all 1 if empty.</param>
    public static SumOfDistances Spectral(Matrix anchors, int rows, int columns, ReadOnlySpan<double> weights) =>
        Require.Entries(rows, columns) == Require.NotNull(anchors).Columns
            ? new(anchors, weights, new SingularEngine(rows, columns, iterative: false))
            : throw new ArgumentException(
                $"Each anchor has {anchors.Columns} entries, but a {rows} x {columns} matrix has {rows * columns}.",
                nameof(anchors));

    /// <summary>Replaces the weights.</summary>
    /// <param name="weights">One for each anchor, finite and not negative.</param>
    public void UpdateWeights(ReadOnlySpan<double> weights)
    {
        Require.NonNegative(weights, _anchors.Rows);
        BeginCommit();
        weights.CopyTo(_weights);
    }

    /// <summary>Replaces the anchors.</summary>
    /// <param name="matrix">A matrix of the same shape, or the present one after you have rewritten its values.</param>
    public void UpdateMatrix(Matrix matrix)
    {
        RequireReplacement(_anchors, matrix);
        BeginCommit();
        (_anchors, HoldsRefusedData) = (matrix, false);
    }

    internal override Action Snapshot()
    {
        double[] weights = _weights.Span.ToArray();
        return SnapshotOfMatrix(() => _anchors, UpdateMatrix) + (() => UpdateWeights(weights));
    }

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image) => Sum(x, default);

    internal override double GradientAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        magnitude = 0;
        gradient.Clear();
        return Sum(x, gradient);
    }

    [MethodImpl(Hot)]
    private double Sum(ReadOnlySpan<double> x, Span<double> gradient)
    {
        (double sum, double lost, double coincident) = (0, 0, 0);
        Span<double> distances = stackalloc double[Group];
        for (int first = 0, count; first < _anchors.Rows; first += count)
        {
            count = _spectral is null && _anchors is DenseMatrix { IsColumnMajor: false } ? Math.Min(Group, _anchors.Rows - first) : 1;
            ReadOnlySpan<double> anchors = count == 1 ? _anchors.ReadRow(first, _anchor) : _anchors.Values.Span.Slice(first * Dimension, count * Dimension);
            ReadOnlySpan<double> weights = _weights.Slice(first, count);
            if (_spectral is null)
            {
                AddEuclidean(x, anchors, weights, distances[..count], gradient);
            }
            else
            {
                distances[0] = AddSpectral(_spectral, x, anchors, weights[0], gradient);
            }

            for (int i = 0; i < count; i++)
            {
                // Compensated, since a plain sum of many distances would lose more than the certificate allows for.
                double corrected = (weights[i] * distances[i]) - lost, next = sum + corrected;
                (sum, lost) = (next, next - sum - corrected);
                coincident += distances[i] > Coincident ? 0 : weights[i];
            }
        }

        // Each anchor under x may add any vector as long as its weight. Take those that shorten the subgradient most.
        if (coincident > 0 && _spectral is null && Vec.Norm(gradient) is var length and > 0)
        {
            Vec.Scale(gradient, Math.Max(0, 1 - (coincident / length)), gradient);
        }

        return sum;
    }

    // The anchors are still in cache when their unit vectors are added.
    private static void AddEuclidean(
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> anchors,
        ReadOnlySpan<double> weights,
        Span<double> distances,
        Span<double> gradient)
    {
        DenseRows.DistancesSquared(anchors, x, distances);
        for (int i = 0; i < distances.Length; i++)
        {
            distances[i] = Math.Sqrt(distances[i]);
            if (!gradient.IsEmpty && distances[i] > Coincident)
            {
                Vec.AddScaledDifference(
                    gradient, weights[i] / distances[i], x, anchors.Slice(i * x.Length, x.Length), gradient);
            }
        }
    }

    private double AddSpectral(SingularEngine engine, ReadOnlySpan<double> x, ReadOnlySpan<double> anchor,
        double weight, Span<double> gradient)
    {
        Vec.AddScaled(x, -1, anchor, _difference);
        double distance = engine.FindTop(Compute, _difference, tolerance: 0, out _);
        if (!gradient.IsEmpty && distance > 0)
        {
            engine.AddTop(weight, gradient);
        }

        return distance;
    }
}
