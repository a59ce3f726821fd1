using Traffic;

namespace Ucgs.Tests.Oracles;

public class FlowTests
{
    private static readonly SolverOptions Tight = new() { RelativeTolerance = 1e-10 };

    // Two ways from 0 to 3, and a short cut between them.
    private static readonly (int, int)[] Braess = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)];

    private static double[] Answer(IFeasibleSet set, double[] costs, out double error)
    {
        double[] flows = Generate.Filled(set.Dimension, double.NaN);
        error = set.MinimizeLinear(costs, 0, flows);
        return flows;
    }

    // By trying every path with no loop.
    private static double Cheapest((int From, int To)[] links, double[] costs, int terminal, int[] path, int goal) =>
        path[^1] == goal ? 0
        : path.Length > 1 && path[^1] == terminal ? double.PositiveInfinity
        : links.Index().Where(link => link.Item.From == path[^1] && !path.Contains(link.Item.To))
            .Select(link => costs[link.Index] + Cheapest(links, costs, terminal, [.. path, link.Item.To], goal))
            .DefaultIfEmpty(double.PositiveInfinity).Min();

    [Theory]
    [InlineData(0.0, false)]
    [InlineData(-1.0, true)]
    [InlineData(-0.3, false)]
    public void The_oracle_is_within_its_error_and_exact_with_no_negative_cycle(double leastCost, bool acyclic)
    {
        var random = new Random(1);
        for (int round = 0; round < 100; round++)
        {
            (int From, int To)[] links = [.. Enumerable.Range(0, 14).Select(_ => (random.Next(6), random.Next(6)))];
            links = acyclic
                ? [.. links.Select(link => (Math.Min(link.From, link.To), Math.Max(link.From, link.To) + 1))]
                : links;
            (double[] costs, int terminal) = (random.Uniforms(links.Length, leastCost, 1), random.Next(6));
            var served = (from origin in Enumerable.Range(0, 7)
                          from destination in Enumerable.Range(0, 7)
                          let cost = Cheapest(links, costs, terminal, [origin], destination)
                          where double.IsFinite(cost)
                          select (Trip: (origin, destination, Demand: random.NextDouble()), Cost: cost)).ToArray();
            var set = new MultiCommodityFlow(7, links, [.. served.Select(path => path.Trip)], [terminal]);
            double least = served.Sum(path => path.Trip.Demand * path.Cost);
            foreach (double scale in new[] { 1, 1e-290, 1e290 })
            {
                // Each search starts from the trees of other costs, with ties and cycles of no length.
                Answer(set, Generate.Vector(links.Length, _ => random.Next(3)), out _);
                double excess = Plain.Dot(costs, Answer(set, Plain.Scaled(costs, scale), out double error)) - least;
                Assert.InRange(excess, -1e-13, (error / scale) + 1e-13);
                Assert.InRange(error / scale, 0, leastCost == 0 || acyclic ? 1e-12 : 1e3);
            }
        }
    }

    [Fact]
    public void No_traffic_passes_through_a_terminal()
    {
        var set = new MultiCommodityFlow(4, Braess, [(0, 3, 2), (0, 1, 5), (1, 3, 7), (1, 1, 9)], terminals: [1]);
        Assert.Equal([5, 2, 0, 7, 2], Answer(set, [1, 9, 1, 1, 9], out _));
    }

    [Fact]
    public void Bad_networks_are_refused_by_name()
    {
        Plain.AssertRefused(
            "trips",
            "Destination 0 cannot be reached from origin 2",
            () => new MultiCommodityFlow(4, Braess, [(0, 3, 1), (2, 0, 1)]));
        Plain.AssertRefused(
            "trips",
            "Destination 3 cannot be reached from origin 0",
            () => new MultiCommodityFlow(4, Braess, [(0, 3, 1)], [1, 2]));
        Plain.AssertRefused("links", "Entry 3 names node 3", () => new MultiCommodityFlow(3, Braess, [(0, 1, 1)]));
        Plain.AssertRefused("trips", "Entry 0 names node -1", () => new MultiCommodityFlow(4, Braess, [(0, -1, 1)]));
        Plain.AssertRefused("terminals", "node 4", () => new MultiCommodityFlow(4, Braess, [(0, 1, 1)], [4]));
        Plain.AssertRefused("trips", "not be negative", () => new MultiCommodityFlow(4, Braess, [(0, 1, -1)]));
        Plain.AssertRefused("trips", "finite", () => new MultiCommodityFlow(4, Braess, [(0, 1, double.NaN)]));
        Plain.AssertRefused("trips", "at least one", () => new MultiCommodityFlow(4, Braess, []));
        Plain.AssertRefused("links", "at least one", () => new MultiCommodityFlow(4, [], [(0, 0, 1)]));
        Plain.AssertRefused("capacities", "Entry 0 is 0", () => new Beckmann([1], [0], [0.15], [4]));
        Plain.AssertRefused("powers", "negative", () => new Beckmann([1], [1], [0.15], [-1]));
    }

    [Fact]
    public void A_refused_update_changes_nothing()
    {
        var set = new MultiCommodityFlow(4, Braess, [(0, 3, 1), (2, 0, 0)]);
        long? revision = set.Revision;
        Assert.Contains(
            "Destination 0 cannot", Assert.Throws<ArgumentException>(() => set.UpdateDemands([5, 1])).Message);
        Assert.Equal(revision, set.Revision);
        Assert.Equal([1, 0, 0, 1, 0], Answer(set, [1, 2, 1, 1, 1], out _));
    }

    [Fact]
    public void The_potential_has_the_gradient_and_the_curvature_of_its_formula()
    {
        var potential =
            new Beckmann(
                [2, 2, 2, 2, 2], [10, 10, 0, 10, 10], [0.5, 0.5, 0.5, 0, 1], [4, 0.5, 0, 3, 1], [1, 0, 0, -1, 0]);
        (double[] x, double[] times, double[] slopes) = ([20, 40, 3, 7, -5], new double[5], new double[5]);
        Assert.Equal(124 + (400 / 3.0) + 9 + 7 - 10, potential.ValueAndGradient(x, times), 1e-12);
        Assert.Equal([19, 4, 3, 1, 2], times);
        potential.Curvature.Fix(x, default);
        potential.Curvature.AddDiagonal(1, slopes);
        Plain.AssertClose([3.2, 0.025, 0, 0, 0.2], slopes, 1e-14);
    }

    [Fact]
    public void Negative_gradients_on_an_acyclic_graph_are_solved()
    {
        double[] target = [0.75, 0.25, 0.5, 0.25, 0.75];
        var (result, x) =
            Solving.Solve(
                Solving.DistanceTo([.. target.Zip([3, 6, 3, 8, 5], (a, rise) => a + rise)]),
                new MultiCommodityFlow(4, Braess, [(0, 3, 1)]),
                Tight);

        // The rises are differences of potentials at the nodes, so every path gains the same from them.
        result.AssertSolves((9 + 36 + 9 + 64 + 25) / 2.0, 1e-8);
        Plain.AssertClose(target, x, 1e-4);
    }

    [Fact]
    public void A_negative_cycle_leaves_the_bound_true()
    {
        // The best loop-free flow is 0 -> 1 -> 2 -> 3, with a value of 1.
        var set = new MultiCommodityFlow(4, [.. Braess, (2, 1)], [(0, 3, 1)]);
        SolveResult result =
            Solving.Solve(Solving.DistanceTo(1, 0, 2, 0, 1, 1), set, new() { MaxIterations = 2000 }).Result;
        Assert.InRange(1, result.LowerBound, result.Value + 1e-15);
    }

    [Theory]
    [InlineData(7, 8, 300, 1)]
    [InlineData(12, 20, 60, 2)]
    [InlineData(8, 2, 9000, 3)]
    [InlineData(5, 6, 0.001, 4)]
    public void Generated_networks_reach_equilibrium_in_few_rounds(int side, int zones, double demand, int seed)
    {
        RoadNetwork network = RoadNetwork.Grid(side, zones, demand, seed);
        var (result, x) = Solving.Solve(network.Potential(), network.Flows(), Tight);
        Assert.Equal(SolveStatus.Converged, result.Status);
        Assert.InRange(result.LinearOptimizations, 2, 100);
        network.AssertEquilibrium(x, result);
    }

    [Theory]
    [InlineData("SiouxFalls", 4231335.287, 1e-9)]
    [InlineData("Anaheim", 1286032.2, 1e-6)]
    [InlineData("Barcelona", 1265654.922, 1e-9)]
    public void Real_networks_reach_their_published_optima(string name, double optimum, double digits)
    {
        RoadNetwork network = Cities.Read(name);
        foreach ((double tolerance, int rounds) in new[] { (1e-6, 20), (1e-10, 30) })
        {
            var (result, x) =
                Solving.Solve(network.Potential(), network.Flows(), new() { RelativeTolerance = tolerance });
            result.AssertSolves(optimum, tolerance * result.Value, digits);
            Assert.InRange(result.LinearOptimizations, 2, rounds);
            Assert.InRange(result.GradientEvaluations, 2, 100);
            network.AssertEquilibrium(x, result);
        }
    }

    [Fact]
    public void A_resolve_follows_each_update_from_the_old_paths()
    {
        RoadNetwork network = Cities.Town();
        (MultiCommodityFlow set, Beckmann potential) = (network.Flows(), network.Potential());
        using var solver = new UcgsSolver(potential, set, Tight);
        (var x, var random, long saved) = (new double[set.Dimension], new Random(1), 0);
        solver.Solve(x);
        for (int round = 0; round < 6; round++)
        {
            // Each round, another trip vanishes and the last one comes back.
            double[] demands =
                [.. Cities.Town().Trips.Select(trip => trip.Demand * (0.95 + (random.NextDouble() / 10)))];
            double[] capacities = [.. network.Roads.Select(road => road.Capacity * (round % 2 == 0 ? 1 : 0.99))];
            demands[round] = 0;
            set.UpdateDemands(demands);
            potential.UpdateCapacities(capacities);
            SolveResult warm = solver.Resolve(x);
            network = network with
            {
                Trips = [.. network.Trips.Zip(demands, (trip, demand) => trip with { Demand = demand })],
                Roads = [.. network.Roads.Zip(capacities, (road, capacity) => road with { Capacity = capacity })],
            };
            SolveResult cold = Solving.Solve(network.Potential(), network.Flows(), Tight).Result;
            warm.AssertSolves(cold.Value, 1e-10 * warm.Value, digits: 1e-10);
            network.AssertEquilibrium(x, warm);
            saved += cold.LinearOptimizations - warm.LinearOptimizations;
        }

        Assert.InRange(saved, 12, long.MaxValue);
    }

    [Fact]
    public void Solves_and_updates_allocate_nothing() => Plain.AssertZeroBytes(() =>
    {
        RoadNetwork network = Cities.Town();
        (MultiCommodityFlow set, Beckmann potential) = (network.Flows(), network.Potential());
        using var solver = new UcgsSolver(potential, set, Tight);
        (double[] demands, var x) = (Generate.Filled(network.Trips.Length, 250), new double[set.Dimension]);
        double[] capacities = Generate.Filled(set.Dimension, 1000);

        // Leaves no background collection running beside the count.
        GC.Collect();
        return Plain.BytesAllocatedBy(() =>
        {
            solver.Solve(x);
            set.UpdateDemands(demands);
            potential.UpdateCapacities(capacities);
            solver.Resolve(x);
        });
    });

    [Fact]
    public void An_objective_with_kinks_is_solved_too()
    {
        // A link's time jumps by 0.8 at its capacity.
        RoadNetwork network = Cities.Town();
        (int n, double[] capacities) = (network.Roads.Length, [.. network.Roads.Select(road => road.Capacity)]);
        var distance = new Quantile(Generate.Diagonal(Generate.Filled(n, 1)).AsSparse(), capacities, 0.5);
        var objective = new WeightedSum((1, network.Potential()), (0.8, distance));
        SolveResult result =
            Solving.Solve(
                objective, network.Flows(), new() { RelativeTolerance = 1e-4, MaxIterations = 20_000 }).Result;
        SolveResult textbook =
            Solving.Solve(
                objective, network.Flows(), new() { Method = Method.ConditionalGradient, MaxIterations = 2000 }).Result;
        Assert.Equal(SolveStatus.Converged, result.Status);
        Assert.InRange(result.LowerBound, 0.999 * textbook.LowerBound, textbook.Value);
    }

    [Fact]
    public void No_demand_at_all_is_solved_at_once()
    {
        RoadNetwork network = Cities.Town();
        var (result, x) = Solving.Solve(network.Potential(), (network with { Trips = [(1, 2, 0)] }).Flows());
        result.AssertSolves(0, 0);
        Assert.Equal(new double[x.Length], x);
    }

    [Fact]
    public void Every_thread_count_and_every_cold_solve_gives_the_same_bits()
    {
        RoadNetwork network = RoadNetwork.Grid(side: 12, zones: 20, demand: 60, seed: 2);
        var (one, expected) = Solving.Solve(network.Potential(), network.Flows());
        using var solver = new UcgsSolver(network.Potential(), network.Flows(), new() { Threads = 3 });
        var x = new double[expected.Length];
        for (int round = 0; round < 2; round++)
        {
            Assert.Equal(one.Untimed(), solver.Solve(x).Untimed());
            Assert.Equal(expected, x);
        }
    }

    [Theory]
    [InlineData(Method.ConditionalGradient)]
    [InlineData(Method.Accelerated)]
    public void A_solve_out_of_time_returns_a_feasible_flow_and_can_be_resumed(Method method)
    {
        RoadNetwork network = Cities.Town();
        using var solver =
            new UcgsSolver(network.Potential(), network.Flows(), new() { Method = method, RelativeTolerance = 1e-3 });
        var x = new double[network.Roads.Length];
        SolveResult late = solver.Solve(x, new SolveLimits { TimeLimit = TimeSpan.Zero });
        Assert.Equal((SolveStatus.TimeLimit, 1), (late.Status, late.LinearOptimizations));
        network.AssertEquilibrium(x, late);
        SolveResult resumed = solver.Resolve(x);
        Assert.Equal(SolveStatus.Converged, resumed.Status);
        network.AssertEquilibrium(x, resumed);
    }
}
