using Traffic;
using Ucgs.Certification;

namespace Ucgs.Tests.Oracles;

public class LazyTests
{
    private static IObjective Potential(RoadNetwork network, bool curved) =>
        curved ? new OwnCurvedPotential(network) : new OwnPotential(network);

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

        IObjective potential = curved
            ? new OwnCurvedPotential(network) { OnGradient = Note }
            : new OwnPotential(network) { OnGradient = Note };
        var roads = new OwnRoads(network) { OnCall = Check };
        var (result, x) =
            Solving.Solve(potential, inProduct ? new ProductSet(roads) : roads, new() { Inner = InnerSolver.Lazy });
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
        Assert.InRange(result.GradientEvaluations, 2, curved ? 400 : 4000);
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
        SolveResult result =
            Solving.Solve(Potential(network, curved), roads, new() { RelativeTolerance = 1e-4 }).Result;
        result.AssertSolves(1265654.922, 1e-4 * result.Value, digits: 1e-9);
        Assert.InRange(result.LinearOptimizations, 2, 300);
    }

    [Theory]
    [InlineData("simplex")]
    [InlineData("Birkhoff")]
    [InlineData("nuclear")]
    public void A_cheap_oracle_on_which_sliding_does_well_does_not_change_over(string name)
    {
        var random = new Random(1);
        var squares = new LeastSquares(random.Dense(150, 100), random.Normals(150, 0.3));
        Objective objective = Objective.Create(100, squares.ValueAndGradient, squares.Value);
        IFeasibleSet set = name switch
        {
            "simplex" => new Simplex(100),
            "Birkhoff" => new BirkhoffPolytope(10),
            _ => new NuclearBall(10, 10, 0.5),
        };
        SolveResult sliding =
            Solving.Solve(objective, Solving.OracleOnly(set), new() { Inner = InnerSolver.Corrective }).Result;
        Assert.InRange(sliding.LinearOptimizations, 100, long.MaxValue);
        Assert.Equal(sliding.Untimed(), Solving.Solve(objective, Solving.OracleOnly(set)).Result.Untimed());
    }

    [Theory]
    [InlineData(0.1, true)]
    [InlineData(0.001, false)]
    public void Slow_sliding_gives_way_to_laziness_for_as_long_as_that_pays(double halvingsPerCall, bool staysLazy)
    {
        var laziness = new Laziness(memory: null, always: false, strict: false);
        laziness.Reset(warm: false);
        laziness.Review(new Tally(Gap: 1, Calls: 1, Gradients: 1), [-1]);
        laziness.Review(new Tally(Gap: 0.1, Calls: 100, Gradients: 21), [-1]);
        Assert.False(laziness.IsOn);
        laziness.Review(new Tally(Gap: 0.055, Calls: 200, Gradients: 41), [-1]);
        Assert.True(laziness.IsOn);
        laziness.Review(new Tally(Gap: 0.055 / Math.Pow(2, 200 * halvingsPerCall), Calls: 400, Gradients: 241), [-1]);
        Assert.Equal(staysLazy, laziness.IsOn);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0L)]
    public void A_resolve_after_an_update_is_right_lazy_and_allocates_nothing(long? revision) =>
        Plain.AssertZeroBytes(() =>
    {
        RoadNetwork network = Cities.Town();
        (var roads, Beckmann potential) =
            (new OwnRoads(network) { PrefersLazy = true, Revision = revision }, network.Potential());
        network =
            network with { Roads = [.. network.Roads.Select((road, i) => road with { Toll = i % 7 == 0 ? 0.2 : 0 })] };
        using var solver = new UcgsSolver(potential, roads);
        (var x, double[] tolls, SolveResult result) =
            (new double[roads.Dimension], [.. network.Roads.Select(road => road.Toll)], default);
        long bytes = Plain.BytesAllocatedBy(() =>
        {
            solver.Solve(x);
            solver.SolveFrom(x, x);
            potential.UpdateTolls(tolls);
            result = solver.Resolve(x);
        });
        double optimum =
            Solving.Solve(network.Potential(), network.Flows(), new() { RelativeTolerance = 1e-10 }).Result.Value;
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
            var roads =
                new OwnRoads(network) { PrefersLazy = true, OnCall = _ => (++calls == last ? source : null)?.Cancel() };
            using var solver = new UcgsSolver(network.Potential(), inSum
                ? new SumSet(roads) : roads, new() { RelativeTolerance = 1e-4 });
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
