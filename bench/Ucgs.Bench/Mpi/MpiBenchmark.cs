using System.Diagnostics;
using System.Text.Json;
using Ucgs.Mpi;

namespace Ucgs.Bench.Mpi;

/// <summary>A dense logistic regression on one rank and on two, each of which makes only its own rows.</summary>
internal static class MpiBenchmark
{
    public const string RankCommand = "mpi-rank";

    private const int Columns = 500, UsualRows = 500_000, Solves = 3;

    // The model's network: 10 Gbit/s Ethernet, and the time that rank 0 spends on each short message.
    private const double Machines = 64, Latency = 50e-6, PerMessage = 5e-6, BytesPerSecond = 1.25e9;

    /// <summary>
    /// Starts the jobs and prints their table. Their ranks come back in here, with <see cref="RankCommand"/>.
    /// </summary>
    public static int Run(string[] arguments) => arguments switch
    {
        [RankCommand, var rows] => RunRank(int.Parse(rows, provider: null)),
        [_, var rows] => Compare(int.Parse(rows, provider: null)),
        _ => Compare(UsualRows),
    };

    private static int Compare(int rows)
    {
        Figures[][] jobs = [Launch(1, rows), Launch(2, rows)];
        Figures alone = jobs[0][0];
        Markdown.Table(
            $"Logistic regression, {rows:n0} x {Columns} dense ({8e-9 * rows * Columns:f1} GB)",
            "Ranks", "Solve", "Speed-up", "Gradients", "Rounds", "Bytes a rank", "Peak memory of each rank");
        foreach (Figures[] job in jobs)
        {
            Figures first = job[0];
            Markdown.Row(
                job.Length, $"{first.Seconds:f2} s", $"{alone.Seconds / first.Seconds:f2}", first.Gradients,
                first.Rounds, $"{first.Bytes / 1e6:f2} MB",
                string.Join(", ", job.Select(rank => $"{rank.PeakBytes / 1e9:f2} GB")));
        }

        (Figures pair, double depth) = (jobs[1][0], Math.Log2(Machines));
        double perRound = (2 * (depth + 1) * Latency) + (2 * Machines * PerMessage);
        double talk = (pair.Rounds * perRound) + (depth * pair.Bytes / BytesPerSecond);
        Console.WriteLine($"\nModel for {Machines} machines: {1e3 * talk:f0} ms of communication a solve.");
        return pair.Converged && alone.Converged && pair.Bound <= alone.Value && alone.Bound <= pair.Value ? 0 : 1;
    }

    private static Figures[] Launch(int ranks, int rows)
    {
        string[] local = ["-launcher", "fork", "-hosts", "127.0.0.1", "-localhost", "127.0.0.1", "-iface", "lo"];
        string[] program = ["dotnet", typeof(MpiBenchmark).Assembly.Location, RankCommand, $"{rows}"];
        var start = new ProcessStartInfo("mpiexec.mpich", [.. local, "-n", $"{ranks}", .. program])
        {
            RedirectStandardOutput = true,
            Environment = { ["UCX_TLS"] = "self,sm" },
        };
        using Process job = Process.Start(start)!;
        string output = job.StandardOutput.ReadToEnd();
        job.WaitForExit();
        return job.ExitCode == 0
            ? [.. output.Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => JsonSerializer.Deserialize<Figures>(line)!).OrderBy(figures => figures.Rank)]
            : throw new InvalidOperationException($"The job of {ranks} ranks failed. {output}");
    }

    private static int RunRank(int rows)
    {
        using MpiWorld world = MpiWorld.Start();
        int Boundary(int rank) => (int)((long)rows * rank / world.Size);
        Shard shard = world.Together(() => Generate(Boundary(world.Rank), Boundary(world.Rank + 1)));
        var figures = new Figures { Rank = world.Rank };
        world.Lead(shard, total =>
        {
            using var solver = new UcgsSolver(total, new L2Ball(Columns, 1), new() { RelativeTolerance = 1e-8 });
            figures = Enumerable.Range(0, Solves).Select(_ => Measure(solver, total)).MinBy(solve => solve.Seconds)!;
        });
        using Process process = Process.GetCurrentProcess();
        Console.Out.Write(JsonSerializer.Serialize(figures with { PeakBytes = process.PeakWorkingSet64 }) + "\n");
        return 0;
    }

    private static Figures Measure(UcgsSolver solver, ShardedObjective total)
    {
        (long rounds, long bytes) = (total.Rounds, total.Bytes);
        SolveResult result = solver.Solve(new double[Columns]);
        return new Figures(
            result.Status == SolveStatus.Converged, result.Value, result.LowerBound, result.Elapsed.TotalSeconds,
            result.GradientEvaluations, total.Rounds - rounds, total.Bytes - bytes);
    }

    // Each row has its own seed, so the data is the same however it is cut.
    private static Shard Generate(int from, int to)
    {
        var (values, labels) = (new double[(to - from) * Columns], new double[to - from]);
        for (int row = 0; row < labels.Length; row++)
        {
            var random = new SeededRandom(from + row);
            double margin = 0;
            for (int j = 0; j < Columns; j++)
            {
                double entry = values[(row * Columns) + j] = (2 * random.NextUniform()) - 1;
                margin += entry * 0.1 * ((j % 5) - 2);
            }

            labels[row] = random.NextUniform() < 1 / (1 + Math.Exp(-margin)) ? 1 : -1;
        }

        var loss = new Logistic(new DenseMatrix(labels.Length, Columns, values), labels);
        return new Shard(loss) { MeanOver = labels.Length };
    }

    private sealed record Figures(
        bool Converged = false, double Value = 0, double Bound = 0, double Seconds = 0,
        long Gradients = 0, long Rounds = 0, long Bytes = 0, int Rank = 0, long PeakBytes = 0);
}
