using System.Runtime;

namespace Ucgs.Bench.Service;

/// <summary>
/// Mixed requests through pools on two threads. Each request's optimum is known by construction, so every answer is judged.
/// The first half is clean and must cause no collection; the second injects NaNs, exceptions and cancellations.
/// </summary>
internal static class Soak
{
    private const int Threads = 2, Checkpoints = 10;
    private const long FlatBytes = 1 << 20;

    public static bool Run(int solves)
    {
        using var workload = new SoakWorkload(Threads);

        // The runtime allocates while it compiles the client itself, so one rehearses first.
        new SoakClient(workload, seed: -1).Run(1000, faulty: true);
        SoakClient[] clients = [.. Enumerable.Range(0, Threads).Select(seed => new SoakClient(workload, seed))];
        int share = solves / (Threads * Checkpoints), cleanCollections = 0;
        List<long> heaps = [], workingSets = [];
        for (int checkpoint = 0; checkpoint < Checkpoints; checkpoint++)
        {
            bool faulty = checkpoint >= Checkpoints / 2;
            Thread[] threads = [.. clients.Select(client => new Thread(() => client.Run(share, faulty)))];
            int collections = GC.CollectionCount(0);
            Array.ForEach(threads, thread => thread.Start());
            Array.ForEach(threads, thread => thread.Join());
            cleanCollections += faulty ? 0 : GC.CollectionCount(0) - collections;
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            heaps.Add(GC.GetTotalMemory(forceFullCollection: true));
            workingSets.Add(Environment.WorkingSet);
        }

        (long wrong, long allocated) = (clients.Sum(client => client.WrongAnswers), clients.Sum(client => client.BytesAllocatedWhenClean));
        Markdown.Table($"Soak on {Threads} threads, {(GCSettings.IsServerGC ? "server" : "workstation")} GC", "Measure", "Result");
        Markdown.Row("Solves", $"{clients.Sum(client => client.Outcomes.Sum()):N0}");
        Markdown.Row("Outcomes", string.Join(", ", Enum.GetValues<SolveStatus>()
            .Select(status => (Name: status == SolveStatus.NotSolved ? "exception" : $"{status}", Count: clients.Sum(client => client.Outcomes[(int)status])))
            .Where(outcome => outcome.Count > 0).Select(outcome => $"{outcome.Count:N0} {outcome.Name}")));
        Markdown.Row("Wrong answers", wrong);
        Markdown.Row("Bytes allocated by clean requests", allocated);
        Markdown.Row("Collections during the clean half", cleanCollections);
        Markdown.Row("Live heap, least and most of ten checkpoints", $"{heaps.Min() / 1e6:F2} and {heaps.Max() / 1e6:F2} MB");
        Markdown.Row("Working set, likewise", $"{workingSets.Min() / 1e6:F0} and {workingSets.Max() / 1e6:F0} MB");
        return wrong == 0 && allocated == 0 && cleanCollections == 0 && heaps.Max() - heaps.Min() < FlatBytes;
    }
}
