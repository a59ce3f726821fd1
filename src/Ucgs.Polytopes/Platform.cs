using System.Runtime.InteropServices;
using Google.OrTools.LinearSolver;

namespace Ucgs.Polytopes;

/// <summary>Turns a failure to load the native part of OR-Tools into an error that says why.</summary>
internal static class Platform
{
    public static void RequireGlop() => Require(
        () => Solver.SupportsProblemType(Solver.OptimizationProblemType.GLOP_LINEAR_PROGRAMMING),
        RuntimeInformation.RuntimeIdentifier);

    /// <summary>The call decides, and not a list of platforms, so that a user's own build of OR-Tools works.</summary>
    public static void Require(Action nativeCall, string runtime)
    {
        try
        {
            nativeCall();
        }
        catch (Exception error) when (error.GetBaseException() is DllNotFoundException or BadImageFormatException)
        {
            throw new PlatformNotSupportedException(
                $"Polytope needs the native library of Google OR-Tools, which could not be loaded on {runtime}. " +
                "It exists for Linux with glibc (x64, Arm64), macOS (x64, Arm64) and Windows (x64), and not for " +
                "musl (Alpine), Windows on Arm or 32-bit processes. The sets of Ucgs.Solver need no native library.",
                error);
        }
    }
}
