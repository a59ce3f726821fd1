using System.Runtime.InteropServices;

namespace Ucgs.Native;

/// <summary>
/// A loaded MKL or OpenBLAS with 32-bit integers. Each routine is bound on its own, so one that is missing is merely
/// absent. Libraries are never unloaded.
/// </summary>
internal sealed unsafe partial class BlasLibrary
{
    /// <summary>The export by which each library is known, and which describes it.</summary>
    public const string MklMark = "MKL_Get_Version_String", OpenBlasMark = "openblas_get_config";

    // MKL's codes for its interface layer. Another bit stands for GNU's calling convention, which serves as well.
    private const int Lp64 = 0, Ilp64 = 1;

    private readonly nint _handle;

    private BlasLibrary(nint handle, string path, bool isMkl, string version)
    {
        (_handle, Path, IsMkl, Version) = (handle, path, isMkl, version);
        Threading = new ThreadControl(this);
        (_dgemv, _dgemm, _dpotrf) = (Export("dgemv_"), Export("dgemm_"), Export("dpotrf_"));
        (_dsyevr, _dsyevd) = (Export("dsyevr_"), Export("dsyevd_"));
        Sparse = SparseRoutines.TryBind(this);
    }

    public string Path { get; }

    public bool IsMkl { get; }

    public string Version { get; }

    public ThreadControl Threading { get; }

    public SparseRoutines? Sparse { get; }

    public static BlasLibrary? TryBind(nint handle, string path, out string refusal)
    {
        refusal = "neither MKL nor OpenBLAS";
        if (NativeLibrary.TryGetExport(handle, MklMark, out nint describe))
        {
            return TryBindMkl(handle, path, describe, out refusal);
        }

        if (!NativeLibrary.TryGetExport(handle, OpenBlasMark, out describe))
        {
            return null;
        }

        refusal = "built with 64-bit integers";
        string configuration = Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)describe)()) ?? "";
        bool wide = configuration.Contains("USE64BITINT", StringComparison.Ordinal);
        return wide ? null : new BlasLibrary(handle, path, isMkl: false, configuration.Trim());
    }

    public nint Export(string name) => NativeLibrary.TryGetExport(_handle, name, out nint address) ? address : 0;

    private static BlasLibrary? TryBindMkl(nint handle, string path, nint describe, out string refusal)
    {
        if (MklParts.Selects("ILP64"))
        {
            refusal = "MKL_INTERFACE_LAYER selects 64-bit integers";
            return null;
        }

        if (MklParts.FindMissing(describe, path) is { } part)
        {
            refusal = $"it needs {part}, which is missing or cannot be loaded";
            return null;
        }

        const int Capacity = 256;
        byte* text = stackalloc byte[Capacity];
        ((delegate* unmanaged<byte*, int, void>)describe)(text, Capacity - 1);

        // That first call has settled the layer, so this request changes nothing, and returns the layer in force.
        if (NativeLibrary.TryGetExport(handle, "MKL_Set_Interface_Layer", out nint select)
            && (((delegate* unmanaged<int, int>)select)(Lp64) & Ilp64) != 0)
        {
            refusal = "this process has selected its 64-bit integers";
            return null;
        }

        refusal = "";
        return new BlasLibrary(handle, path, isMkl: true, Marshal.PtrToStringUTF8((nint)text)!.Trim());
    }
}
