using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Ucgs.Native;

/// <summary>Where the system's loader found a library.</summary>
internal static unsafe class LoadedFile
{
    /// <summary>
    /// The path of the file that holds a routine, with links left as they are; null if it is unknown.
    /// </summary>
    public static string? PathOf(nint routine)
    {
        if (OperatingSystem.IsWindows())
        {
            using var process = Process.GetCurrentProcess();
            return process.Modules.Cast<ProcessModule>()
                .FirstOrDefault(module => (nuint)(routine - module.BaseAddress) < (nuint)module.ModuleMemorySize)
                ?.FileName;
        }

        // The answer is four pointers, of which the first is the path.
        nint* answer = stackalloc nint[4];
        return NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "dladdr", out nint describe)
            && ((delegate* unmanaged<nint, nint*, int>)describe)(routine, answer) != 0
            ? Marshal.PtrToStringUTF8(answer[0])
            : null;
    }
}
