namespace Ucgs.Kernels;

/// <summary>Who does the linear algebra.</summary>
public enum BackendKind
{
    /// <summary>
    /// MKL if the application ships it, else an OpenBLAS that is safe to share between threads, each only for the
    /// routines and sizes where it is faster.
    /// </summary>
    Auto,

    /// <summary>The built-in SIMD kernels alone.</summary>
    Managed,

    /// <summary>Intel MKL, for every routine that it has.</summary>
    Mkl,

    /// <summary>OpenBLAS, for every routine that it has.</summary>
    OpenBlas,
}
