using Ucgs;
using Ucgs.Kernels;
using Ucgs.Modeling;

namespace RebalanceService;

/// <summary>A pool of compiled copies of one model.</summary>
internal sealed class Rebalancer : IDisposable
{
    public const int Assets = PortfolioModel.Assets;

    private readonly PortfolioModel _portfolio = new(GenerateCovariance());
    private readonly ModelPool _pool;

    public Rebalancer(int solvers)
    {
        _pool = new ModelPool(solvers, _portfolio.Model, new SolverOptions { Tolerance = 1e-9 });
        _pool.WarmUp(TimeSpan.FromSeconds(0.25));
    }

    /// <summary>Solves a valid request. Null if every solver is busy: waiting would only spend the caller's deadline.</summary>
    public RebalanceResponse? TrySolve(RebalanceRequest request, CancellationToken cancellationToken)
    {
        if (!_pool.TryRent(out ModelPool.Lease lease))
        {
            return null;
        }

        using (lease)
        {
            CompiledModel solver = lease.Solver;
            _portfolio.Set(solver, request);
            var limits = new SolveLimits { TimeLimit = TimeSpan.FromMilliseconds(request.DeadlineMilliseconds) };
            ModelResult result = solver.Solve(limits, cancellationToken);
            double[]? weights = result.HasPoint ? solver.Value(_portfolio.Weights).ToArray() : null;
            return new RebalanceResponse(result.Status.ToString(), weights, ForJson(result.Value), ForJson(result.Gap))
            {
                Conflict = [.. solver.Conflict.ToArray().Select(constraint => constraint.Name)],
            };
        }
    }

    public void Dispose() => _pool.Dispose();

    private static double? ForJson(double value) => double.IsFinite(value) ? value : null;

    // Stands in for a risk model: every asset has a volatility of 20%, and every pair a correlation of 0.25.
    private static DenseMatrix GenerateCovariance() =>
        new(Assets, Assets, Enumerable.Range(0, Assets * Assets).Select(at => at / Assets == at % Assets ? 0.04 : 0.01).ToArray());
}
