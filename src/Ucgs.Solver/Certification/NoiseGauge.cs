namespace Ucgs.Certification;

/// <summary>
/// Tells the noise of an objective that loses digits from a true contradiction of convexity. Cancellation and single
/// precision leave a mark that we can see: the values are all multiples of some coarse power of two.
/// </summary>
internal sealed class NoiseGauge
{
    // What may be lost without a mark, as shares of the terms at hand and of the largest ever met.
    private const double NearShare = 1e-10, FarShare = 1e-13;

    // Noise may span this many grains. Exact round numbers look coarse too, so a grain counts only up to a share of the terms.
    private const double Grains = 64, CoarsestShare = 1e-5;

    private readonly double[] _grains = new double[4];
    private int _next;
    private double _largestTerm, _noise, _valueErrorAtNoise;

    /// <summary>The rounding that the latest tangent allows for in its value.</summary>
    public double ValueError { get; set; }

    /// <summary>The largest contradiction that has passed as noise, scaled down if the values have since shrunk.</summary>
    public double Noise => ValueError >= _valueErrorAtNoise ? _noise : _noise * (ValueError / _valueErrorAtNoise);

    /// <summary>A warm solve starts where the terms are small, so it keeps the scale that the last one saw.</summary>
    public void Reset(bool warm)
    {
        _grains.AsSpan().Fill(double.PositiveInfinity);
        (_largestTerm, _noise, _valueErrorAtNoise, ValueError, _next) = (warm ? _largestTerm : 0, 0, 0, 0, 0);
    }

    public void NoteValue(double value)
    {
        if (double.IsNormal(value))
        {
            _grains[_next] = Math.ScaleB(1, Math.ILogB(value) - 52 + Math.Min(52, System.Numerics.BitOperations.TrailingZeroCount(BitConverter.DoubleToInt64Bits(value))));
            (_next, _largestTerm) = ((_next + 1) % _grains.Length, Math.Max(_largestTerm, Math.Abs(value)));
        }
    }

    /// <summary>Whether lost digits can explain a contradiction of this size.</summary>
    public bool Explains(double violation) =>
        violation <= (NearShare * ValueError / Cut.Rounding) + (FarShare * _largestTerm) + Math.Min(Grains * Vec.Min(_grains), CoarsestShare * Math.Max(1, _largestTerm));

    public void Record(double violation) => (_noise, _valueErrorAtNoise) = (violation, ValueError);
}
