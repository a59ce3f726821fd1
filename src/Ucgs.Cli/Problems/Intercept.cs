using Ucgs.Cli.Running;
using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Cli.Problems;

/// <summary>
/// A constant that is added to every prediction and is free of the set. A sum of squares loses it by centring. For
/// other losses it is a last variable, in an interval that provably holds an optimal intercept for every point of the
/// set. Either way the optimum, and so the lower bound, are those of the free problem.
/// </summary>
internal sealed class Intercept : IChangeOfVariables
{
    // Far more than the rounding of the sums below.
    private const double Margin = 1e-6;

    // Centring fills a sparse matrix in.
    private const long MostFilledEntries = 1 << 24;

    private readonly Samples _samples;
    private readonly Ranks _ranks;
    private readonly bool _isEliminated;
    private readonly double[] _means;
    private readonly double _meanTarget;
    private double _lower, _upper;

    /// <param name="samples">As they were read.</param>
    /// <param name="isSquares">Whether the loss grows with the weighted sum of squared residuals alone.</param>
    /// <param name="ranks">Those that hold the other samples. All settle on one centre and one interval.</param>
    public Intercept(Samples samples, bool isSquares, Ranks ranks)
    {
        Matrix features = samples.A;
        (_samples, _ranks, _means) = (samples, ranks, new double[features.Columns]);
        _isEliminated = isSquares
            && ranks.All(features is DenseMatrix || (long)features.Rows * features.Columns <= MostFilledEntries);
        bool isCentred = _isEliminated || ranks.All(features is DenseMatrix);
        double total = ranks.Sum(samples.Weights?.Sum() ?? features.Rows);
        if (isCentred && total > 0)
        {
            double[] shares = [.. samples.B.Select((_, row) => WeightOf(row) / total)];
            features.MultiplyTransposed(shares, _means);
            _means = ranks.Sum(_means);
            _meanTarget = _isEliminated ? ranks.Sum(shares.Zip(samples.B, (share, b) => share * b).Sum()) : 0;
        }

        Matrix = !isCentred && features is SparseMatrix sparse ? WithOnes(sparse) : Centred(features);
        Target = Array.ConvertAll(samples.B, target => target - _meanTarget);
    }

    /// <summary>The solver's features: centred if they can be, and with a column of ones if needed.</summary>
    public Matrix Matrix { get; }

    /// <summary>The target that the solver sees.</summary>
    public double[] Target { get; }

    /// <summary>Whether the solver sees it, as its last variable.</summary>
    public bool IsVariable => !_isEliminated;

    /// <summary>The user's set, with the interval of an intercept that is a variable beside it.</summary>
    public IFeasibleSet Beside(IFeasibleSet set, IObjective objective)
    {
        // Once every prediction is past its pivot, raising the intercept cannot lower the loss; likewise below.
        double? common = objective is Logistic ? LogOdds() : objective is Poisson ? LogMean() : null;
        double[] pivots = Array.ConvertAll(_samples.B, target => common ?? target);
        if (set.Diameter is not { } diameter)
        {
            // With no bound on the slopes there is none on the intercept, and the solver treats both alike.
            (_lower, _upper) = (double.NegativeInfinity, double.PositiveInfinity);
            return new ProductSet(set, new Box([_lower], [_upper]));
        }

        (double[] least, double[] most) = Predictions(set, diameter);
        double lower = _ranks.Gather(pivots.Zip(most, (pivot, prediction) => pivot - prediction).Min()).Min();
        double upper = _ranks.Gather(pivots.Zip(least, (pivot, prediction) => pivot - prediction).Max()).Max();
        double margin = Margin * Math.Max(Math.Abs(lower), Math.Abs(upper));
        (_lower, _upper) = (lower - margin, upper + margin);
        return double.IsFinite(_upper - _lower)
            ? new ProductSet(set, new Box([_lower], [_upper]))
            : throw new InputException($"{Flags.Intercept.Name} needs a set of finite size with this objective.");
    }

    public double[] ForSolver(double[] point) =>
        _isEliminated ? point[..^1] : [.. point[..^1], Math.Clamp(point[^1] + Offset(point), _lower, _upper)];

    public double[] ForUser(double[] point) =>
        [.. point[.._means.Length], (_isEliminated ? _meanTarget : point[^1]) - Offset(point)];

    private static SparseMatrix WithOnes(SparseMatrix matrix)
    {
        int[] starts = [.. matrix.RowStarts.ToArray().Select((start, row) => start + row)];
        var (columns, values) = (new int[starts[^1]], new double[starts[^1]]);
        for (int row = 0; row < matrix.Rows; row++)
        {
            Range entries = matrix.RowStarts.Span[row]..matrix.RowStarts.Span[row + 1];
            matrix.ColumnIndices[entries].CopyTo(columns.AsMemory(starts[row]));
            matrix.Values[entries].CopyTo(values.AsMemory(starts[row]));
            (columns[starts[row + 1] - 1], values[starts[row + 1] - 1]) = (matrix.Columns, 1);
        }

        return new SparseMatrix(matrix.Rows, matrix.Columns + 1, starts, columns, values);
    }

    private DenseMatrix Centred(Matrix matrix)
    {
        int width = matrix.Columns + (_isEliminated ? 0 : 1);
        var values = new double[(long)matrix.Rows * width];
        for (int row = 0; row < matrix.Rows; row++)
        {
            Span<double> entries = values.AsSpan(row * width, width);
            matrix.CopyRow(row, entries[..matrix.Columns]);
            for (int column = 0; column < _means.Length; column++)
            {
                entries[column] -= _means[column];
            }

            entries[matrix.Columns..].Fill(1);
        }

        return new DenseMatrix(matrix.Rows, width, values);
    }

    private double WeightOf(int row) => _samples.Weights?[row] ?? 1;

    private double Offset(double[] point) => _means.Zip(point, (mean, slope) => mean * slope).Sum();

    // The intercept that is best for a model with no slopes.
    private double LogOdds()
    {
        double WeightOfClass(int label) =>
            _ranks.Sum(_samples.B.Select((own, row) => own == label ? WeightOf(row) : 0).Sum());
        double odds = Math.Log(WeightOfClass(1)) - Math.Log(WeightOfClass(-1));
        return double.IsFinite(odds) ? odds
            : throw new InputException(
                $"{Flags.Intercept.Name} needs samples of both classes: with one, it has no best value.");
    }

    // The same for counts.
    private double LogMean()
    {
        double events = _ranks.Sum(_samples.B.Select((count, row) => count * WeightOf(row)).Sum());
        double logarithm = Math.Log(events / _ranks.Sum(_samples.Weights?.Sum() ?? Matrix.Rows));
        return double.IsFinite(logarithm) ? logarithm
            : throw new InputException(
                $"{Flags.Intercept.Name} needs a count above 0: with none, it has no best value.");
    }

    // No point is further than the diameter from any other, so a'x is within |a| times that of its value at a vertex.
    private (double[] Least, double[] Most) Predictions(IFeasibleSet set, double diameter)
    {
        var (vertex, atVertex) = (new double[Matrix.Columns], new double[Matrix.Rows]);
        set.MinimizeLinear([.. Enumerable.Repeat(1.0, set.Dimension)], 0, vertex.AsSpan(..^1));
        Matrix.Multiply(vertex, atVertex);
        double[] reach = [.. Enumerable.Range(0, Matrix.Rows).Select(row => diameter * NormOfFeatures(row))];
        return ([.. atVertex.Zip(reach, (at, far) => at - far)], [.. atVertex.Zip(reach, (at, far) => at + far)]);
    }

    private double NormOfFeatures(int row)
    {
        ReadOnlySpan<double> entries = Matrix is SparseMatrix sparse
            ? sparse.Values.Span[sparse.RowStarts.Span[row]..sparse.RowStarts.Span[row + 1]]
            : Matrix.Values.Span.Slice(row * Matrix.Columns, Matrix.Columns);
        double norm = 0;
        foreach (double entry in entries[..^1])
        {
            norm = double.Hypot(norm, entry);
        }

        return norm;
    }
}
