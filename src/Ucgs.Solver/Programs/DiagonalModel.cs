namespace Ucgs.Programs;

/// <summary>A multiple of the identity as a model's Hessian: 0 for a linear program, and 1 for a projection.</summary>
internal sealed class DiagonalModel(int dimension, double multiple) : IQuadratic
{
    private readonly Block _diagonal = Block.Filled(dimension, multiple), _row = Block.Filled(dimension, 0);
    private int _shown;

    public long Version => 0;

    public ReadOnlySpan<double> Diagonal => _diagonal;

    public ReadOnlySpan<double> Row(int index)
    {
        _row[_shown] = 0;
        _row[_shown = index] = multiple;
        return _row;
    }

    public void AddProduct(ReadOnlySpan<double> direction, Span<double> product, bool exactly = false) =>
        Vec.AddScaled(product, multiple, direction, product);
}
