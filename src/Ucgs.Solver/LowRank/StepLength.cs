namespace Ucgs.LowRank;

/// <summary>
/// The step t of <see cref="PrimalDual"/>. An error in X fades at the rate t c, where the curvature c is the share of
/// its square that lies on observed entries, and an error in Y at the rate 1 / t. So t is steered towards 1 / √c,
/// with c measured on the moves themselves.
/// </summary>
internal sealed class StepLength
{
    private const int Probes = Panel.Group;
    private const double Gain = 0.3;

    // |X⁺ - X| is read off the products with a few random vectors. Expanding its square would cancel.
    private readonly Block _probes;
    private readonly double _longest;
    private readonly Observations _observations;
    private Block _sketch, _lastSketch, _inner;

    public StepLength(Observations observations)
    {
        _observations = observations;
        _longest = Math.Sqrt((double)observations.Rows * observations.Columns / Math.Max(1, observations.Count));
        _probes = Block.Allocate((long)observations.Columns * Probes);
        _sketch = Block.Allocate((long)observations.Rows * Probes);
        _lastSketch = Block.Allocate(_sketch.Length);
        var random = new SeededRandom(3);
        foreach (ref double entry in _probes.Span)
        {
            entry = Math.CopySign(1 / Math.Sqrt(Probes), random.NextUniform() - 0.5);
        }
    }

    public double Length { get; private set; }

    public void Reserve(int capacity) => _inner = Block.Allocate((long)capacity * Probes);

    /// <summary>Starts at X = 0, with the step that suits evenly spread entries.</summary>
    public void Reset()
    {
        Length = _longest;
        _sketch.Span.Clear();
    }

    /// <summary>Notes a move to left right', whose square on the observed entries is given.</summary>
    public void Adapt(Compute compute, Panel left, Panel right, double observedSquare)
    {
        (_sketch, _lastSketch) = (_lastSketch, _sketch);
        Panel inner = new(_inner, right.Columns, Probes), probes = new(_probes, _observations.Columns, Probes);
        PanelProducts.MultiplyTransposed(compute, right, probes, inner);
        PanelProducts.Multiply(compute, left, inner, new Panel(_sketch, _observations.Rows, Probes));
        if (observedSquare > 0)
        {
            double balanced = Math.Sqrt(Vec.DistanceSquared(_sketch, _lastSketch) / observedSquare);
            Length *= Math.Pow(Math.Clamp(balanced, 1, 100 * _longest) / Length, Gain);
        }
    }
}
