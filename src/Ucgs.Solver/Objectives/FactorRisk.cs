namespace Ucgs.Objectives;

/// <summary>
/// f(x) = x'(B F B' + diag d)x / 2 + c'x: the risk of a factor model. Its n x n covariance is never formed. B is
/// wrapped, and F is copied.
/// </summary>
public sealed class FactorRisk : Objective, ICurvature
{
    private const int Tile = 48;

    private readonly MatrixOperator _loadings;
    private readonly ConvexityCheck _convexity;
    private readonly int _factors;

    // F, and a replacement while it is checked. Each matrix is a view of the array beside it.
    private readonly double[] _covarianceEntries, _candidateEntries;
    private readonly DenseMatrix _covariance, _candidate;

    // The factors' volatilities √Fⱼⱼ, and |B| times those: the size of the terms that a variable adds to the risk.
    private readonly Block _volatilities, _reach;
    private readonly Block _specific, _linear, _diagonal, _scratch, _exposures, _prices, _left, _right, _tile;
    private (DenseMatrix Matrix, double[] Entries, long Version) _root;
    private long _version, _diagonalVersion = -1;

    /// <summary>Builds the objective.</summary>
    /// <param name="loadings">B, with one row for each variable and one column for each factor.</param>
    /// <param name="factorCovariance">F, with both triangles stored. It is proven positive semidefinite.</param>
    /// <param name="specificVariances">d, none negative.</param>
    /// <param name="linear">c; zero if empty.</param>
    /// <exception cref="ArgumentException">The shapes differ, or F is not symmetric or not semidefinite.</exception>
    public FactorRisk(
        Matrix loadings,
        Matrix factorCovariance,
        ReadOnlySpan<double> specificVariances,
        ReadOnlySpan<double> linear = default)
        : base(Require.NotNull(loadings).Rows, imageLength: loadings.Columns)
    {
        int k = _factors = loadings.Columns;
        RequireOrder(factorCovariance, nameof(factorCovariance));
        _covarianceEntries = new double[Require.Entries(k, k)];
        _candidateEntries = new double[k * k];
        (_covariance, _candidate) =
            (new DenseMatrix(k, k, _covarianceEntries), new DenseMatrix(k, k, _candidateEntries));
        (_loadings, _convexity) = (new MatrixOperator(loadings), new ConvexityCheck(_candidate));
        (_specific, _linear) = (Block.Filled(Dimension, 0), Block.Filled(Dimension, 0));
        (_reach, _diagonal, _scratch) =
            (Block.Allocate(Dimension), Block.Allocate(Dimension), Block.Allocate(Dimension));
        (_volatilities, _exposures, _prices) = (Block.Filled(k, 0), Block.Allocate(k), Block.Allocate(k));
        (_left, _right, _tile) = (Block.Allocate(Tile * k), Block.Allocate(Tile * k), Block.Allocate(Tile * Tile));
        _reach.Span.Clear();
        ReplaceCovariance(factorCovariance, nameof(factorCovariance));
        UpdateSpecificVariances(specificVariances);
        UpdateLinear(linear.IsEmpty ? _linear : linear);
    }

    /// <inheritdoc/>
    public override double KnownLowerBound => Vec.IsZero(_linear) ? 0 : double.NegativeInfinity;

    internal override bool IsSmooth => true;

    double ICurvature.ProductCost =>
        (Loadings.Values.Length * (Loadings is DenseMatrix ? 2.0 : 8)) + _covarianceEntries.Length + (4.0 * Dimension);

    long? ICurvature.Version => _version;

    IEnumerable<Coupling> ICurvature.Couplings => [new Coupling(CommonRoot, Block.Filled(_factors, 1))];

    internal Matrix Loadings => _loadings.Matrix;

    internal Matrix Covariance => _covariance;

    /// <summary>Replaces B.</summary>
    /// <param name="matrix">A matrix of the same shape, or the present one after you have rewritten its values.</param>
    public void UpdateLoadings(Matrix matrix)
    {
        RequireReplacement(Loadings, matrix);
        BeginCommit();
        _loadings.Load(matrix);
        HoldsRefusedData = false;
        _version++;
        MeasureReach();
    }

    /// <summary>Replaces F.</summary>
    /// <param name="matrix">A symmetric positive semidefinite matrix of the same shape.</param>
    public void UpdateFactorCovariance(Matrix matrix) => ReplaceCovariance(matrix, nameof(matrix));

    /// <summary>Replaces d.</summary>
    /// <param name="specificVariances">One for each variable, none negative.</param>
    public void UpdateSpecificVariances(ReadOnlySpan<double> specificVariances)
    {
        Require.NonNegative(specificVariances, Dimension);
        BeginCommit();
        _version += specificVariances.SequenceEqual(_specific) ? 0 : 1;
        specificVariances.CopyTo(_specific);
    }

    /// <summary>Replaces c.</summary>
    /// <param name="linear">The new linear term.</param>
    public void UpdateLinear(ReadOnlySpan<double> linear)
    {
        Require.Finite(linear, Dimension);
        BeginCommit();
        linear.CopyTo(_linear);
    }

    /// <summary>An R with R'R = B F B', and one row for each factor. Only the first call allocates.</summary>
    internal Matrix CommonRoot()
    {
        double[] entries = _root.Entries ?? new double[Require.Entries(_factors, Dimension)];
        if (_root.Entries is null || _root.Version != _version)
        {
            _root = (_root.Matrix ?? new DenseMatrix(_factors, Dimension, entries), entries, _version);
            PivotedCholesky.Root(_factors, _covarianceEntries, _candidateEntries, _prices);
            for (int k = 0; k < _factors; k++)
            {
                _loadings.Multiply(Compute, _candidateEntries.AsSpan(k * _factors, _factors), entries.AsSpan(k * Dimension, Dimension));
            }
        }

        return _root.Matrix;
    }

    internal override Action Snapshot()
    {
        double[] covariance = [.. _covarianceEntries], specific = [.. _specific.Span], linear = [.. _linear.Span];
        return SnapshotOfMatrix(() => Loadings, UpdateLoadings)
            + (() => CommitCovariance(covariance))
            + (() => UpdateSpecificVariances(specific))
            + (() => UpdateLinear(linear));
    }

    // The image is the exposures B'x.
    internal override void Lift(ReadOnlySpan<double> x, Span<double> image) =>
        _loadings.MultiplyTransposed(Compute, x, image);

    // Leaves F B'x in the prices, and d x in the scratch.
    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        _covariance.Multiply(image, _prices);
        Vec.Multiply(_specific, x, _scratch);
        return ((Vec.Dot(image, _prices) + Vec.Dot(x, _scratch)) / 2) + Vec.Dot(x, _linear);
    }

    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        double value = ValueAt(x, image);
        _loadings.Multiply(Compute, _prices, gradient);
        Vec.AddScaled(gradient, 1, _scratch, gradient);
        Vec.AddScaled(gradient, 1, _linear, gradient);

        // Terms cancel in a hedged exposure, and between correlated factors.
        Vec.Multiply(_volatilities, image, _exposures);
        magnitude = Vec.AbsoluteDot(_reach, x) * Math.Sqrt(Math.Abs(Vec.Dot(image, _prices)));
        magnitude += Vec.Dot(_exposures, _exposures) + Vec.Dot(x, _scratch) + Vec.AbsoluteDot(x, _linear);
        return value;
    }

    double ICurvature.BlockCost(int variables) => (double)variables * _factors * (_factors + (variables / 4.0));

    void ICurvature.Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
    }

    void ICurvature.AddDiagonal(double factor, Span<double> diagonal)
    {
        for (int i = 0; i < Dimension && _diagonalVersion != _version; i++)
        {
            ReadOnlySpan<double> row = Loadings.ReadRow(i, _exposures);
            _covariance.MultiplyTransposed(row, _prices);
            _diagonal[i] = Math.Max(Vec.Dot(row, _prices), 0) + _specific[i];
        }

        _diagonalVersion = _version;
        Vec.AddScaled(diagonal, factor, _diagonal, diagonal);
    }

    void ICurvature.AddDiagonalBelow(double factor, Span<double> diagonal) =>
        Vec.AddScaled(diagonal, factor, _specific, diagonal);

    void ICurvature.AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        _loadings.MultiplyTransposed(Compute, direction, _exposures);
        _covariance.Multiply(_exposures, _prices);
        _loadings.Multiply(Compute, _prices, _scratch);
        Vec.AddScaled(product, factor, _scratch, product);
        Vec.Multiply(_specific, direction, _scratch);
        Vec.AddScaled(product, factor, _scratch, product);
    }

    // Tile by tile, as rows of B F against rows of B.
    void ICurvature.AddBlock(double factor, Selection selection, Span<double> hessian)
    {
        ReadOnlySpan<int> variables = selection.Variables;
        for (int top = 0; top < variables.Length && Budget?.Allows() != false; top += Tile)
        {
            int rows = Math.Min(Tile, variables.Length - top);
            Span<double> left = _left.Slice(0, rows * _factors);
            ReadOnlySpan<double> own = Gather(variables.Slice(top, rows));
            MatrixProducts.Multiply(Compute, rows, _factors, _factors, own, _covarianceEntries, left);
            for (int first = 0; first <= top; first += Tile)
            {
                int columns = Math.Min(Tile, variables.Length - first);
                ReadOnlySpan<double> right = Gather(variables.Slice(first, columns));
                MatrixProducts.Multiply(Compute, rows, columns, _factors, left, right, _tile.Slice(0, rows * columns));
                for (int i = 0; i < rows; i++)
                {
                    int length = Math.Min(columns, top + i + 1 - first);
                    Span<double> line = hessian.Slice(((top + i) * variables.Length) + first, length);
                    Vec.AddScaled(line, factor, _tile.Slice(i * columns, length), line);
                }
            }
        }

        selection.AddDiagonal(_specific, factor, hessian);
    }

    private Span<double> Gather(ReadOnlySpan<int> variables)
    {
        for (int i = 0; i < variables.Length; i++)
        {
            Loadings.CopyRow(variables[i], _right.Row(i, _factors));
        }

        return _right.Slice(0, variables.Length * _factors);
    }

    private void RequireOrder(Matrix matrix, string name)
    {
        if (Require.NotNull(matrix, name).Rows != _factors || matrix.Columns != _factors)
        {
            throw new ArgumentException(
                $"The factor covariance is {matrix.Rows} x {matrix.Columns}, but the loadings have {_factors} columns.",
                name);
        }
    }

    private void ReplaceCovariance(Matrix matrix, string name)
    {
        RequireOrder(matrix, name);
        matrix.RequireFinite(name);
        for (int j = 0; j < _factors; j++)
        {
            matrix.CopyRow(j, _candidateEntries.AsSpan(j * _factors, _factors));
        }

        ConvexityCheck.RequireSymmetric(_candidate, name);
        _convexity.RequireSemidefinite(_candidate, name);
        CommitCovariance(_candidateEntries);
    }

    private void CommitCovariance(ReadOnlySpan<double> entries)
    {
        BeginCommit();
        if (entries.SequenceEqual(_covarianceEntries))
        {
            return;
        }

        entries.CopyTo(_covarianceEntries);
        _version++;
        for (int j = 0; j < _factors; j++)
        {
            _volatilities[j] = Math.Sqrt(entries[j * (_factors + 1)]);
        }

        MeasureReach();
    }

    private void MeasureReach()
    {
        for (int i = 0; i < Dimension; i++)
        {
            _reach[i] = Vec.AbsoluteDot(Loadings.ReadRow(i, _exposures), _volatilities);
        }
    }
}
