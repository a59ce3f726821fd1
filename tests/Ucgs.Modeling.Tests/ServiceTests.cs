using System.Diagnostics.Metrics;
using Ucgs.Sets;

namespace Ucgs.Modeling.Tests;

public class ServiceTests
{
    private readonly Model _model = new();
    private readonly Variable _x;
    private readonly Parameter _target;
    private readonly Constraint _limit;

    public ServiceTests()
    {
        (_x, _target) = (_model.Variable("x", 30), _model.Parameter("target", Numbers(1, 30)));
        _model.Minimize(Norm2((Table(2, 40, 30) * _x) - 1) + Norm1(_x - _target));
        _limit = _model.Add(Max(Diff(_x)) <= -0.01);
    }

    [Fact]
    public void A_limit_ends_a_solve_with_its_status_and_allocates_nothing()
    {
        using CompiledModel solver = _model.Compile();
        (SolveLimits Limits, CancellationToken Token, SolveStatus Status)[] endings =
        [
            (new SolveLimits { TimeLimit = TimeSpan.Zero }, default, SolveStatus.TimeLimit),
            (default, new CancellationToken(canceled: true), SolveStatus.Cancelled),
            (default, default, SolveStatus.Converged),
        ];

        foreach ((SolveLimits limits, CancellationToken token, SolveStatus status) in endings)
        {
            ModelResult result = default;
            Assert.Equal(0, BytesOf(() =>
            {
                result = solver.Solve(limits, token);
                _ = solver.Value(_x)[0] + solver.Dual(_limit)[0];
            }));
            Assert.Equal(status, result.Status);
            Assert.Equal(result.HasPoint, double.IsFinite(solver.Value(_x)[0]));
        }
    }

    [Fact]
    public void A_kept_expression_is_read_with_no_allocation()
    {
        using CompiledModel solver = _model.Compile();
        Expression distance = Norm2(_x - _target);
        solver.Optimum();

        Assert.Equal(0, BytesOf(() => _ = solver.Value(distance)));
        AssertNear(Math.Sqrt(Vec.DistanceSquared(solver.Value(_x), Numbers(1, 30))), solver.Value(distance)[0], 1e-14);
    }

    [Fact]
    public void The_observer_sees_solves_but_not_the_warm_up_and_may_not_solve_again()
    {
        var model = new Model();
        model.Minimize(LogSumExp(Table(1, 9, 5) * model.Variable("x", new Simplex(5))));
        (int calls, CompiledModel solver) = (0, null);
        ObserverAction Observe(in Iteration iteration)
        {
            calls++;
            Assert.Throws<InvalidOperationException>(() => solver.Solve());
            return ObserverAction.Stop;
        }

        using (solver = model.Compile(new SolverOptions { Observer = Observe }))
        {
            solver.WarmUp(TimeSpan.FromMilliseconds(10));
            Assert.Equal(0, calls);
            Assert.Equal((SolveStatus.Stopped, 1), (solver.Solve().Status, calls));
        }

        Assert.Throws<ObjectDisposedException>(() => solver.Solve());
    }

    [Fact]
    public void The_meter_counts_a_conflict_that_needs_no_solve()
    {
        _model.Variable("crossed", 1, lower: 1, upper: 0);
        using CompiledModel solver = _model.Compile();
        (int thread, List<object> statuses) = (Environment.CurrentManagedThreadId, []);
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
            (instrument.Name == "ucgs.solves" ? listener : null)?.EnableMeasurementEvents(instrument);
        listener.SetMeasurementEventCallback<long>(
            (_, _, tags, _) => (Environment.CurrentManagedThreadId == thread ? statuses : null)?.Add(tags[0].Value));
        listener.Start();

        solver.Solve();

        Assert.Equal(["Infeasible"], statuses);
    }

    [Fact]
    public void A_pool_gives_each_request_a_fresh_copy()
    {
        using var pool = new ModelPool(2, _model);
        pool.WarmUp(TimeSpan.FromMilliseconds(10));
        double Request(double[] target)
        {
            Assert.True(pool.TryRent(out ModelPool.Lease lease));
            using (lease)
            {
                (target is null ? null : lease.Solver)?.Set(_target, target);
                return lease.Solver.Resolve().Value;
            }
        }

        double[] other = Numbers(3, 30);
        (double first, double second) = (Request(null), Request(other));
        var values = new double[20];
        var two = new ParallelOptions { MaxDegreeOfParallelism = 2 };
        Parallel.For(0, values.Length, two, i => values[i] = Request(i % 2 == 0 ? null : other));

        Assert.NotEqual(first, second);
        Assert.Equal(JobData.Generate(20, i => i % 2 == 0 ? first : second), values);
        Assert.Equal(0, BytesOf(() => Request(other)));
    }

    [Fact]
    public void A_pool_refuses_overload_stale_leases_and_shared_scratch()
    {
        using var pool = new ModelPool(1, _model);
        Assert.True(pool.TryRent(out ModelPool.Lease lease));
        Assert.False(pool.TryRent(out _));
        lease.Solver.Dispose();
        lease.Dispose();

        Assert.Throws<ObjectDisposedException>(() => lease.Solver);
        Assert.True(pool.TryRent(out lease));
        Assert.Throws<InvalidOperationException>(() => lease.Solver.Value(_x).Length);
        Assert.Equal(SolveStatus.Converged, lease.Solver.Solve().Status);
        lease.Dispose();
        _model.Variable("y", new Simplex(2));
        AssertRefused(() => new ModelPool(2, _model), "Simplex", "share");
    }
}
