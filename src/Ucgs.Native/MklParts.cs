using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using System.Text;
using System.Text.RegularExpressions;

namespace Ucgs.Native;

/// <summary>
/// Intel's mkl_rt loads its other parts at the first call, and ends the process if one is missing. So they are looked
/// for before any call. A build that holds everything in one file names no parts, and needs none.
/// </summary>
internal static partial class MklParts
{
    // A larger file holds the kernels itself, and is not worth reading.
    private const long LargestDispatcher = 96 << 20;

    /// <summary>The first part that the library with this routine in it would fail to load, or null.</summary>
    public static string? FindMissing(nint routine, string loadedAs) =>
        FindMissing(routine, loadedAs, Setting("MKL_THREADING_LAYER"));

    /// <summary>The same, under the given threading layer.</summary>
    public static string? FindMissing(nint routine, string loadedAs, string? layer)
    {
        // MKL looks beside the path that it was loaded from, and not beside the target of a link.
        var file = new FileInfo(LoadedFile.PathOf(routine) ?? loadedAs);
        byte[] contents = Read(file);
        if (EndingsOf("mkl_core", contents) is not [var ending, ..])
        {
            return null;
        }

        bool windows = OperatingSystem.IsWindows();
        string searchPath = Setting(windows ? "PATH" : "LD_LIBRARY_PATH") ?? "";
        string[] folders =
            [file.DirectoryName!, .. searchPath.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)];
        string? Locate(string name) => folders.Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        bool Exists(string name) => Locate(name) is not null;
        string Part(string stem) => $"{(windows ? "" : "lib")}mkl_{stem}{ending}";

        (string threading, string? runtime) = layer?.ToUpperInvariant() switch
        {
            "SEQUENTIAL" => ("sequential", null),
            "GNU" => ("gnu_thread", "libgomp"),
            "TBB" => ("tbb_thread", "libtbb"),
            _ => ("intel_thread", "libiomp5"),
        };
        string[] needed =
            windows ? ["core", threading] : ["core", threading, Selects("GNU") ? "gf_lp64" : "intel_lp64"];
        string? missing = needed.Select(Part).FirstOrDefault(name => !Exists(name));
        missing ??= Kernels().Select(Part).Any(Exists) ? null : Part("def");
        if (missing is not null || runtime is null)
        {
            return missing;
        }

        // The dispatcher tries each of the names that it has for OpenMP. The TBB layer is linked to its own version.
        byte[] naming = runtime == "libtbb" ? Read(new FileInfo(Locate(Part(threading))!)) : contents;
        string[] names = windows && runtime == "libiomp5"
            ? ["libiomp5md.dll"]
            : [.. EndingsOf(runtime, naming).Select(version => runtime + version)];

        // Being there is not enough: conda's TBB may need a newer C++ library than the one that .NET has loaded.
        return names.Any(name => NativeLibrary.TryLoad(Locate(name) ?? name, out _)) ? null : names.LastOrDefault();
    }

    /// <summary>Whether the environment names this as a part of the interface layer.</summary>
    public static bool Selects(string word) =>
        Setting("MKL_INTERFACE_LAYER")?.Contains(word, StringComparison.OrdinalIgnoreCase) == true;

    private static string? Setting(string name) => Environment.GetEnvironmentVariable(name);

    // The default kernels serve any processor. MKL takes the others only on Intel's.
    private static string[] Kernels()
    {
        bool intel = X86Base.IsSupported && X86Base.CpuId(0, 0).Ebx == BitConverter.ToInt32("Genu"u8);
        return intel && Avx2.IsSupported ? ["def", Avx512F.IsSupported ? "avx512" : "avx2"] : ["def"];
    }

    private static byte[] Read(FileInfo file)
    {
        try
        {
            using FileStream stream = file.OpenRead();
            var contents = new byte[stream.Length <= LargestDispatcher ? stream.Length : 0];
            stream.ReadExactly(contents);
            return contents;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It was loaded, so it has been replaced since, and nothing can be learnt from it.
            return [];
        }
    }

    // What follows the stem wherever the file names such a library: ".so.2", say.
    private static List<string> EndingsOf(string stem, byte[] contents)
    {
        List<string> endings = [];
        foreach (Encoding encoding in (Encoding[])[Encoding.ASCII, Encoding.Unicode])
        {
            byte[] wanted = encoding.GetBytes(stem);
            ReadOnlySpan<byte> rest = contents;
            while (rest.IndexOf(wanted) is >= 0 and int at)
            {
                rest = rest[(at + wanted.Length)..];
                if (Ending().Match(encoding.GetString(rest[..Math.Min(32, rest.Length)])) is { Success: true } match)
                {
                    endings.Add(match.Value);
                }
            }
        }

        return endings;
    }

    [GeneratedRegex(@"^(\.so(\.\d+)?|(\.\d+)?\.dll)")]
    private static partial Regex Ending();
}
