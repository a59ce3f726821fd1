using System.Runtime.InteropServices;

namespace Ucgs.Bench.Compare;

/// <summary>Runs Ucgs and its peers on the same data, in one run and on one thread, and prints the tables.</summary>
internal static class Comparison
{
    private static readonly string[] Tables = ["solves", "kernels", "files", "scaling"];

    public static int Run(string[] words)
    {
        string processor = File.Exists("/proc/cpuinfo") ? File.ReadLines("/proc/cpuinfo").First(line => line.StartsWith("model name", StringComparison.Ordinal)).Split(':')[1].Trim() : "";
        Console.WriteLine($"{processor}, {Environment.ProcessorCount} cores, {RuntimeInformation.FrameworkDescription}");
        Console.WriteLine($"OpenBLAS: {Inputs.OpenBlas?.LibraryVersion ?? "absent"}\nMKL: {Inputs.Mkl?.LibraryVersion ?? "absent"}");

        bool Wants(string table) => words is [] || words.Contains(table);
        string[] rows = [.. words.Except(Tables)];
        using var peers = new Peers();
        bool accurate = (!Wants("solves") && rows is []) || new SolveComparison(peers, rows).Run();
        if (Wants("kernels"))
        {
            KernelComparison.Run();
        }

        if (Wants("files"))
        {
            FileComparison.Run(peers);
        }

        if (Wants("scaling"))
        {
            Scaling.Run();
        }

        return accurate ? 0 : 1;
    }
}
