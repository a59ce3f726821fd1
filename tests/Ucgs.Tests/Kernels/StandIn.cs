using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Ucgs.Tests.Kernels;

/// <summary>A small C library in a folder of its own, which behaves as some build of a native one does.</summary>
internal sealed partial class StandIn : IDisposable
{
    private static readonly string[] Compilers = ["cc", "clang"];

    private readonly DirectoryInfo _folder;

    public StandIn(string name, string source)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The stand-in libraries are built for Linux.");
        _folder = Directory.CreateTempSubdirectory("ucgs");
        Library = Path.Combine(Folder, name);
        if (!Compilers.Any(compiler => TryCompile(compiler, source)))
        {
            Dispose();
            Assert.True(Environment.GetEnvironmentVariable("UCGS_REQUIRE_NATIVE") is null, "There is no C compiler.");
            Assert.Skip("There is no C compiler.");
        }
    }

    public string Folder => _folder.FullName;

    public string Library { get; }

    public static Task<T> OnNewThread<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>A global int of the library.</summary>
    public int Read(string variable) => Marshal.ReadInt32(Export(variable));

    public void Dispose() => _folder.Delete(recursive: true);

    public nint Export(string name) => NativeLibrary.GetExport(NativeLibrary.Load(Library), name);

    private bool TryCompile(string compiler, string source)
    {
        string file = Path.Combine(Folder, "source.c");
        File.WriteAllText(file, source);
        try
        {
            var start = new ProcessStartInfo(compiler, ["-shared", "-fPIC", "-o", Library, file]);
            start.RedirectStandardError = true;
            using var process = Process.Start(start);
            string complaints = process.StandardError.ReadToEnd();
            process.WaitForExit();
            Assert.True(process.ExitCode == 0, complaints);
            return true;
        }
        catch (Win32Exception)
        {
            return false;
        }
    }
}
