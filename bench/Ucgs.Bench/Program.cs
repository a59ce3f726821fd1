using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Ucgs.Bench;
using Ucgs.Bench.Compare;
using Ucgs.Bench.Plots;
using Ucgs.Bench.Service;

const string Usage = """
    compare [WORD...]   Ucgs beside its peers, as Markdown. Words pick tables (solves, kernels, files, scaling) or rows,
                        such as qp, or lp/afiro for one problem. A word that it does not know lists them.
    ours [ROW...]       Only our side of the table of solves, or of the rows named, with no peer, to compare two builds.
    rebalance           Only the latency of a constrained rebalance, which service also prints.
    micro [ARGS...]     BenchmarkDotNet with the memory diagnoser, such as: micro --filter *Dot*
    service [SOLVES]    The soak (a million solves unless given), latency, deadline overshoot and first-solve time.
    lowrank [large]     Matrix completion beside its NumPy reference, or with ten million ratings and its peak memory.
    mpi [ROWS]          A dense problem of 2 GB on one rank and on two: time, rounds, bytes and peak memory.
    traffic [NAME...]   Road networks through the oracle alone, beside the textbook method.
    plots FOLDER        The figures of the method's page.
    """;

switch (args)
{
    case ["compare", .. var words]:
        return Comparison.Run(words);
    case ["ours", .. var rows]:
        return OwnTimes.Run(rows);
    case ["rebalance"]:
        return Rebalance.Run() ? 0 : 1;
    case ["micro", .. var rest]:
        IConfig config = DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance));
        BenchmarkSwitcher.FromAssembly(typeof(Timing).Assembly).Run(rest is [] ? ["--filter", "*"] : rest, config);
        return 0;
    case ["service", .. var rest] when (rest is [] ? 1_000_000 : int.TryParse(rest[0], out int given) ? given : 0) is var solves and >= 1000:
        bool sound = Soak.Run(solves);
        Latency.Run();
        sound &= Rebalance.Run();
        return sound ? 0 : 1;
    case [Latency.FirstSolveCommand, var warmth]:
        Latency.PrintFirstSolve(warmUp: warmth == "warm");
        return 0;
    case ["lowrank"] or ["lowrank", "large"]:
        return Ucgs.Bench.LowRank.CompletionBenchmark.Run(large: args is [_, _]);
    case ["mpi" or Ucgs.Bench.Mpi.MpiBenchmark.RankCommand, ..]:
        return Ucgs.Bench.Mpi.MpiBenchmark.Run(args);
    case ["traffic", .. var names]:
        return Ucgs.Bench.Oracles.TrafficBenchmark.Run(names);
    case ["plots", var folder]:
        MethodPlots.Save(folder);
        return 0;
    default:
        Console.Error.WriteLine(Usage);
        return 2;
}
