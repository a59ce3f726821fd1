using System.Reflection;
using System.Runtime.InteropServices;

namespace Ucgs.Native;

/// <summary>Where MKL and OpenBLAS may be, most specific place first.</summary>
/// <param name="applicationFolder">Where the application is.</param>
/// <param name="owner">The assembly for which the runtime is asked too, or null.</param>
/// <param name="condaFolder">The active conda environment, or null.</param>
internal sealed class LibrarySearch(string applicationFolder, Assembly? owner = null, string? condaFolder = null)
{
    // Where a folder of libraries, a conda environment and oneAPI keep them.
    private static readonly string[] Subfolders = ["", "lib", "lib/intel64", "Library/bin", "bin"];

    public static string[] OpenBlasNames => OperatingSystem.IsWindows() ? ["libopenblas.dll", "openblas.dll"]
        : OperatingSystem.IsMacOS() ? ["libopenblas.dylib"]
        : ["libopenblas.so.0", "libopenblas.so"];

    public static LibrarySearch OfThisProcess() => new(
        AppContext.BaseDirectory, typeof(LibrarySearch).Assembly, Environment.GetEnvironmentVariable("CONDA_PREFIX"));

    /// <summary>The files of these names that an installation in the folder has.</summary>
    public static IEnumerable<string> Under(string? folder, string[] names) =>
        from subfolder in string.IsNullOrEmpty(folder) ? [] : Subfolders
        from name in names
        let path = Path.GetFullPath(Path.Combine(folder!, subfolder, name))
        where File.Exists(path)
        select path;

    /// <summary>The names of MKL 2026, of 2022 to 2025, of 2021, and of older ones and the MKL.NET packages.</summary>
    public static string[] MklNames(bool windows) => windows
        ? ["mkl_rt.3.dll", "mkl_rt.2.dll", "mkl_rt.1.dll", "mkl_rt.dll"]
        : ["libmkl_rt.so.3", "libmkl_rt.so.2", "libmkl_rt.so.1", "libmkl_rt.so"];

    /// <summary>
    /// Binds the first usable candidate, and adds the reason for each refusal to <paramref name="refusals"/>. A library
    /// that was not <paramref name="askedFor"/> must also be safe whatever else in the process uses it.
    /// </summary>
    public static BlasLibrary? BindFirst(IEnumerable<string> candidates, bool askedFor, List<string> refusals)
    {
        foreach (string candidate in candidates)
        {
            if (!NativeLibrary.TryLoad(candidate, out nint handle))
            {
                string reason = File.Exists(candidate) ? "could not be loaded"
                    : Directory.Exists(candidate) ? "a folder with no such library"
                    : "not found";
                refusals.Add($"{candidate} ({reason})");
                continue;
            }

            BlasLibrary? library = BlasLibrary.TryBind(handle, candidate, out string refusal);
            if (library is not null && (askedFor || library.Threading.IsSafeToShare))
            {
                return library;
            }

            refusals.Add($"{candidate} ({(library is null ? refusal : "not safe to share between threads")})");
        }

        return null;
    }

    /// <summary>The application's own MKL, the conda environment's, and then the system's.</summary>
    public IEnumerable<string> Mkl()
    {
        string[] names = MklNames(OperatingSystem.IsWindows());
        return ShippedMkl().Concat(Under(condaFolder, names)).Concat(names);
    }

    /// <summary>The application's own OpenBLAS, the conda environment's, and then the system's.</summary>
    public IEnumerable<string> OpenBlas() =>
        ShippedOpenBlas().Concat(Under(condaFolder, OpenBlasNames)).Concat(OpenBlasNames);

    /// <summary>
    /// What may be loaded unasked. The system's MKL may not: a broken one ends the process, and our first call would
    /// settle the interface and threading layers for every other user in it.
    /// </summary>
    public IEnumerable<string> Unasked() => ShippedMkl().Concat(ShippedOpenBlas()).Concat(OpenBlasNames);

    private IEnumerable<string> ShippedOpenBlas() => Shipped(OpenBlasNames, BlasLibrary.OpenBlasMark);

    private IEnumerable<string> ShippedMkl() => Shipped(MklNames(OperatingSystem.IsWindows()), BlasLibrary.MklMark);

    // Publishing for one runtime moves native assets up beside the application. One name for each folder is always
    // tried, so that an error shows where to put the library.
    private IEnumerable<string> Shipped(string[] names, string mark)
    {
        string runtime = OperatingSystem.IsWindows() ? "win-x64" : "linux-x64";
        string[] folders = [Path.Combine(applicationFolder, "runtimes", runtime, "native"), applicationFolder];
        IEnumerable<string> paths =
            from folder in folders
            from name in names
            let path = Path.Combine(folder, name)
            where name == names[^1] || File.Exists(path)
            select path;
        return paths.Concat(names.Select(name => AskRuntime(name, mark)).OfType<string>()).Distinct();
    }

    // Only the runtime knows where a single-file application has extracted its libraries. With this flag alone it
    // does not go on to the system's path.
    private string? AskRuntime(string name, string mark) =>
        owner is not null
        && NativeLibrary.TryLoad(name, owner, DllImportSearchPath.AssemblyDirectory, out nint handle)
        && NativeLibrary.TryGetExport(handle, mark, out nint routine)
            ? LoadedFile.PathOf(routine)
            : null;
}
