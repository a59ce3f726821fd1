using Ucgs.Tests.Objectives;
using Ucgs.Tests.Sets;

namespace Ucgs.Tests.Service;

public class AllocationTests
{
    // The general polytope is the one set that may allocate.
    public static TheoryData<string> Sets => [.. SetCatalogue.All.Keys.Except(["polytope"])];

    public static TheoryData<string> Objectives => ObjectiveCatalogue.Names;

    // Counted from the solver's very first call.
    private static void AssertNothingAllocated(IObjective objective, IFeasibleSet set, SolverOptions options) => Plain.AssertZeroBytes(() =>
    {
        using var solver = new UcgsSolver(objective, set, options with { Tolerance = 1e-12, MaxIterations = 60, Observer = (in _) => ObserverAction.Continue });
        using var source = new CancellationTokenSource();
        var (x, limits, token) = (new double[set.Dimension], new SolveLimits { TimeLimit = TimeSpan.FromHours(1), MaxIterations = 5 }, source.Token);
        SolveResult first = default;
        long bytes = Plain.BytesAllocatedBy(() =>
        {
            first = solver.Solve(x);
            solver.Resolve(x, limits, token);
            solver.SolveFrom(x, x, limits, token);
        });
        Assert.True(first.Iterations > 0 && double.IsFinite(first.Gap), first.ToString());
        return bytes;
    });

    [Theory]
    [MemberData(nameof(Backends.All), MemberType = typeof(Backends))]
    public void No_method_inner_solver_or_back_end_allocates(BackendKind kind)
    {
        Backend backend = Backends.Get(kind);
        var random = new Random(1);
        foreach (var (options, matrix) in Solving.EveryConfiguration.SelectMany(options => random.Dense(30, 16, 0.5).InEveryStorage().Select(matrix => (options, matrix))))
        {
            AssertNothingAllocated(new LeastSquares(matrix, random.Normals(30)), new Spectrahedron(4, oracle: SpectralOracle.Lanczos), options with { Backend = backend });
        }
    }

    [Theory]
    [MemberData(nameof(Sets))]
    public void No_set_allocates(string name)
    {
        IFeasibleSet set = SetCatalogue.All[name](1).Set;
        foreach (SolverOptions options in new SolverOptions[] { new(), new() { Inner = InnerSolver.Corrective, CorrectiveCapacity = 3 }, new() { Method = Method.Paper } })
        {
            AssertNothingAllocated(ObjectiveCatalogue.All["distances"](new Site(3, new double[set.Dimension])).Objective, set, options);
        }
    }

    [Theory]
    [MemberData(nameof(Objectives))]
    public void No_objective_allocates(string name) =>
        Assert.All([3, 5, 10], seed => AssertNothingAllocated(ObjectiveCatalogue.All[name](new Site(seed, new double[12])).Objective, new L1Ball(12), new()));

    [Fact]
    public void A_solve_on_two_threads_allocates_nothing()
    {
        var random = new Random(2);
        AssertNothingAllocated(new Logistic(random.Dense(9000, 30), Generate.Vector(9000, i => i % 2)), new ConvexHull(random.Dense(3000, 30)), new() { Threads = 2 });
    }

    [Theory]
    [MemberData(nameof(Backends.All), MemberType = typeof(Backends))]
    public void Updates_and_the_solves_after_them_allocate_nothing(BackendKind kind)
    {
        var random = new Random(3);
        Matrix[] covariances = [random.Covariance(8, 20), random.Covariance(8, 20).AsSparse()], samples = [random.Dense(20, 8).AsSparse(), random.Dense(20, 8, 0.5).AsSparse()];
        var (risk, fit) = (new Quadratic(covariances[0]), new Huber(samples[0], random.Normals(20), 1));
        var (ball, capped, sum) = (new L2Ball(4, 1, new double[4]), new CappedSimplex(4, 0, 1), new WeightedSum((1, risk), (1, fit)));
        using var solver = new UcgsSolver(sum, new ProductSet(ball, capped), new() { Backend = Backends.Get(kind) });
        double[] x = new double[8], numbers = random.Uniforms(20, 0.5, 1), zeros = new double[4];
        int converged = 0;
        Plain.AssertZeroBytes(() => Plain.BytesAllocatedBy(() =>
        {
            converged = 0;
            for (int round = 0; round < 4; round++)
            {
                risk.UpdateMatrix(covariances[round % 2]);
                risk.UpdateLinear(numbers.AsSpan(round, 8));
                fit.UpdateMatrix(samples[round % 2]);
                fit.UpdateTarget(numbers);
                fit.UpdateWeights(numbers);
                sum.UpdateWeights(numbers.AsSpan(round, 2));
                ball.UpdateRadius(numbers[round]);
                ball.UpdateCenter(numbers.AsSpan(round, 4));
                capped.UpdateBounds(zeros, numbers.AsSpan(round, 4), numbers[round]);
                converged += solver.Resolve(x).Status == SolveStatus.Converged ? 1 : 0;
            }
        }));
        Assert.Equal(4, converged);
    }
}
