namespace Ucgs.Kernels;

/// <summary>
/// Singular values of matrices of one shape, through the Gram matrix of the shorter side. That is accurate for the large
/// values; the small ones come out too large by up to √ulp of the largest, never too small in sum.
/// </summary>
internal sealed class SingularEngine
{
    private readonly int _short, _long;
    private readonly bool _tall;
    private readonly SmallestEigenSearch _search;

    // The matrix, short side first and scaled to a Frobenius norm of 1; its Gram matrix; its short and long singular vectors.
    private readonly Block _wide, _gram, _shortVectors, _longVectors, _turned, _values, _longVector;

    // The divisor is the product of these two, which may itself overflow.
    private double _largest, _norm;

    public SingularEngine(int rows, int columns, bool iterative)
    {
        (_short, _long, _tall) = (Math.Min(rows, columns), Math.Max(rows, columns), rows > columns);
        long entries = (long)rows * columns, square = (long)_short * _short;
        (_wide, _longVectors, _turned) = (Block.Allocate(entries), Block.Allocate(entries), Block.Allocate(entries));
        (_gram, _shortVectors, _values, _longVector) = (Block.Allocate(square), Block.Allocate(square), Block.Allocate(_short), Block.Allocate(_long));
        _search = new SmallestEigenSearch(_short, iterative);
    }

    public bool IsIterative => _search.IsIterative;

    /// <summary>The vectors on the shorter side, as rows, until <see cref="Compose"/> scales them.</summary>
    public ReadOnlySpan<double> ShortVectors => _shortVectors;

    /// <summary>Of the pair that was last found, the vector on the shorter side.</summary>
    public ReadOnlySpan<double> ShortTop => _search.Vector;

    public void Forget() => _search.Forget();

    /// <summary>Finds unit u and v, and returns u'Av with a bound on how far it lies below the largest singular value.</summary>
    public double FindTop(Compute compute, ReadOnlySpan<double> matrix, double tolerance, out double error)
    {
        Load(matrix);
        FormNegatedGram(compute);
        double squareError = _search.Prove(compute, _gram, SquareTolerance(tolerance)).Error + (Math.Sqrt(_long) * Ulp), value = CompletePair();
        error = Unscaled(squareError / (value + Math.Sqrt((value * value) + squareError)));
        return Unscaled(value);
    }

    /// <summary>Finds u and v by Lanczos alone, which needs no Gram matrix and proves nothing.</summary>
    public void EstimateTop(ReadOnlySpan<double> matrix, double tolerance)
    {
        Load(matrix);
        _search.Estimate(new NegatedGramMap(this), SquareTolerance(tolerance));
        CompletePair();
    }

    /// <summary>Adds factor u v' for the pair that was last found.</summary>
    public void AddTop(double factor, Span<double> matrix) =>
        DenseRows.AddOuter(factor, _tall ? _longVector : _search.Vector, _tall ? _search.Vector : _longVector, matrix);

    /// <summary>Decomposes a matrix as Σ σᵢ uᵢ vᵢ', and returns the σᵢ, largest first up to rounding.</summary>
    public Span<double> Decompose(Compute compute, ReadOnlySpan<double> matrix)
    {
        Load(matrix);
        return Decompose(compute);
    }

    /// <summary>Decomposes the matrix last loaded.</summary>
    public Span<double> Decompose(Compute compute)
    {
        FormNegatedGram(compute);
        _search.Eigen.Decompose(compute, _gram, _values, _shortVectors);
        CompleteVectors(compute, _short);
        return _values;
    }

    /// <summary>Multiplies by the Gram matrix of the matrix last loaded, without forming it.</summary>
    public void MultiplyGram(Compute compute, Panel x, Panel destination)
    {
        Panel wide = new(_wide, _short, _long), image = new(_turned, _long, x.Columns);
        PanelProducts.MultiplyTransposed(compute, wide, x, image);
        PanelProducts.Multiply(compute, wide, image, destination);
    }

    /// <summary>The singular value that belongs to an eigenvalue of that Gram matrix.</summary>
    public double SingularValue(double eigenvalue) => Unscaled(Math.Sqrt(Math.Max(0, eigenvalue)));

    /// <summary>Takes orthonormal columns as the loaded matrix's leading short vectors, ready to compose.</summary>
    public void Adopt(Compute compute, Panel vectors)
    {
        vectors.CopyTo(new Panel(_gram, _short, vectors.Columns));
        MatrixProducts.Transpose(_short, vectors.Columns, _gram, _shortVectors);
        CompleteVectors(compute, vectors.Columns);
    }

    /// <summary>
    /// The sum of the singular values, to nearly full accuracy. The decomposition's terms are rotated in pairs until they
    /// are orthogonal (one-sided Jacobi), which takes out what the large ones leaked into the small.
    /// </summary>
    public double NuclearNorm(Compute compute, ReadOnlySpan<double> matrix)
    {
        Span<double> values = Decompose(compute, matrix);
        for (int i = 0; i < _short; i++)
        {
            Vec.Scale(_longVectors.Row(i, _long), Scaled(values[i]), _longVectors.Row(i, _long));
        }

        double sum = double.PositiveInfinity, before;
        do
        {
            (before, sum) = (sum, OrthogonalizePairs());
        }
        while (sum < before * (1 - (4 * Ulp)));
        return Unscaled(sum);
    }

    public ReadOnlySpan<double> Left(int index) => _tall ? _longVectors.Row(index, _long) : _shortVectors.Row(index, _short);

    public ReadOnlySpan<double> Right(int index) => _tall ? _shortVectors.Row(index, _short) : _longVectors.Row(index, _long);

    /// <summary>Writes Σ valuesᵢ uᵢ vᵢ' with the vectors of the last decomposition.</summary>
    public void Compose(Compute compute, ReadOnlySpan<double> values, Span<double> matrix)
    {
        int rank = values.LastIndexOfAnyExcept(0.0) + 1;
        for (int i = 0; i < rank; i++)
        {
            Vec.Scale(_shortVectors.Row(i, _short), values[i], _shortVectors.Row(i, _short));
        }

        MatrixProducts.Transpose(rank, _short, _shortVectors, _gram);
        MatrixProducts.Transpose(rank, _long, _longVectors, _turned);
        MatrixProducts.Multiply(compute, _tall ? _long : _short, _tall ? _short : _long, rank, _tall ? _turned : _gram, _tall ? _gram : _turned, matrix);
    }

    // One sweep over the long vectors. Returns the sum of their lengths, which is never below the nuclear norm.
    private double OrthogonalizePairs()
    {
        double sum = 0;
        for (int i = 0; i < _short; i++)
        {
            Span<double> first = _longVectors.Row(i, _long);
            for (int j = i + 1; j < _short; j++)
            {
                Span<double> second = _longVectors.Row(j, _long);
                double overlap = Vec.Dot(first, second);
                if (Math.Abs(overlap) > Ulp * Ulp)
                {
                    double half = (Vec.Dot(second, second) - Vec.Dot(first, first)) / (2 * overlap);
                    double tangent = 1 / (half + Math.CopySign(Math.Sqrt(1 + (half * half)), half)), cosine = 1 / Math.Sqrt(1 + (tangent * tangent));
                    Vec.Rotate(cosine, cosine * tangent, first, second);
                }
            }

            sum += Vec.Norm(first);
        }

        return sum;
    }

    /// <summary>Takes a scaled copy of a matrix.</summary>
    public void Load(ReadOnlySpan<double> matrix)
    {
        if (_tall)
        {
            MatrixProducts.Transpose(_long, _short, matrix, _wide);
        }

        _largest = Vec.Normalize(_tall ? _wide : matrix, _wide);
        _norm = Vec.Norm(_wide);
        Vec.Scale(_wide, _norm > 0 ? 1 / _norm : 1, _wide);
    }

    // Finds the long vector and the singular value of each of the first short vectors.
    private void CompleteVectors(Compute compute, int count)
    {
        MatrixProducts.Transpose(_short, _long, _wide, _turned);
        Span<double> products = _longVectors.Slice(0, count * _long);
        MatrixProducts.Multiply(compute, count, _long, _short, _shortVectors, _turned, products);
        for (int i = 0; i < count; i++)
        {
            Span<double> vector = _longVectors.Row(i, _long);
            double length = Vec.Norm(vector);
            Vec.Divide(vector, length > 0 ? length : 1, vector);
            _values[i] = Unscaled(length);
        }
    }

    private double Scaled(double value) => _largest > 0 ? value / _largest / _norm : 0;

    private double Unscaled(double value) => value * _norm * _largest;

    private void FormNegatedGram(Compute compute)
    {
        MatrixProducts.Gram(compute, _short, _long, _wide, _gram);
        Vec.Scale(_gram, -1, _gram);
    }

    // The largest singular value is at least 1 / √short, and its square moves twice that fast.
    private double SquareTolerance(double tolerance) => Math.Min(1, 2 * Scaled(tolerance) / Math.Sqrt(_short));

    private double CompletePair()
    {
        _longVector.Span.Clear();
        DenseRows.Add(_wide, _search.Vector, _longVector);
        double length = Vec.Norm(_longVector);
        Vec.Divide(_longVector, length > 0 ? length : 1, _longVector);
        return length;
    }

    private readonly struct NegatedGramMap(SingularEngine engine) : ISymmetricMap
    {
        public void Apply(ReadOnlySpan<double> x, Span<double> destination)
        {
            engine._longVector.Span.Clear();
            DenseRows.Add(engine._wide, x, engine._longVector);
            DenseRows.Dot(engine._wide, engine._longVector, destination);
            Vec.Scale(destination, -1, destination);
        }
    }
}
