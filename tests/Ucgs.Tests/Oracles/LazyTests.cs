using Traffic;

namespace Ucgs.Tests.Oracles;

public class LazyTests
{
    private static IObjective Potential(RoadNetwork network, bool curved) => curved ? new OwnCurvedPotential(network) : new OwnPotential(network);

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void The_oracle_sees_equal_costs_once_and_then_only_gradients(bool curved, bool inProduct)
    {
        RoadNetwork network = Cities.Town();
        (List<double[]> gradients, int calls) = ([Generate.Filled(network.Roads.Length, 1)], 0);
        void Note(ReadOnlySpan<double> gradient) => gradients.Add(gradient.ToArray());
        void Check(ReadOnlySpan<double> direction)
        {
            Assert.Equal(gradients[^1], direction.ToArray());
            calls++;
        }

        IObjective potential = curved ? new OwnCurvedPotential(network) { OnGradient = Note } : new OwnPotential(network) { OnGradient = Note };
        var roads = new OwnRoads(network) { OnCall = Check };
        var (result, x) = Solving.Solve(potential, inProduct ? new ProductSet(roads) : roads, new() { Inner = InnerSolver.Lazy });
        Assert.Equal((SolveStatus.Converged, calls), (result.Status, result.LinearOptimizations));
        network.AssertEquilibrium(x, result);
    }

    [Theory]
    [InlineData("SiouxFalls", 4231335.287, true)]
    [InlineData("Anaheim", 1286032.2, false)]
    [InlineData("Barcelona", 1265654.922, false)]
    [InlineData("Barcelona", 1265654.922, true)]
    public void A_users_own_network_takes_few_calls(string name, double optimum, bool curved)
    {
        RoadNetwork network = Cities.Read(name);
        var roads = new OwnRoads(network) { PrefersLazy = true };
        SolveResult result = Solving.Solve(Potential(network, curved), roads).Result;
        result.AssertSolves(optimum, 1e-6 * result.Value, digits: 1e-7);
        Assert.InRange(result.LinearOptimizations, 2, 160);
        Assert.False(roads.SawNegativeCost);
    }

    [Theory]
    [InlineData(0.0, false)]
    [InlineData(0.0, true)]
    [InlineData(1e9, true)]
    [InlineData(double.PositiveInfinity, false)]
    public void With_no_hint_the_solver_changes_over_on_Barcelona(double errorIfNegative, bool curved)
    {
        RoadNetwork network = Cities.Read("Barcelona");
        var roads = new OwnRoads(network) { ErrorIfNegative = errorIfNegative };
        SolveResult result = Solving.Solve(Potential(network, curved), roads, new() { RelativeTolerance = 1e-4 }).Result;
        result.AssertSolves(1265654.922, 1e-4 * result.Value, digits: 1e-9);
        Assert.InRange(result.LinearOptimizations, 2, 300);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0L)]
    public void A_resolve_after_an_update_is_right_lazy_and_allocates_nothing(long? revision) => Plain.AssertZeroBytes(() =>
    {
        RoadNetwork network = Cities.Town();
        (var roads, Beckmann potential) = (new OwnRoads(network) { PrefersLazy = true, Revision = revision }, network.Potential());
        network = network with { Roads = [.. network.Roads.Select((road, i) => road with { Toll = i % 7 == 0 ? 0.2 : 0 })] };
        using var solver = new UcgsSolver(potential, roads);
        (var x, double[] tolls, SolveResult result) = (new double[roads.Dimension], [.. network.Roads.Select(road => road.Toll)], default);
        long bytes = Plain.BytesAllocatedBy(() =>
        {
            solver.Solve(x);
            solver.SolveFrom(x, x);
            potential.UpdateTolls(tolls);
            result = solver.Resolve(x);
        });
        double optimum = Solving.Solve(network.Potential(), network.Flows(), new() { RelativeTolerance = 1e-10 }).Result.Value;
        result.AssertSolves(optimum, 1e-6 * result.Value, digits: 1e-10);
        Assert.False(roads.SawNegativeCost);
        return bytes;
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_solve_cancelled_in_any_call_makes_no_other_and_can_be_resumed(bool inSum)
    {
        RoadNetwork network = Cities.Town();
        for (int last = 1; last < 8; last++)
        {
            using var source = new CancellationTokenSource();
            int calls = 0;
            var roads = new OwnRoads(network) { PrefersLazy = true, OnCall = _ => (++calls == last ? source : null)?.Cancel() };
            using var solver = new UcgsSolver(network.Potential(), inSum ? new SumSet(roads) : roads, new() { RelativeTolerance = 1e-4 });
            var x = new double[roads.Dimension];
            SolveResult stopped = solver.Solve(x, default, source.Token);
            Assert.Equal((SolveStatus.Cancelled, last), (stopped.Status, calls));
            network.AssertEquilibrium(x, stopped);
            SolveResult resumed = solver.Resolve(x);
            Assert.Equal(SolveStatus.Converged, resumed.Status);
            Assert.InRange(stopped.LowerBound, double.NegativeInfinity, resumed.Value);
        }
    }
}
