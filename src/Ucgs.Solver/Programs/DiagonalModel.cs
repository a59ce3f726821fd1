namespace Ucgs.Programs;

/// <summary>A multiple of the identity as a model's Hessian: 0 for a linear program, and 1 for a projection.</summary>
internal sealed class DiagonalModel : IQuadratic, IStrongConvexity
{
    private readonly double _multiple;
    private readonly Block _diagonal, _row, _spread;
    private int _shown;

    public DiagonalModel(Workspace workspace, int dimension, double multiple)
    {
        (_multiple, _diagonal) = (multiple, workspace.Doubles(dimension));
        (_row, _spread) = multiple > 0 ? (workspace.Doubles(dimension), workspace.Doubles(dimension)) : (_diagonal, default);
        _diagonal.Span.Fill(multiple);
        _row.Span.Clear();
        _spread.Span.Fill(1 / Math.Sqrt(multiple));
    }

    public long Version => 0;

    public ReadOnlySpan<double> Diagonal => _diagonal;

    public ReadOnlySpan<double> Spread => _spread;

    public double Measure(Span<double> slope) => Vec.Norm(slope) / Math.Sqrt(_multiple);

    public ReadOnlySpan<double> Row(int index)
    {
        _row[_shown] = 0;
        _row[_shown = index] = _multiple;
        return _row;
    }

    public void AddProduct(ReadOnlySpan<double> direction, Span<double> product, bool exactly = false) =>
        Vec.AddScaled(product, _multiple, direction, product);
}
