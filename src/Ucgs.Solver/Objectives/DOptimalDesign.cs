namespace Ucgs.Objectives;

/// <summary>
/// f(x) = -log det Σ xᵢ aᵢ aᵢ', with one variable for each row aᵢ. It is infinite unless that sum is positive definite
/// to working precision. On a simplex it gives the D-optimal design, and the least ellipsoid about the points ±aᵢ.
/// </summary>
public sealed class DOptimalDesign : Objective, ICurvature, IDomain
{
    private readonly int _order;

    // For the image M = Q' diag(x) Q = L L': L, scratch for its inverse, and the diagonal of M's inverse.
    private readonly Block _factor, _inverse, _variances;

    // V = L⁻¹ Q' where the curvature was fixed. The Hessian's entries are the squares of those of V'V.
    private readonly Block _whitened;
    private readonly Block _panel, _line, _square;
    private DesignBasis _basis, _candidate;
    private Matrix _matrix;

    /// <summary>Builds the objective.</summary>
    /// <param name="matrix">A, one candidate experiment a row.</param>
    /// <exception cref="ArgumentException">The columns are dependent, so that no design has a finite value.</exception>
    public DOptimalDesign(Matrix matrix)
        : base(Require.NotNull(matrix).Rows, imageLength: SquareOfOrder(matrix))
    {
        (_matrix, _order) = (matrix, matrix.Columns);
        (_basis, _candidate) = (new DesignBasis(Dimension, _order), new DesignBasis(Dimension, _order));
        (_whitened, _panel) = (Block.Allocate(_basis.Columns.Length), Block.Allocate(_basis.Columns.Length));
        (_factor, _inverse) = (Block.Allocate(ImageLength), Block.Allocate(ImageLength));
        (_square, _variances, _line) = (Block.Allocate(ImageLength), Block.Allocate(_order), Block.Allocate(Dimension));
        _basis.Load(matrix);
    }

    /// <inheritdoc/>
    public override double KnownLowerBound => double.NegativeInfinity;

    internal override bool IsSmooth => true;

    double ICurvature.ProductCost => (double)Dimension * _order * (_order + 4);

    /// <summary>Replaces A.</summary>
    /// <param name="matrix">A matrix of the same shape, or the present one after you have rewritten its values.</param>
    public void UpdateMatrix(Matrix matrix)
    {
        RequireReplacement(_matrix, matrix);
        _candidate.Load(matrix);
        BeginCommit();
        (_matrix, _basis, _candidate) = (matrix, _candidate, _basis);
        HoldsRefusedData = false;
    }

    internal override Action Snapshot() => SnapshotOfMatrix(() => _matrix, UpdateMatrix);

    internal override double NaturalScale() => _order;

    internal override void Lift(ReadOnlySpan<double> x, Span<double> image) => WeighedGram(_basis.Columns, x, image);

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        if (!TryFactor(image, shift: 0))
        {
            return double.PositiveInfinity;
        }

        double value = -_basis.LogDeterminant;
        for (int j = 0; j < _order; j++)
        {
            value -= 2 * Math.Log(_factor[j * (_order + 1)]);
        }

        return value;
    }

    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        double value = magnitude = ValueAt(x, image);
        if (double.IsPositiveInfinity(value))
        {
            gradient.Fill(double.PositiveInfinity);
            return value;
        }

        WriteSlopes(gradient);
        magnitude = _basis.Magnitude;
        for (int j = 0; j < _order; j++)
        {
            // An error in M moves the value by its product with M's inverse.
            Vec.Multiply(_basis.Column(j), _basis.Column(j), _line);
            double condition = Vec.AbsoluteDot(_line, x) * _variances[j];
            magnitude += condition + (2 * _basis.Growth(j) * Math.Sqrt(condition));
            magnitude += 2 * Math.Abs(Math.Log(_factor[j * (_order + 1)]));
        }

        return value;
    }

    // The slope of M plus a little of the identity favours the rows that lie along what M lacks.
    void IDomain.PointInward(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> direction)
    {
        double size = Vec.IsZero(image) ? 1 : Vec.MaxAbsolute(image);
        for (double share = 1e-6; share < 16 * _order; share *= 4)
        {
            if (TryFactor(image, share * size))
            {
                WriteSlopes(direction);
                return;
            }
        }
    }

    double ICurvature.BlockCost(int variables) => (4.0 * _panel.Length) + ((_order + 16.0) * variables * variables / 2);

    void ICurvature.Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        if (TryFactor(image, shift: 0))
        {
            Whiten(_whitened);
        }
        else
        {
            _whitened.Span.Clear();
        }
    }

    void ICurvature.AddDiagonal(double factor, Span<double> diagonal)
    {
        _whitened.Span.CopyTo(_panel);
        SumSquaresOfPanel(_line);
        Vec.Multiply(_line, _line, _line);
        Vec.AddScaled(diagonal, factor, _line, diagonal);
    }

    // Entry i is vᵢ' S vᵢ, for S = V diag(direction) V'. Each entry below S's diagonal stands for its mirror too.
    void ICurvature.AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        WeighedGram(_whitened, direction, _square);
        for (int j = 0; j < _order; j++)
        {
            ReadOnlySpan<double> entries = _square.Row(j, _order), own = _whitened.Row(j, Dimension);
            Vec.Scale(own, entries[j], _line);
            for (int k = 0; k < j; k++)
            {
                Vec.AddScaled(_line, 2 * entries[k], _whitened.Row(k, Dimension), _line);
            }

            Vec.Multiply(_line, own, _line);
            Vec.AddScaled(product, factor, _line, product);
        }
    }

    [MethodImpl(Hot)]
    void ICurvature.AddBlock(double factor, Selection selection, Span<double> hessian)
    {
        ReadOnlySpan<int> variables = selection.Variables;
        for (int i = 0; i < variables.Length; i++)
        {
            for (int j = 0; j < _order; j++)
            {
                _panel[(i * _order) + j] = _whitened[(j * Dimension) + variables[i]];
            }
        }

        for (int i = 0; i < variables.Length && Budget?.Allows() != false; i++)
        {
            Span<double> inner = _line.Slice(0, i + 1), line = hessian.Slice(i * variables.Length, i + 1);
            ReadOnlySpan<double> earlier = _panel.Slice(0, (i + 1) * _order);
            MatrixProducts.Multiply(Compute.Managed, 1, i + 1, _order, _panel.Row(i, _order), earlier, inner);
            Vec.Multiply(inner, inner, inner);
            Vec.AddScaled(line, factor, inner, line);
        }
    }

    private static long SquareOfOrder(Matrix matrix) => matrix.Rows >= matrix.Columns
        ? (long)matrix.Columns * matrix.Columns
        : throw new ArgumentException(
            $"The matrix has {matrix.Rows} rows and {matrix.Columns} columns. "
            + "With fewer rows, every design is singular.",
            nameof(matrix));

    // gram = columns diag(weights) columns'.
    private void WeighedGram(ReadOnlySpan<double> columns, ReadOnlySpan<double> weights, Span<double> gram)
    {
        for (int j = 0; j < _order; j++)
        {
            Vec.Multiply(columns.Slice(j * Dimension, Dimension), weights, _panel.Row(j, Dimension));
        }

        MatrixProducts.Multiply(Compute, _order, _order, Dimension, _panel, columns, gram);
    }

    // Rounding lets some singular matrices through a factorisation, so the inverse has to be of a believable size too.
    private bool TryFactor(ReadOnlySpan<double> image, double shift)
    {
        image.CopyTo(_factor);
        _inverse.Span.Clear();
        for (int at = 0; at < _factor.Length; at += _order + 1)
        {
            _factor[at] += shift;
            _inverse[at] = 1;
        }

        if (!Vec.IsFinite(_factor) || !Cholesky.TryFactor(Compute, _order, _factor))
        {
            return false;
        }

        Substitute(_inverse, _order);
        _variances.Span.Clear();
        for (int j = 0; j < _order; j++)
        {
            Span<double> row = _inverse.Row(j, _order);
            Vec.Multiply(row, row, row);
            Vec.AddScaled(_variances, 1, row, _variances);
        }

        return Vec.Sum(_variances) * Vec.MaxAbsolute(image) * (16 + _order) * Ulp < 1;
    }

    // rows = L⁻¹ rows.
    private void Substitute(Block rows, int width)
    {
        for (int j = 0; j < _order; j++)
        {
            Span<double> row = rows.Row(j, width);
            for (int k = 0; k < j; k++)
            {
                Vec.AddScaled(row, -_factor[(j * _order) + k], rows.Row(k, width), row);
            }

            Vec.Divide(row, _factor[j * (_order + 1)], row);
        }
    }

    private void Whiten(Block destination)
    {
        _basis.Columns.CopyTo(destination);
        Substitute(destination, Dimension);
    }

    // Slope i is -aᵢ' M⁻¹ aᵢ.
    private void WriteSlopes(Span<double> slopes)
    {
        Whiten(_panel);
        SumSquaresOfPanel(slopes);
        Vec.Scale(slopes, -1, slopes);
    }

    private void SumSquaresOfPanel(Span<double> sums)
    {
        Vec.Multiply(_panel, _panel, _panel);
        sums.Clear();
        for (int j = 0; j < _order; j++)
        {
            Vec.AddScaled(sums, 1, _panel.Row(j, Dimension), sums);
        }
    }
}
