using System.Runtime.InteropServices;

namespace Ucgs.Native;

/// <summary>Where MKL and OpenBLAS may be, most specific place first.</summary>
internal static class LibrarySearch
{
    /// <summary>The MKL.NET packages' library under the application's folder, then oneAPI's.</summary>
    public static IEnumerable<string> Mkl(string applicationFolder)
    {
        bool windows = OperatingSystem.IsWindows();
        string packaged = windows ? "mkl_rt.dll" : "libmkl_rt.so";
        yield return Path.Combine(applicationFolder, "runtimes", windows ? "win-x64" : "linux-x64", "native", packaged);

        // Publishing for one runtime moves native assets up beside the application.
        yield return Path.Combine(applicationFolder, packaged);
        yield return windows ? "mkl_rt.2.dll" : "libmkl_rt.so.2";
        yield return packaged;
    }

    /// <summary>The names under which the system loader knows OpenBLAS.</summary>
    public static IEnumerable<string> OpenBlas() =>
        OperatingSystem.IsWindows() ? ["libopenblas.dll", "openblas.dll"]
        : OperatingSystem.IsMacOS() ? ["libopenblas.dylib"]
        : ["libopenblas.so.0", "libopenblas.so"];

    /// <summary>Binds the first usable candidate, and adds the reason for each refusal to <paramref name="refusals"/>.</summary>
    public static BlasLibrary? BindFirst(IEnumerable<string> candidates, List<string> refusals)
    {
        foreach (string candidate in candidates)
        {
            if (!NativeLibrary.TryLoad(candidate, out nint handle))
            {
                refusals.Add($"{candidate} ({(File.Exists(candidate) ? "could not be loaded" : "not found")})");
                continue;
            }

            if (BlasLibrary.TryBind(handle, candidate, out string refusal) is { } library)
            {
                return library;
            }

            refusals.Add($"{candidate} ({refusal})");
        }

        return null;
    }
}
