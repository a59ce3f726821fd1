using Ucgs.Cli.Problems;
using Ucgs.Mpi;
using Ucgs.Objectives;

namespace Ucgs.Cli.Running;

/// <summary>
/// A solve under --mpi: every rank reads its own samples, and rank 0 alone solves, prints and writes.
/// </summary>
internal static class ShardedRun
{
    /// <summary>Joins the job, and runs the command line. The other ranks print into a buffer.</summary>
    public static int Start(string[] args, Terminal terminal, Interrupt interrupt)
    {
        MpiWorld world;
        try
        {
            world = MpiWorld.Start();
        }
        catch (MpiException error)
        {
            terminal.Fail(error.Message);
            return Tool.BadInput;
        }

        using (world)
        {
            using var notes = new StringWriter();
            bool leads = world.Rank == 0;
            int code =
                Tool.Run(args, leads ? terminal : new Terminal(TextWriter.Null, notes), interrupt, new Ranks(world));

            // A launcher mixes the ranks' exit codes, and rank 0 hears of every fault.
            return leads ? code : Tool.Success;
        }
    }

    public static int Solve(Call call, Entry<IObjective> objective, Entry<IFeasibleSet> set)
    {
        MpiWorld world = call.Ranks.World ?? throw new InputException($"{Flags.Mpi.Name} takes no value.");
        RequireShardable(call, objective);
        SolverOptions means = world.Together(() => Backends.Options(call));
        SolveJob? job = world.Together(() => world.Rank == 0 ? new SolveJob(call) : null);
        ProtectShards(call);

        var reader = new ProblemReader(call, objective, set);
        Problem problem = world.Together(reader.Read);
        PassNotesOn(call);

        var shard = new Shard(problem.Objective)
        {
            MeanOver = problem.Objective is Logistic or Hinge ? reader.TotalWeight : null,
            Threads = means.Threads,
            Backend = means.Backend,
            CancellationToken = call.Interrupt.Arm(),
        };
        int code = Tool.Success;
        world.Lead(shard, total =>
        {
            code = job!.Run(problem with { Objective = total }).ExitCode;
            if (total.CancelledBy is { } rank && !call.Interrupt.IsRequested)
            {
                call.Terminal.Note($"Rank {rank} was interrupted.");
            }
        });
        return code;
    }

    private static void RequireShardable(Call call, Entry<IObjective> objective)
    {
        if (!objective.Takes.Contains(Flags.Target) || !call.Has(Flags.Data))
        {
            throw new InputException($"{Flags.Mpi.Name} needs an objective over samples, with {Flags.Data.Name}.");
        }

        if (objective.Name == "norm" && call.Number(Flags.P) != 1)
        {
            throw new InputException(
                $"{Flags.Mpi.Name} adds up the ranks' objectives, which suits no norm but --p 1. "
                + "Use least-squares or power.");
        }

        foreach (Option flag in new[] { Flags.Data, Flags.Weights })
        {
            if (call.Ranks.World!.Size > 1
                && call.Texts(flag).Any(text => !text.Contains(Ranks.Placeholder, StringComparison.Ordinal)))
            {
                throw new InputException(
                    $"{call.Quote(flag)}: every rank would read the same samples. "
                    + $"Put {Ranks.Placeholder} in the name.");
            }
        }
    }

    // Rank 0's own checks know only its own files.
    private static void ProtectShards(Call call)
    {
        string[] own = [.. new[] { Flags.Data, Flags.Weights }.Select(call.Text).OfType<string>()];
        string[] inputs =
        [
            .. from files in call.Ranks.Gather(own)
               from text in files
               select Path.GetFullPath(InputFiles.Locate(text).Path),
        ];
        foreach (Option flag in Flags.Results.Concat(Flags.OwnResults).Except([Flags.Json]))
        {
            if (call.Text(flag) is { } output && inputs.Contains(Path.GetFullPath(output)))
            {
                throw new InputException($"{call.Quote(flag)}: that would replace the samples of a rank.");
            }
        }
    }

    // What the other ranks have read and skipped is as much the user's business as what rank 0 has.
    private static void PassNotesOn(Call call)
    {
        string own = call.Ranks.World!.Rank == 0 ? "" : call.Terminal.Errors.ToString()!;
        foreach ((int rank, string notes) in call.Ranks.Gather(own).Index())
        {
            foreach (string line in notes.Split(Environment.NewLine, StringSplitOptions.RemoveEmptyEntries))
            {
                call.Terminal.Note($"Rank {rank}: {line}");
            }
        }
    }
}
