namespace Ucgs.Sets;

/// <summary>How a spectral set finds its extreme eigenvector or singular vectors. Every choice gives proven bounds.</summary>
public enum SpectralOracle
{
    /// <summary><see cref="Lanczos"/> from order 128, and <see cref="Direct"/> below.</summary>
    Auto,

    /// <summary>A direct eigenvalue routine (dsyevr, or its managed counterpart) on every call.</summary>
    Direct,

    /// <summary>Warm-started Lanczos to the tolerance asked. Before a bound rests on its answer, a Cholesky factorisation proves it.</summary>
    Lanczos,
}

internal static class SpectralOracleExtensions
{
    private const int LanczosFromOrder = 128;

    public static bool IsIterativeAt(this SpectralOracle oracle, int order) =>
        Require.Defined(oracle) == SpectralOracle.Lanczos || (oracle == SpectralOracle.Auto && order >= LanczosFromOrder);
}
