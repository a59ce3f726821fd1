// Traffic equilibrium on a generated grid of streets, or on two files in TNTP form: Traffic NETWORK TRIPS.
using Traffic;
using Ucgs;

if (args.Length is not (0 or 2))
{
    Console.Error.WriteLine("Give no argument, or the files of a network and of its trips in TNTP form.");
    return 2;
}

try
{
    return Assign(args is [var roads, var trips]
        ? Tntp.Read(roads, trips, warn: Console.Error.WriteLine)
        : RoadNetwork.Grid(side: 20, zones: 30, demand: 40, seed: 1));
}
catch (Exception error)
    when (error is IOException or InvalidDataException or UnauthorizedAccessException or ArgumentException)
{
    Console.Error.WriteLine(error.Message);
    return 2;
}

static int Assign(RoadNetwork network)
{
    (MultiCommodityFlow flows, Beckmann potential) = (network.Flows(), network.Potential());
    using var solver = new UcgsSolver(potential, flows, new SolverOptions { RelativeTolerance = 1e-10 });
    var flow = new double[network.Roads.Length];
    Console.WriteLine($"{network.Nodes} nodes, {network.Roads.Length} links, {network.Trips.Length} trips");
    bool today = Report("Today", solver.Solve(flow));

    // The re-solve starts from the paths that are in use.
    flows.UpdateDemands(Array.ConvertAll(network.Trips, trip => 1.05 * trip.Demand));
    bool later = Report("With 5% more trips", solver.Resolve(flow));
    return today && later ? 0 : 1;

    // At an equilibrium nobody can save time by taking another path.
    bool Report(string title, SolveResult result)
    {
        (double[] times, double[] quickest) = (new double[flow.Length], new double[flow.Length]);
        potential.ValueAndGradient(flow, times);
        flows.MinimizeLinear(times, 0, quickest);
        (double spent, double least) =
            (flow.Zip(times, (x, time) => x * time).Sum(), quickest.Zip(times, (x, time) => x * time).Sum());
        Console.WriteLine($"{title}: {result.Status} in {result.LinearOptimizations} rounds of shortest paths");
        Console.WriteLine($"  potential {result.Value:g10}, total time {spent:g6}");
        return result.Status == SolveStatus.Converged && spent - least <= 1e-5 * spent;
    }
}
