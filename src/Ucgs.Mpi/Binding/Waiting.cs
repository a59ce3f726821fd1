using System.Diagnostics;

namespace Ucgs.Mpi.Binding;

/// <summary>
/// MPI's own waits spin, which starves ranks that share a core and keeps an idle job busy. These give way.
/// </summary>
internal static class Waiting
{
    private static readonly TimeSpan Alert = TimeSpan.FromMilliseconds(50);

    /// <summary>For a transfer that is under way, which moves only while it is asked about.</summary>
    public static void Finish(this Communicator communicator, int request)
    {
        while (!communicator.IsDone(request))
        {
            Thread.Yield();
        }
    }

    /// <summary>For a short message that may be long in coming.</summary>
    public static void Await(this Communicator communicator, int request)
    {
        long began = Stopwatch.GetTimestamp();
        while (!communicator.IsDone(request))
        {
            Pause(began);
        }
    }

    public static void Pause(long waitingSince)
    {
        if (Stopwatch.GetElapsedTime(waitingSince) < Alert)
        {
            Thread.Yield();
        }
        else
        {
            Thread.Sleep(1);
        }
    }
}
