using System.Runtime.InteropServices;

namespace Ucgs.Bench.Compare;

/// <summary>Runs Ucgs and its peers on the same data, in one run and on one thread, and prints the tables.</summary>
internal static class Comparison
{
    private static readonly string[] Tables = ["solves", "kernels", "eigen-threads", "files", "scaling"];

    private static readonly string[] Rows =
    [
        .. SolveProblems.Groups.Concat(ModelProblems.Groups).Select(group => group.Word),
        "jobs", "overhead",
        .. SemidefiniteComparison.Words,
        "lanczos", "large", .. Programs.ProgramRows.Words,
        "gradient", "multinomial", "unscaled",
    ];

    public static int Run(string[] words)
    {
        string processor = File.Exists("/proc/cpuinfo") ? File.ReadLines("/proc/cpuinfo").First(line => line.StartsWith("model name", StringComparison.Ordinal)).Split(':')[1].Trim() : "";
        Console.WriteLine($"{processor}, {Environment.ProcessorCount} cores, {RuntimeInformation.FrameworkDescription}");
        Console.WriteLine($"OpenBLAS: {Inputs.OpenBlas?.LibraryVersion ?? "absent"}\nMKL: {Inputs.Mkl?.LibraryVersion ?? "absent"}");

        bool Wants(string table) => words is [] || words.Contains(table);
        string[] rows = [.. words.Except(Tables)];
        if (rows.Except(Rows).FirstOrDefault(row => !Programs.ProgramRows.Knows(row)) is { } unknown)
        {
            string known = string.Join(' ', [.. Tables, .. Rows]);
            Console.Error.WriteLine($"No table or row is called {unknown}. Choose from: {known}");
            return 2;
        }

        using var peers = new Peers();
        bool accurate = (!Wants("solves") && rows is []) || Solves(peers, rows);
        if (Wants("kernels"))
        {
            KernelComparison.Run();
        }

        if (Wants("eigen-threads"))
        {
            EigenThreads.Run();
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

    private static bool Solves(Peers peers, string[] rows)
    {
        bool Wants(string row) => rows is [] || rows.Contains(row);
        bool accurate = true;
        if (Peers.HavePython())
        {
            accurate &= SolveComparison.Run(peers, "Solves", SolveProblems.Groups.Where(group => Wants(group.Word)));
            accurate &= SolveComparison.Run(peers, "Models", ModelProblems.Groups.Where(group => Wants(group.Word)));
            accurate &= !Wants("gradient") || GradientComparison.Boxes(peers);
            accurate &= !Wants("multinomial") || GradientComparison.Softmax(peers);
        }
        else
        {
            Console.WriteLine("\nPython with SciPy and scikit-learn is absent, so its rows were skipped.");
        }

        accurate &= !Wants("jobs") || Modeling.JobComparison.Run(peers);
        accurate &= !Wants("overhead") || Modeling.OverheadComparison.Run();
        accurate &= SemidefiniteComparison.Run(peers, Wants);
        accurate &= !Wants("unscaled") || GradientComparison.Counts();
        if (Wants("lanczos"))
        {
            LargeInstances.Lanczos();
        }

        accurate &= Programs.ProgramRows.Run(peers, rows);
        accurate &= !Wants("large") || LargeInstances.Hull();
        return accurate;
    }
}
