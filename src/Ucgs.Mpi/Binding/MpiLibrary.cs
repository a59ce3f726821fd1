using System.Runtime.InteropServices;
using System.Text;

namespace Ucgs.Mpi.Binding;

/// <summary>A loaded library with MPICH's binary interface, which Intel MPI, MVAPICH and Cray MPICH share.</summary>
internal sealed unsafe class MpiLibrary
{
    private const int LongestVersion = 8192;

    private static readonly string[] Names = ["libmpich.so.12", "libmpi.so.12"];
    private static readonly string[] Families = ["MPICH", "Intel(R) MPI", "MVAPICH"];

    private readonly nint _handle;
    private readonly string _name;

    private MpiLibrary(nint handle, string name) => (_handle, _name) = (handle, name);

    /// <summary>Loads the given library, or else the first of the usual ones.</summary>
    public static MpiLibrary Load(string? path)
    {
        KeepSignalHandlers();
        List<string> refusals = [];
        foreach (string name in path is null ? Names : [path])
        {
            string? refusal = NativeLibrary.TryLoad(name, out nint handle) ? Objection(handle)
                : File.Exists(name) ? "could not be loaded"
                : "not found";
            if (refusal is null)
            {
                return new MpiLibrary(handle, name);
            }

            refusals.Add($"{name} ({refusal})");
        }

        throw new MpiException(
            $"No MPI with MPICH's interface is available. Tried: {string.Join("; ", refusals)}. "
            + $"Install MPICH or Intel MPI, or name its library in {MpiWorld.LibraryVariable}.");
    }

    public nint Export(string symbol) => NativeLibrary.TryGetExport(_handle, symbol, out nint address)
        ? address
        : throw new MpiException($"{_name} lacks {symbol}. It must support MPI 3.");

    // Other MPIs give their handles other types, so nothing but these queries is safe until the family is known.
    private static string? Objection(nint handle)
    {
        if (!NativeLibrary.TryGetExport(handle, "MPI_Get_library_version", out nint address))
        {
            return "not a library of MPI 3";
        }

        // MPI 5's standard interface has handles of its own, even in MPICH. Any other library answers -1.
        (int major, int minor) = (-1, -1);
        if (NativeLibrary.TryGetExport(handle, "MPI_Abi_get_version", out nint abi)
            && ((delegate* unmanaged<int*, int*, int>)abi)(&major, &minor) == 0 && major >= 0)
        {
            return "built for MPI 5's standard ABI; MPICH's own is in libmpi.so.12";
        }

        byte* text = stackalloc byte[LongestVersion];
        int length = 0;
        _ = ((delegate* unmanaged<byte*, int*, int>)address)(text, &length);
        string version = Encoding.UTF8.GetString(text, Math.Clamp(length, 0, LongestVersion));
        return Array.Exists(Families, family => version.Contains(family, StringComparison.Ordinal))
            ? null
            : $"{version.Split('\n', ',', '\0')[0]}, which has another interface";
    }

    // UCX, which MPICH loads, takes over the signals that .NET turns into exceptions, unless it is told not to.
    private static void KeepSignalHandlers()
    {
        if (OperatingSystem.IsLinux())
        {
            nint address = NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), "setenv");
            fixed (byte* name = "UCX_ERROR_SIGNALS"u8, empty = "\0"u8)
            {
                _ = ((delegate* unmanaged<byte*, byte*, int, int>)address)(name, empty, 0);
            }
        }
    }
}
