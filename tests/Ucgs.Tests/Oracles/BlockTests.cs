using Traffic;
using Ucgs.Sliding;

namespace Ucgs.Tests.Oracles;

public class BlockTests
{
    private static readonly SolverOptions Lazy =
        new() { Inner = InnerSolver.Lazy, RelativeTolerance = 1e-8, MaxIterations = 20_000 };

    [Theory]
    [InlineData(InnerSolver.Auto, null)]
    [InlineData(InnerSolver.Lazy, null)]
    [InlineData(InnerSolver.Lazy, 3)]
    public void The_distance_to_a_box_plus_a_ball_is_that_to_the_box_less_the_radius(InnerSolver inner, int? capacity)
    {
        double[] target = new Random(1).Normals(12, 3);
        double distance = Plain.Norm([.. target.Select(entry => Math.Max(0, Math.Abs(entry) - 1))]) - 0.5;
        var set =
            new SumSet(
                new Box(12, -0.25, 0.25),
                new SumSet(new L2Ball(12, 0.5), Solving.OracleOnly(new Box(12, -0.75, 0.75))));
        SolveResult result =
            Solving.Solve(
                Solving.DistanceTo(target),
                set,
                Lazy with { Inner = inner, CorrectiveCapacity = capacity, RelativeTolerance = 1e-6 }).Result;
        result.AssertSolves(distance * distance / 2, 1e-6 * result.Value);
    }

    [Fact]
    public void A_sum_has_the_start_and_the_diameter_of_its_parts_and_follows_their_updates()
    {
        var box = new Box(2, 1, 4);
        var set = new SumSet(box, box, new L2Ball(2, 0, [10, 20]));
        var x = new double[2];
        Assert.True(set.TryGetStart(x));
        Assert.Equal([12, 22], x);
        Assert.Equal(6 * Math.Sqrt(2), set.Diameter.Value, 1e-14);
        using var solver = new UcgsSolver(Solving.DistanceTo(17, 40), set, Lazy);
        solver.Solve(x).AssertSolves(72, 1e-6);
        box.UpdateBounds([0, 0], [1, 1]);
        solver.Resolve(x).AssertSolves((25 + 324) / 2.0, 1e-5);
        Plain.AssertRefused("parts", "Part 1 has 3 variables", () => new SumSet(box, new Simplex(3)));
        Plain.AssertRefused("parts", "at least one", () => new SumSet());
    }

    [Fact]
    public void A_product_needs_fewer_calls_than_one_hull_and_keeps_its_bounds_exactly()
    {
        var random = new Random(2);
        var objective = new LeastSquares(random.Dense(150, 100), random.Normals(150, 4));
        static IFeasibleSet Part(int i) => i % 2 == 0 ? new Simplex(5) : new Box(5, -0.1, 0.3);
        static ProductSet NewSet() => new([.. Enumerable.Range(0, 20).Select(Part)]);
        double optimum = Solving.Solve(objective, NewSet(), new() { RelativeTolerance = 1e-12 }).Result.Value;
        var (blocks, x) = Solving.Solve(objective, NewSet(), Lazy);
        SolveResult whole = Solving.Solve(objective, Solving.OracleOnly(NewSet()), Lazy).Result;
        blocks.AssertSolves(optimum, 1e-8 * blocks.Value, digits: 1e-12);
        Assert.InRange(2 * blocks.LinearOptimizations, 0, whole.LinearOptimizations);
        Assert.All(x.Where((_, i) => i / 5 % 2 == 1), entry => Assert.InRange(entry, -0.1, 0.3));
    }

    [Fact]
    public void A_sum_of_a_users_origins_takes_few_calls_sees_no_negative_cost_and_allocates_nothing() =>
        Plain.AssertZeroBytes(() =>
    {
        RoadNetwork network = Cities.Town();
        OwnRoads[] origins = [.. OwnRoads.ForEachOrigin(network).Cast<OwnRoads>()];
        using var solver = new UcgsSolver(new OwnCurvedPotential(network), new SumSet(origins));
        (var x, SolveResult result) = (new double[network.Roads.Length], default);
        long bytes = Plain.BytesAllocatedBy(() => result = solver.Solve(x));
        Assert.Equal(SolveStatus.Converged, result.Status);
        Assert.InRange(result.LinearOptimizations, 2, 25);
        Assert.DoesNotContain(origins, origin => origin.SawNegativeCost);
        network.AssertEquilibrium(x, result);
        return bytes;
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Networks_in_a_product_are_solved_apart_even_if_they_are_one_instance(bool repeated)
    {
        RoadNetwork free =
            Cities.Town(), tolled =
                free with { Roads = [.. free.Roads.Select((road, i) => road with { Toll = i % 3 })] };
        MultiCommodityFlow flows = free.Flows();
        var set = new ProductSet(flows, repeated ? flows : tolled.Flows()) { IsParallel = true };
        var (result, _) =
            Solving.Solve(
                (free with { Roads = [.. free.Roads, .. tolled.Roads] }).Potential(), set, new() { Threads = 2 });
        double optimum =
            new[] { free, tolled }.Sum(
                network => Solving.Solve(network.Potential(), network.Flows(), Lazy).Result.Value);
        result.AssertSolves(optimum, 1e-6 * result.Value, digits: 1e-8);
    }

    [Fact]
    public void Parallel_parts_give_the_same_bits_also_when_they_use_the_threads_themselves()
    {
        RoadNetwork network = RoadNetwork.Grid(side: 12, zones: 20, demand: 20, seed: 2);
        SumSet NewSet() =>
            new([network.Flows(), network.Flows(), .. OwnRoads.ForEachOrigin(network)]) { IsParallel = true };
        var (one, expected) = Solving.Solve(network.Potential(), NewSet());
        var (three, x) = Solving.Solve(network.Potential(), NewSet(), new() { Threads = 3 });
        Assert.Equal(SolveStatus.Converged, one.Status);
        Assert.Equal(one.Untimed(), three.Untimed());
        Assert.Equal(expected, x);
    }

    [Fact]
    public void Parts_run_at_once_only_when_allowed_and_a_repeated_one_never()
    {
        RoadNetwork network = Cities.Town();
        (int caller, int strays) = (Environment.CurrentManagedThreadId, 0);
        using var meeting = new Barrier(2);
        OwnRoads Watched() => new(network)
        {
            OnCall = _ => Interlocked.Add(ref strays, Environment.CurrentManagedThreadId == caller ? 0 : 1),
        };
        OwnRoads Meeting() =>
            new(network) { OnCall = _ => Assert.True(meeting.SignalAndWait(TimeSpan.FromMinutes(1))) };
        (OwnRoads twice, SolverOptions options) = (Watched(), Lazy with { Threads = 2, MaxIterations = 20 });
        Solving.Solve(network.Potential(), new SumSet(Watched(), Watched(), Watched()), options);
        Solving.Solve(
            network.Potential(),
            new SumSet(twice, Meeting(), new SumSet(twice), Meeting()) { IsParallel = true },
            options);
        Assert.Equal(0, strays);
        Assert.InRange(meeting.CurrentPhaseNumber, 2, int.MaxValue);
    }

    [Fact]
    public void What_a_parallel_oracle_throws_reaches_the_caller_and_the_solver_goes_on()
    {
        RoadNetwork network = Cities.Town();
        int calls = 0;
        OwnRoads Part() => new(network)
        {
            OnCall = _ => ArgumentOutOfRangeException.ThrowIfEqual(Interlocked.Increment(ref calls), 8),
        };
        using var solver =
            new UcgsSolver(
                network.Potential(),
                new SumSet(Part(), Part(), Part()) { IsParallel = true },
                Lazy with { Threads = 3, RelativeTolerance = 1e-3 });
        var x = new double[network.Roads.Length];
        Assert.Throws<ArgumentOutOfRangeException>(() => solver.Solve(x));
        Assert.Equal(SolveStatus.Converged, solver.Resolve(x).Status);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3000)]
    [InlineData(6000)]
    public void Hulls_that_outgrow_their_memory_keep_their_point_and_the_latest_answer(int room)
    {
        RoadNetwork network = Cities.Town();
        (MultiCommodityFlow set, var random, int n) = (network.Flows(), new Random(1), network.Roads.Length);
        var hulls = new BlockHulls(new Workspace(new BufferPool(0)), set, mostAtoms: 8, room);
        (double[] answer, double[] before, double[] after) = (new double[n], new double[n], new double[n]);
        set.MinimizeLinear(Generate.Filled(n, 1), 0, answer);
        hulls.Reset(answer);
        for (int round = 0; round < 30; round++)
        {
            double[] costs = random.Uniforms(n, 0, 1);
            set.MinimizeLinear(costs, 0, answer);
            hulls.WritePoint(before);
            hulls.Remember(answer);
            hulls.WritePoint(after);
            Plain.AssertClose(before, after, 1e-10);
            hulls.Recall(costs, after);
            Plain.AssertClose(answer, after, 1e-10);
            foreach (int block in hulls.Open)
            {
                hulls[block].Weights.Fill(1.0 / hulls[block].Count);
            }
        }

        Assert.Equal(room < 6000, hulls.Open.Length == 1);
    }
}
