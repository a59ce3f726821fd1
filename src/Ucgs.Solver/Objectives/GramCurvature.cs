namespace Ucgs.Objectives;

/// <summary>The curvature A' diag(w) A of a function of Ax. Its owner says what the weights are at a point.</summary>
internal abstract class GramCurvature(MatrixOperator rows) : ICurvature
{
    private readonly Block _weights = Block.Allocate(Block.Padded(rows.Matrix.Rows)), _rows = Block.Allocate(rows.Matrix.Rows);
    private readonly Block _columns = Block.Allocate(rows.Matrix.Columns);

    public double ProductCost => (Matrix.Values.Length * (Matrix is DenseMatrix ? 2.0 : 8)) + (20.0 * Matrix.Rows);

    public virtual long? Version => null;

    public Matrix Matrix => rows.Matrix;

    /// <summary>w, padded to whole cache lines.</summary>
    public Span<double> Weights => _weights;

    protected abstract Compute Compute { get; }

    public double BlockCost(int variables) => Selection.GramCost(Matrix, variables);

    public abstract void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image);

    [MethodImpl(Hot)]
    public void AddDiagonal(double factor, Span<double> diagonal)
    {
        for (int row = 0; row < Matrix.Rows; row++)
        {
            double weight = factor * _weights[row];
            if (Matrix is not SparseMatrix sparse)
            {
                ReadOnlySpan<double> entries = Matrix.ReadRow(row, _columns);
                Vec.Multiply(entries, entries, _columns);
                Vec.AddScaled(diagonal, weight, _columns, diagonal);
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

    public void AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        rows.Multiply(Compute, direction, _rows);
        Vec.Multiply(_rows, _weights.Slice(0, _rows.Length), _rows);
        AddTransposed(factor, _rows, product);
    }

    public void AddBlock(double factor, Selection selection, Span<double> hessian) => selection.AddGram(Matrix, _weights, factor, hessian);

    /// <summary>sum += factor A' slopes.</summary>
    public void AddTransposed(double factor, ReadOnlySpan<double> slopes, Span<double> sum)
    {
        rows.MultiplyTransposed(Compute, slopes, _columns);
        Vec.AddScaled(sum, factor, _columns, sum);
    }
}
