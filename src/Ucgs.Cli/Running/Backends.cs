using System.Runtime.InteropServices;

namespace Ucgs.Cli.Running;

/// <summary>Loads the back end that a call asks for. The tool owns its process, so it may set what a library may not.</summary>
internal static class Backends
{
    /// <summary>
    /// When OpenBLAS is loaded it starts a spinning thread for every core, unless the environment tells it otherwise.
    /// <see cref="Backend.SetProcessThreads"/> can still add threads afterwards.
    /// </summary>
    public static void KeepOpenBlasIdleThreadsAway()
    {
        if (OperatingSystem.IsWindows())
        {
            Environment.SetEnvironmentVariable("OPENBLAS_NUM_THREADS", "1");
        }
        else
        {
            // Here .NET changes only its own copy of the environment. A failure costs no more than the idle threads.
            _ = SetNativeVariable([.. "OPENBLAS_NUM_THREADS\0"u8], [.. "1\0"u8], overwrite: 1);
        }
    }

    /// <summary>Options with the call's back end and threads, and the defaults for all else.</summary>
    public static SolverOptions Options(Call call)
    {
        int threads = call.Whole(Flags.Threads, 1, 256) ?? 1;
        try
        {
            Backend backend = call.Text(Flags.Backend) is { } name
                ? Backend.Load(Flags.Backend.Find(name), Environment.GetEnvironmentVariable("UCGS_NATIVE_LIBRARY"))
                : Backend.Default;
            backend.SetProcessThreads(threads);
            return new SolverOptions { Backend = backend, Threads = threads };
        }
        catch (Exception error) when (error is DllNotFoundException or InvalidOperationException)
        {
            throw new InputException(error.Message);
        }
    }

    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetNativeVariable(byte[] name, byte[] value, int overwrite);
}
