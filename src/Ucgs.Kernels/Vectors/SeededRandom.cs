namespace Ucgs.Kernels;

/// <summary>SplitMix64. Unlike <see cref="Random"/>, a seed gives the same numbers on every version of the runtime.</summary>
internal sealed class SeededRandom(int seed)
{
    private ulong _state = (ulong)seed;
    private double? _spareNormal;

    /// <summary>Uniform on [0, 1).</summary>
    [MethodImpl(Inline)]
    public double NextUniform()
    {
        ulong bits = _state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return (long)((bits ^ (bits >> 31)) >> 11) * (1.0 / (1L << 53));
    }

    /// <summary>Standard normal, by Marsaglia's polar method.</summary>
    [MethodImpl(Hot)]
    public double NextNormal()
    {
        if (_spareNormal is { } spare)
        {
            _spareNormal = null;
            return spare;
        }

        while (true)
        {
            double u = (2 * NextUniform()) - 1, v = (2 * NextUniform()) - 1, square = (u * u) + (v * v);
            if (square is > 0 and < 1)
            {
                double factor = Math.Sqrt(-2 * Math.Log(square) / square);
                _spareNormal = v * factor;
                return u * factor;
            }
        }
    }
}
