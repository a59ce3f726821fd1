using System.Diagnostics;
using System.Numerics.Tensors;
using static Ucgs.Bench.Compare.Arrays;
using static Ucgs.Bench.Timing;

namespace Ucgs.Bench.Service;

/// <summary>
/// The latency of rebalancing a generated portfolio of 225 assets, under position and sector limits, a turnover limit
/// and transaction costs. Every request brings its own expected returns and holdings.
/// </summary>
internal sealed class Rebalance : IDisposable
{
    private const int Assets = 225, Held = 50, Requests = 5000;
    private const double Cap = 0.04, SectorLow = 0.05, SectorHigh = 0.15, Turnover = 0.4, CostRate = 2e-5;
    private const double Tolerance = 1e-10, Feasibility = 1e-9, ReturnScale = 1e-4;

    private readonly SeededRandom _random = new(2);
    private readonly double[] _linear = new double[Assets], _holdings = new double[Assets], _x = new double[Assets];
    private readonly double[][] _sectors = Sectors(Assets);
    private readonly Quadratic _risk;
    private readonly TransactionCost _costs;
    private readonly L1Ball _turnover;
    private readonly SolverPool<WeightedSum, Polyhedron> _pool;
    private int _failures;

    private Rebalance()
    {
        DrawAccount();
        _risk = new Quadratic(_random.Covariance(Assets), _linear);
        _costs = new TransactionCost(Fill(Assets, CostRate), _holdings);
        _turnover = new L1Ball(Assets, Turnover, _holdings);
        var set = new Polyhedron(
            Assets, Stack([Fill(Assets, 1), .. _sectors]).WithBestStorage(), [1, .. Fill(10, SectorLow)],
            [1, .. Fill(10, SectorHigh)], Fill(Assets, 0), Fill(Assets, Cap), [_turnover]);

        // The pool holds one solver, so these parts are those of every lease.
        var options = new SolverOptions { Tolerance = Tolerance, TimeLimit = TimeSpan.FromSeconds(1) };
        _pool = new(1, () => (new WeightedSum((1, _risk), (1, _costs)), set), options);
        _pool.WarmUp();
    }

    public static bool Run()
    {
        Markdown.Table($"A constrained rebalance, at {Tolerance:0e0}", "Measure", "Samples", "p50", "p99", "Failures");
        using var rebalance = new Rebalance();
        bool sound = rebalance.Report("A new account: rent, update, cold solve, return", rebalance.TimeNewAccount);
        rebalance._pool.TryRent(out var lease);
        using (lease)
        {
            UcgsSolver solver = lease.Solver;
            sound &= rebalance.Report("Update and `Resolve`, after a 1% change", () => rebalance.TimeChange(solver));
        }

        return sound;
    }

    public void Dispose() => _pool.Dispose();

    private bool Report(string title, Func<double> request)
    {
        _failures = 0;
        double[] samples = Generate(Requests, _ => request());
        Markdown.Row(
            title, $"{Requests:N0}", Format(Percentile(samples, 0.5)), Format(Percentile(samples, 0.99)), _failures);
        return _failures == 0;
    }

    private double TimeNewAccount()
    {
        DrawAccount();
        long began = Stopwatch.GetTimestamp();
        _pool.TryRent(out var lease);
        Update();
        SolveResult result = lease.Solver.Solve(_x);
        lease.Dispose();
        return Judge(result, Since(began));
    }

    private double TimeChange(UcgsSolver solver)
    {
        for (int i = 0; i < Assets; i++)
        {
            _linear[i] = (0.99995 * _linear[i]) + (0.01 * ReturnScale * _random.NextNormal());
            _holdings[i] *= 1 + (0.001 * _random.NextNormal());
        }

        Vec.Scale(_holdings, 1 / _holdings.Sum(), _holdings);
        long began = Stopwatch.GetTimestamp();
        Update();
        SolveResult result = solver.Resolve(_x);
        return Judge(result, Since(began));
    }

    // A run of neighbouring assets spreads evenly over the sectors, so the account is within its limits.
    private void DrawAccount()
    {
        int first = (int)(_random.NextUniform() * (Assets - Held));
        for (int i = 0; i < Assets; i++)
        {
            _linear[i] = ReturnScale * _random.NextNormal();
            _holdings[i] = i >= first && i < first + Held ? 0.75 + (0.5 * _random.NextUniform()) : 0;
        }

        Vec.Scale(_holdings, 1 / _holdings.Sum(), _holdings);
    }

    private void Update()
    {
        _risk.UpdateLinear(_linear);
        _costs.UpdateHoldings(_holdings);
        _turnover.UpdateCenter(_holdings);
    }

    private double Judge(SolveResult result, double seconds)
    {
        static bool Within(double value, double low, double high) =>
            value >= low - Feasibility && value <= high + Feasibility;
        bool feasible = Within(_x.Sum(), 1, 1)
            && _x.All(weight => Within(weight, 0, Cap))
            && _sectors.All(sector => Within(TensorPrimitives.Dot<double>(sector, _x), SectorLow, SectorHigh))
            && Within(_x.Zip(_holdings, (weight, held) => Math.Abs(weight - held)).Sum(), 0, Turnover);
        _failures += result.Status == SolveStatus.Converged && feasible ? 0 : 1;
        return seconds;
    }
}
