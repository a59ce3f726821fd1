namespace Ucgs.Kernels;

/// <summary>
/// The eigenpairs, largest first, of a small symmetric matrix of any scale and any order up to a capacity.
/// </summary>
internal sealed class RitzPairs(int capacity)
{
    private readonly SymmetricEigen _eigen = new(capacity);
    private readonly Block _matrix = Block.Allocate((long)capacity * capacity), _values = Block.Allocate(capacity);
    private readonly Block _scratch = Block.Allocate((long)capacity * capacity);
    private int _order;

    public Span<double> Values => _values.Slice(0, _order);

    /// <summary>The unit eigenvectors, as columns.</summary>
    public Panel Vectors => new(_matrix, _order, _order);

    /// <summary>The place for the next matrix. Only its symmetric part will count.</summary>
    public Panel Begin(int order)
    {
        _order = order;
        return Vectors;
    }

    public void Solve(Compute compute)
    {
        Span<double> matrix = _matrix.Slice(0, _order * _order), scratch = _scratch.Slice(0, _order * _order);
        double unit = MatrixProducts.SymmetricPart(_order, matrix, scratch);
        Vec.Scale(scratch, -1, matrix);
        _eigen.Resize(_order);
        _eigen.Decompose(compute, matrix, Values, scratch);
        Vec.Scale(Values, -unit, Values);
        MatrixProducts.Transpose(_order, _order, scratch, matrix);
    }
}
