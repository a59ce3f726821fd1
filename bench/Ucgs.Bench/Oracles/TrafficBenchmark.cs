using Traffic;
using Ucgs.Tests.Oracles;

namespace Ucgs.Bench.Oracles;

/// <summary>Traffic equilibrium through the oracle alone, beside the textbook method.</summary>
internal static class TrafficBenchmark
{
    // The textbook method may never get there, so it has this many rounds.
    private const int MostTextbookRounds = 2000;

    public static int Run(string[] names)
    {
        bool converged = true;
        foreach (string name in names is [] ? ["Barcelona", "Anaheim", "SiouxFalls", "grid"] : names)
        {
            string stem = Path.Combine(Inputs.DataFolder, "traffic", name);
            if (name != "grid" && !File.Exists($"{stem}_net.tntp"))
            {
                Console.WriteLine($"\n{stem}_net.tntp is absent.");
                continue;
            }

            converged &= Run(name, name == "grid"
                ? RoadNetwork.Grid(side: 20, zones: 30, demand: 40, seed: 1)
                : Tntp.Read($"{stem}_net.tntp", $"{stem}_trips.tntp", Console.Error.WriteLine));
        }

        return converged ? 0 : 1;
    }

    private static bool Run(string name, RoadNetwork network)
    {
        (Beckmann potential, MultiCommodityFlow flows) = (network.Potential(), network.Flows());
        (var plain, var curved, var roads) =
            (new OwnPotential(network), new OwnCurvedPotential(network), new OwnRoads(network));
        var fine = new SolverOptions { RelativeTolerance = 1e-6 };
        SolverOptions lazy = fine with { Inner = InnerSolver.Lazy };
        SolverOptions textbook = fine with { Method = Method.ConditionalGradient, MaxIterations = MostTextbookRounds };
        Markdown.Table(
            $"{name}: {network.Roads.Length} links, {network.Trips.Length} trips",
            "Form", "Method", "Gap asked", "Gap proven", "Calls", "Gradients", "Time", "Time in rounds");
        bool converged = Row("Built in", potential, flows, fine);
        converged &= Row("Built in", potential, flows, fine with { RelativeTolerance = 1e-10 });
        Row("Built in", potential, flows, textbook);
        converged &= Row("Own", plain, roads, lazy);
        converged &= Row("Own, with a Hessian diagonal", curved, roads, lazy);
        converged &= Row(
            "Own, the same as a sum of origins", curved, new SumSet(OwnRoads.ForEachOrigin(network)), lazy);
        converged &= Row("Own", plain, roads, new SolverOptions { RelativeTolerance = 1e-4 });
        Row("Own", plain, roads, textbook);
        return converged;
    }

    // A round is one call of the same oracle at the final travel times, with no help from earlier calls.
    private static bool Row(string form, IObjective objective, IFeasibleSet set, SolverOptions options)
    {
        using var solver = new UcgsSolver(objective, set, options);
        (double[] x, double[] times, double[] vertex) =
            (new double[set.Dimension], new double[set.Dimension], new double[set.Dimension]);
        SolveResult result = solver.Solve(x);
        objective.ValueAndGradient(x, times);
        double seconds = result.Elapsed.TotalSeconds > 2
            ? result.Elapsed.TotalSeconds
            : Timing.Median(() => solver.Solve(x));
        double round = Timing.Race(0.2, () =>
        {
            set.ForgetWarmStart();
            set.MinimizeLinear(times, 0, vertex);
        })[0];
        string method = options.Method == Method.ConditionalGradient ? "Textbook" : options.Inner.ToString();
        Markdown.Row(
            form, method, $"{options.RelativeTolerance:0e0}", $"{result.Gap / result.Value:0.0e0}",
            result.LinearOptimizations, result.GradientEvaluations, Timing.Format(seconds), $"{seconds / round:F0}");
        return result.Status == SolveStatus.Converged;
    }
}
