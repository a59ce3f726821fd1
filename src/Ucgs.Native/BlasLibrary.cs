using System.Runtime.InteropServices;

namespace Ucgs.Native;

/// <summary>
/// A loaded MKL or OpenBLAS with 32-bit integers: its identity and its thread count. Each routine is
/// bound on its own, so one that is missing is merely absent. Libraries are never unloaded.
/// </summary>
internal sealed unsafe partial class BlasLibrary
{
    private readonly nint _handle;
    private readonly delegate* unmanaged<int, int> _mklSetLocalThreads;
    private readonly delegate* unmanaged<int> _openBlasGetThreads;
    private readonly delegate* unmanaged<int, void> _openBlasSetThreads;

    private BlasLibrary(nint handle, string path, bool isMkl, string version)
    {
        (_handle, Path, IsMkl, Version) = (handle, path, isMkl, version);
        _mklSetLocalThreads = (delegate* unmanaged<int, int>)Export("MKL_Set_Num_Threads_Local");
        _openBlasGetThreads = (delegate* unmanaged<int>)Export("openblas_get_num_threads");
        _openBlasSetThreads = (delegate* unmanaged<int, void>)Export("openblas_set_num_threads");
        (_dgemv, _dgemm, _dpotrf) = (Export("dgemv_"), Export("dgemm_"), Export("dpotrf_"));
        (_dsyevr, _dsyevd) = (Export("dsyevr_"), Export("dsyevd_"));
        Sparse = SparseRoutines.TryBind(this);
    }

    public string Path { get; }

    public bool IsMkl { get; }

    public string Version { get; }

    public SparseRoutines? Sparse { get; }

    public static BlasLibrary? TryBind(nint handle, string path, out string refusal)
    {
        refusal = "";
        if (NativeLibrary.TryGetExport(handle, "MKL_Get_Version_String", out nint describe))
        {
            if (Environment.GetEnvironmentVariable("MKL_INTERFACE_LAYER")?.Contains("ILP64", StringComparison.OrdinalIgnoreCase) == true)
            {
                refusal = "MKL_INTERFACE_LAYER selects 64-bit integers";
                return null;
            }

            const int Capacity = 256;
            byte* text = stackalloc byte[Capacity];
            ((delegate* unmanaged<byte*, int, void>)describe)(text, Capacity - 1);
            return new BlasLibrary(handle, path, isMkl: true, Marshal.PtrToStringUTF8((nint)text)!.Trim());
        }

        if (NativeLibrary.TryGetExport(handle, "openblas_get_config", out describe))
        {
            string configuration = Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)describe)()) ?? "";
            if (configuration.Contains("USE64BITINT", StringComparison.Ordinal))
            {
                refusal = "built with 64-bit integers";
                return null;
            }

            return new BlasLibrary(handle, path, isMkl: false, configuration.Trim());
        }

        refusal = "neither MKL nor OpenBLAS";
        return null;
    }

    /// <summary>Whether a call would stay within <paramref name="threads"/>. OpenBLAS's count belongs to the process.</summary>
    public bool StaysWithin(int threads) =>
        IsMkl ? _mklSetLocalThreads != null : _openBlasGetThreads != null && _openBlasGetThreads() <= threads;

    public void SetProcessThreads(int threads)
    {
        if (_openBlasSetThreads != null)
        {
            _openBlasSetThreads(threads);
        }
    }

    public nint Export(string name) => NativeLibrary.TryGetExport(_handle, name, out nint address) ? address : 0;

    /// <summary>Sets MKL's count for the calling thread until the scope ends.</summary>
    public ThreadScope UseThreads(int threads) => new(_mklSetLocalThreads, threads);

    internal readonly ref struct ThreadScope(delegate* unmanaged<int, int> set, int threads)
    {
        private readonly delegate* unmanaged<int, int> _set = set;
        private readonly int _previous = set == null ? 0 : set(threads);

        public void Dispose()
        {
            if (_set != null)
            {
                _set(_previous);
            }
        }
    }
}
