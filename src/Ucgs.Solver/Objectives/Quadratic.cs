namespace Ucgs.Objectives;

/// <summary>f(x) = x'Qx / 2 + c'x + a constant, for a symmetric positive semidefinite Q.</summary>
public sealed class Quadratic : Objective, ICurvature
{
    // A value this many times smaller than its terms has too few digits left, and is summed again in twice the precision.
    private const double MostCancellation = 1e6;

    private readonly MatrixOperator _operator;
    private readonly ConvexityCheck? _convexity;
    private readonly Block _linear, _diagonal, _scratch;
    private long _version;

    /// <summary>Builds the objective.</summary>
    /// <param name="matrix">Q, with both triangles stored.</param>
    /// <param name="linear">c; zero if empty.</param>
    /// <param name="checkConvexity">
    /// Whether to prove Q positive semidefinite here and at each update, at the cost of a Cholesky factorisation. Without
    /// the proof, a bound is only as true as your Q is convex.
    /// </param>
    /// <exception cref="ArgumentException">Q is not square, not symmetric or not convex.</exception>
    public Quadratic(Matrix matrix, ReadOnlySpan<double> linear = default, bool checkConvexity = true)
        : base(Require.NotNull(matrix).Columns, imageLength: matrix.Columns)
    {
        (_linear, _diagonal, _scratch) = (Block.Filled(Dimension, 0), Block.Allocate(Dimension), Block.Allocate(Dimension));
        if (!linear.IsEmpty)
        {
            UpdateLinear(linear);
        }

        RequireSymmetric(matrix);
        _convexity = checkConvexity ? new ConvexityCheck(matrix) : null;
        _convexity?.RequireSemidefinite(matrix);
        _operator = new MatrixOperator(matrix);
        ReadDiagonal();
    }

    /// <summary>The constant term: 0 until it is replaced.</summary>
    public double Constant { get; private set; }

    /// <inheritdoc/>
    public override double KnownLowerBound => IsProven && Vec.IsZero(_linear) ? Constant : double.NegativeInfinity;

    internal override bool IsSmooth => true;

    internal override bool IsProven => _convexity is not null || IsKnownConvex;

    /// <summary>Whether Q is a sum of terms that have each been proven convex, and so needs no proof of its own.</summary>
    internal bool IsKnownConvex { get; init; }

    double ICurvature.ProductCost => _operator.Matrix.Values.Length * (_operator.Matrix is DenseMatrix ? 0.25 : 4);

    long? ICurvature.Version => _version;

    Matrix ICurvature.Stored => _operator.Matrix;

    IEnumerable<Coupling> ICurvature.Couplings => [new Coupling(() => _operator.Matrix)];

    /// <summary>Replaces c.</summary>
    /// <param name="linear">The new linear term.</param>
    public void UpdateLinear(ReadOnlySpan<double> linear)
    {
        Require.Finite(linear, Dimension);
        BeginCommit();
        linear.CopyTo(_linear);
    }

    /// <summary>Replaces Q.</summary>
    /// <param name="matrix">A matrix of the same shape, or the present one after you have rewritten its values.</param>
    public void UpdateMatrix(Matrix matrix)
    {
        RequireReplacement(_operator.Matrix, matrix);
        RequireSymmetric(matrix);
        _convexity?.RequireSemidefinite(matrix);
        Commit(matrix);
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
        return SnapshotOfMatrix(() => _operator.Matrix, Commit) + (() => UpdateLinear(linear)) + (() => UpdateConstant(constant));
    }

    internal override void Lift(ReadOnlySpan<double> x, Span<double> image) => _operator.MultiplySymmetric(Compute, x, image);

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image) => Evaluate(x, image, default, out _);

    internal override double GradientAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        Vec.AddScaled(image, 1, _linear, gradient);
        return Evaluate(x, image, gradient, out magnitude);
    }

    double ICurvature.BlockCost(int variables) => (double)variables * variables;

    void ICurvature.Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
    }

    void ICurvature.AddDiagonal(double factor, Span<double> diagonal) => Vec.AddScaled(diagonal, factor, _diagonal, diagonal);

    // Q less the margins by which its diagonal dominates each row is still dominant, and so semidefinite.
    void ICurvature.AddDiagonalBelow(double factor, Span<double> diagonal)
    {
        Matrix matrix = _operator.Matrix;
        for (int i = 0; i < Dimension; i++)
        {
            ReadOnlySpan<double> row = matrix is SparseMatrix sparse ? sparse.ValuesOf(i) : matrix.Values.Span.Slice(i * Dimension, Dimension);
            _scratch[i] = (2 * _diagonal[i]) - (Vec.SumAbsolute(row) * (1 + ((row.Length + 4) * Ulp)));
            if (_scratch[i] < 0)
            {
                return;
            }
        }

        Vec.AddScaled(diagonal, factor, _scratch, diagonal);
    }

    void ICurvature.AddProvenShare(double factor, Span<double> diagonal) =>
        Vec.AddScaled(diagonal, factor * (_convexity?.Share ?? 0), _diagonal, diagonal);

    void ICurvature.Sharpen() => _convexity?.Sharpen(_operator.Matrix);

    void ICurvature.AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        _operator.MultiplySymmetric(Compute, direction, _scratch);
        Vec.AddScaled(product, factor, _scratch, product);
    }

    void ICurvature.AddBlock(double factor, Selection selection, Span<double> hessian)
    {
        ReadOnlySpan<int> variables = selection.Variables;
        for (int i = 0; i < variables.Length; i++)
        {
            Span<double> entries = _scratch.Slice(0, i + 1), row = hessian.Slice(i * variables.Length, i + 1);
            _operator.Matrix.CopyEntries(variables[i], variables[..(i + 1)], entries);
            Vec.AddScaled(row, factor, entries, row);
        }
    }

    private double Evaluate(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        double value = (Vec.Dot(x, image) / 2) + Vec.Dot(x, _linear) + Constant;
        Vec.Multiply(_diagonal, x, _scratch);
        magnitude = Vec.AbsoluteDot(_scratch, x) + Vec.AbsoluteDot(_linear, x);
        if (magnitude > MostCancellation * Math.Abs(value) && double.IsFinite(magnitude) && !(Budget?.ToleranceAt(value) > 256 * Ulp * magnitude))
        {
            magnitude *= Dimension * Ulp;
            return EvaluateExactly(x, gradient);
        }

        return value;
    }

    [MethodImpl(Hot)]
    private double EvaluateExactly(ReadOnlySpan<double> x, Span<double> gradient)
    {
        (Matrix matrix, var total) = (_operator.Matrix, new CompensatedSum(Constant));
        for (int i = 0; i < x.Length; i++)
        {
            ReadOnlySpan<int> columns = matrix is SparseMatrix sparse ? sparse.IndicesOf(i) : default;
            ReadOnlySpan<double> row = matrix is SparseMatrix stored ? stored.ValuesOf(i) : matrix.Values.Span.Slice(i * x.Length, x.Length);
            var sum = new CompensatedSum(_linear[i]);
            for (int at = 0; at < row.Length; at++)
            {
                sum.AddProduct(row[at], x[columns.IsEmpty ? at : columns[at]]);
            }

            total.AddProduct(sum.Value / 2, x[i]);
            total.AddProduct(sum.Remainder / 2, x[i]);
            total.AddProduct(_linear[i] / 2, x[i]);
            if (!gradient.IsEmpty)
            {
                gradient[i] = sum.Value;
            }
        }

        return total.Value;
    }

    private void RequireSymmetric(Matrix matrix) =>
        ConvexityCheck.RequireSymmetric(matrix, cursors: System.Runtime.InteropServices.MemoryMarshal.Cast<double, int>(_scratch.Span));

    private void Commit(Matrix matrix)
    {
        BeginCommit();
        _operator.Load(matrix);
        HoldsRefusedData = false;
        _version++;
        ReadDiagonal();
    }

    private void ReadDiagonal()
    {
        for (int i = 0; i < Dimension; i++)
        {
            _diagonal[i] = _operator.Matrix[i, i];
        }
    }
}
