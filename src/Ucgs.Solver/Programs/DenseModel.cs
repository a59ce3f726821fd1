namespace Ucgs.Programs;

/// <summary>A fixed symmetric matrix as a model's Hessian.</summary>
internal sealed class DenseModel(int dimension, Block rows) : IQuadratic
{
    private readonly Block _diagonal = Block.CopyOf([.. Enumerable.Range(0, dimension).Select(i => rows[i * (dimension + 1)])]);

    public long Version => 0;

    public ReadOnlySpan<double> Diagonal => _diagonal;

    public ReadOnlySpan<double> Row(int index) => rows.Row(index, dimension);

    public void AddProduct(ReadOnlySpan<double> direction, Span<double> product, bool exactly = false) => DenseRows.Add(rows, direction, product);
}
