namespace Ucgs.Basics;

/// <summary>A sum that carries what its rounding lost, so that it is as good as one in twice the precision.</summary>
internal struct CompensatedSum(double first)
{
    private double _sum = first, _lost;

    public readonly double Value => _sum + _lost;

    /// <summary>What <see cref="Value"/> rounds away.</summary>
    public readonly double Remainder => _sum - Value + _lost;

    [MethodImpl(Inline)]
    public void Add(double term)
    {
        double next = _sum + term, taken = next - _sum;
        _lost += (_sum - (next - taken)) + (term - taken);
        _sum = next;
    }

    [MethodImpl(Inline)]
    public void AddProduct(double left, double right)
    {
        double product = left * right;
        _lost += Math.FusedMultiplyAdd(left, right, -product);
        Add(product);
    }
}
