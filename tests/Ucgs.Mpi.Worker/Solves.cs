namespace Ucgs.Mpi.Worker;

/// <summary>Sharded solves beside the same solves in one process.</summary>
internal static class Solves
{
    public static void Compare(MpiWorld world, string loss)
    {
        Census own = Census.Of(world);
        var shard = new Shard(Build(loss, own)) { MeanOver = loss is "logistic" or "hinge" ? own.Weights.Sum() : null };
        FeasibleSet Set() => loss == "mixture" ? new Simplex(Census.Features) : new L2Ball(Census.Features, 3);
        var options = new SolverOptions { RelativeTolerance = loss == "hinge" ? 1e-3 : 1e-8 };
        world.Lead(shard, total =>
        {
            using UcgsSolver sharded = new(total, Set(), options),
                alone = new(Build(loss, Census.Whole), Set(), options);
            var x = new double[Census.Features];
            Report.Print(new { Sharded = sharded.Solve(x), Alone = alone.Solve(x), total.Rounds, total.Bytes });
        });
    }

    /// <summary>
    /// Changes the last rank's targets alone, then every rank's weights, and counts each rank's allocations.
    /// </summary>
    public static void Update(MpiWorld world, string loss)
    {
        const int Updates = 12;
        Census own = Census.Of(world);
        LinearModel local = Build(loss, own);
        double[] flipped = Array.ConvertAll(own.Labels, label => -label), ones = Array.ConvertAll(own.Labels, _ => 1.0);
        double weight = own.Weights.Sum();
        var allocated = new List<long>(Updates);
        Shard? shard = null;
        void Apply(ReadOnlySpan<double> message)
        {
            allocated.Add(GC.GetAllocatedBytesForCurrentThread());
            if (message[0] % 2 == 1)
            {
                local.UpdateWeights(message[0] == 1 ? ones : own.Weights);
                shard!.MeanOver = loss == "logistic" ? (message[0] == 1 ? ones.Length : weight) : null;
            }
            else if (world.Rank == world.Size - 1)
            {
                local.UpdateTarget(message[0] == 0 ? flipped : own.Labels);
            }
        }

        shard = new Shard(local) { MeanOver = loss == "logistic" ? weight : null, OnUpdate = Apply, Threads = 2 };
        world.Lead(shard, total =>
        {
            var options = new SolverOptions { RelativeTolerance = 1e-8 };
            using var solver = new UcgsSolver(total, new L1Ball(Census.Features, 4), options);
            (double[] x, var results) = (new double[Census.Features], new SolveResult[Updates]);
            solver.Solve(x);
            for (int i = 0; i < Updates; i++)
            {
                total.Update([i % 4]);
                results[i] = solver.Resolve(x);
            }

            int untouched =
                Census.Whole.Labels.Length * (world.Size - 1) * (world.Size - 1) / (world.Size * world.Size);
            for (int i = 0; i < 4; i++)
            {
                double[] labels =
                    [.. Census.Whole.Labels.Select((label, row) => i < 2 && row >= untouched ? -label : label)];
                double[] weights = i is 1 or 2 ? [] : Census.Whole.Weights;
                using var alone =
                    new UcgsSolver(Build(loss, new(Census.Whole.A, labels, weights)), new L1Ball(x.Length, 4), options);
                Report.Print(new { Sharded = results[Updates - 4 + i], Alone = alone.Solve(x) });
            }
        });

        // The runtime now and then grows a cache of its own, which does not happen in every cycle.
        Report.Print(
            new { world.Rank, Allocated = Math.Min(allocated[7] - allocated[3], allocated[11] - allocated[7]) });
    }

    private static LinearModel Build(string loss, Census data) => loss switch
    {
        "logistic" => new Logistic(data.A, data.Labels, data.Weights),
        "hinge" => new Hinge(data.A, data.Labels, data.Weights),
        "mixture" => new NegativeLogSum(data.A, data.Weights),
        _ => new LeastSquares(data.A, data.Labels, data.Weights),
    };
}
