namespace Ucgs.Polytopes;

/// <summary>
/// A sum of products that carries its rounding errors along. Slacks and reduced costs cancel almost to nothing, and
/// the worst-case error of a plain sum would swamp them.
/// </summary>
internal struct ExactSum
{
    /// <summary>Twice the unit roundoff.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    // Covers products that underflow, in data that has been scaled to about 1.
    private const double Underflow = 1e-300;

    // Only the additions that form _lost round, each by a unit roundoff of its result. _rounded adds those results up.
    private double _sum, _lost, _rounded;

    public readonly double Value => _sum + _lost;

    /// <summary>A bound on the distance from <see cref="Value"/> to the true sum.</summary>
    public readonly double Error => (0.51 * Epsilon * (Math.Abs(Value) + _rounded)) + Underflow;

    public void Add(double left, double right)
    {
        double product = left * right, next = _sum + product, taken = next - _sum;
        double lost = Math.FusedMultiplyAdd(left, right, -product) + ((_sum - (next - taken)) + (product - taken));
        _sum = next;
        _lost += lost;
        _rounded += Math.Abs(lost) + Math.Abs(_lost);
    }
}
