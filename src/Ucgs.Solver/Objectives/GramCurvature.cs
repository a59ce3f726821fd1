namespace Ucgs.Objectives;

/// <summary>The curvature A' diag(w) A of a function of Ax. Its owner says what the weights are at a point.</summary>
internal abstract class GramCurvature(MatrixOperator rows) : ICurvature
{
    private readonly (Block Weights, Block Rows, Block Columns) _scratch =
        Block.Allocate(Block.Padded(rows.Matrix.Rows), rows.Matrix.Rows, rows.Matrix.Columns);

    private readonly (Block Zeros, Block Weighted) _pass = (Block.Filled(rows.Matrix.Rows, 0), Block.Allocate(rows.Matrix.Rows));

    public double ProductCost => (Matrix.Values.Length * (Matrix is DenseMatrix ? 2.0 : 8)) + (20.0 * Matrix.Rows);

    public virtual long? Version => null;

    public IEnumerable<Coupling> Couplings => [new Coupling(() => Matrix, _scratch.Weights)];

    public Matrix Matrix => rows.Matrix;

    /// <summary>w, padded to whole cache lines.</summary>
    public Span<double> Weights => _scratch.Weights;

    protected abstract Compute Compute { get; }

    public double BlockCost(int variables) => Selection.GramCost(Matrix, variables);

    public abstract void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image);

    [MethodImpl(Hot)]
    public void AddDiagonal(double factor, Span<double> diagonal)
    {
        for (int row = 0; row < Matrix.Rows; row++)
        {
            double weight = factor * _scratch.Weights[row];
            if (Matrix is not SparseMatrix sparse)
            {
                ReadOnlySpan<double> entries = Matrix.ReadRow(row, _scratch.Columns);
                Vec.Multiply(entries, entries, _scratch.Columns);
                Vec.AddScaled(diagonal, weight, _scratch.Columns, diagonal);
                continue;
            }

            ReadOnlySpan<int> indices = sparse.IndicesOf(row);
            ReadOnlySpan<double> values = sparse.ValuesOf(row);
            for (int at = 0; at < indices.Length; at++)
            {
                diagonal[indices[at]] += weight * values[at] * values[at];
            }
        }
    }

    // The rows of a single entry, as of a ridge or of an identity.
    public void AddDiagonalBelow(double factor, Span<double> diagonal)
    {
        for (int row = 0; Matrix is SparseMatrix sparse && row < sparse.Rows; row++)
        {
            if (sparse.ValuesOf(row) is [var only])
            {
                diagonal[sparse.IndicesOf(row)[0]] += factor * _scratch.Weights[row] * only * only;
            }
        }
    }

    public void AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        Span<double> weights = _scratch.Weights.Slice(0, Matrix.Rows);
        rows.Residual(Compute, direction, _pass.Zeros, weights, _scratch.Rows, _scratch.Columns, _pass.Weighted);
        Vec.AddScaled(product, factor, _scratch.Columns, product);
    }

    public void AddBlock(double factor, Selection selection, Span<double> hessian) => selection.AddGram(Matrix, _scratch.Weights, factor, hessian);

    /// <summary>sum += factor A' slopes.</summary>
    public void AddTransposed(double factor, ReadOnlySpan<double> slopes, Span<double> sum)
    {
        rows.MultiplyTransposed(Compute, slopes, _scratch.Columns);
        Vec.AddScaled(sum, factor, _scratch.Columns, sum);
    }
}
