using System.Diagnostics;

namespace Ucgs.Mpi.Worker;

/// <summary>Things that go wrong on the last rank.</summary>
internal static class Faults
{
    private const int N = 40;

    /// <summary>The fault strikes at the third evaluation. If rank 0 survives it, it solves again.</summary>
    public static void DuringSolve(MpiWorld world, string fault)
    {
        int calls = 0;
        Objective local = Bowl(world, gradient => ++calls == 3 && IsLast(world) ? Strike(fault, gradient) : 0);
        world.Lead(new Shard(local) { OnUpdate = message => RefuseOne(world, message) }, total =>
        {
            using var solver = new UcgsSolver(total, new Box(N, -1, 1), new() { Tolerance = 1e-6 });
            var x = new double[N];
            try
            {
                total.Update([fault == "update" ? 1 : 0]);
                solver.Solve(x, new SolveLimits { TimeLimit = fault == "hang" ? TimeSpan.FromSeconds(2) : null });
            }
            catch (MpiException error) when (fault != "hang")
            {
                Report.Print(new { world.Rank, error.Message, AtFault = error.Rank });
            }

            if (fault == "update")
            {
                Report.Print(new { Refusal = Refusal(() => solver.Solve(x)) });
                total.Update([0]);
            }

            Report.Print(new { solver.Resolve(x).Status });
        });
    }

    public static void BeforeSolve(MpiWorld world, string fault)
    {
        if (fault == "leaves" && IsLast(world))
        {
            return;
        }

        Shard shard = world.Together(() => (IsLast(world) ? fault : "") switch
        {
            "throws" => throw new IOException("The disk is gone."),
            "dimension" => new Shard(new Linear([1, 2])),
            "mean" => new Shard(new Hinge(new DenseMatrix(1, N, new double[N]), [1])),
            "mixed" => new Shard(Bowl(world, _ => 0)) { MeanOver = 3 },
            _ => new Shard(Bowl(world, _ => 0)),
        });
        world.Lead(shard, _ => Report.Print(new { Led = true }));
    }

    /// <summary>A slow solve, ended after three gradients by a deadline or by the last rank's token.</summary>
    public static void Stop(MpiWorld world, string how)
    {
        using var source = new CancellationTokenSource();
        int calls = 0;
        Objective slow = Bowl(world, _ =>
        {
            if (++calls == 3 && how == "cancel" && IsLast(world))
            {
                source.Cancel();
            }

            Thread.Sleep(100);
            return 0;
        });
        world.Lead(new Shard(slow) { CancellationToken = source.Token }, total =>
        {
            TimeSpan? limit = how == "deadline" ? TimeSpan.FromSeconds(0.25) : null;
            using var solver = new UcgsSolver(total, new Box(N, -1, 1), new() { Tolerance = 0, TimeLimit = limit });
            Report.Print(new { solver.Solve(new double[N]).Status, total.CancelledBy });
        });
    }

    private static bool IsLast(MpiWorld world) => world.Rank == world.Size - 1;

    private static void RefuseOne(MpiWorld world, ReadOnlySpan<double> message)
    {
        if (message[0] == 1 && IsLast(world))
        {
            throw new IOException("The batch is missing.");
        }
    }

    private static string? Refusal(Action action)
    {
        try
        {
            action();
            return null;
        }
        catch (InvalidOperationException error)
        {
            return error.Message;
        }
    }

    // Returns what to add to the value.
    private static double Strike(string fault, Span<double> gradient)
    {
        switch (fault)
        {
            case "throws":
                throw new InvalidOperationException("The model broke.");
            case "null":
                return Environment.GetEnvironmentVariable("UCGS_NO_SUCH_VARIABLE")!.Length;
            case "value":
                return double.NaN;
            case "gradient":
                gradient[7] = double.NaN;
                break;
            case "hang":
                Thread.Sleep(Timeout.Infinite);
                break;
            case "killed":
                Process.GetCurrentProcess().Kill();
                break;
        }

        return 0;
    }

    // A bowl whose centre differs by rank. The hook sees each gradient.
    private static Objective Bowl(MpiWorld world, Func<Span<double>, double> hook)
    {
        double Term(ReadOnlySpan<double> x, int j) => Math.Sqrt(j + 1) * (x[j] - (0.1 * world.Rank) - (0.01 * j));
        double Value(ReadOnlySpan<double> x)
        {
            double sum = 0;
            for (int j = 0; j < N; j++)
            {
                sum += Term(x, j) * Term(x, j) / 2;
            }

            return sum;
        }

        return Objective.Create(
            N,
            (x, gradient) =>
            {
                for (int j = 0; j < N; j++)
                {
                    gradient[j] = Math.Sqrt(j + 1) * Term(x, j);
                }

                return Value(x) + hook(gradient);
            },
            Value);
    }
}
