using Ucgs;
using Ucgs.Kernels;
using Ucgs.Objectives;
using Ucgs.Sets;

namespace RebalanceService;

/// <summary>A pool of solvers over one covariance matrix, which they all read and none copies.</summary>
internal sealed class Rebalancer : IDisposable
{
    public const int Assets = 50;

    private readonly SolverPool<Quadratic, CappedSimplex> _pool;

    public Rebalancer(int solvers, IterationObserver? observer)
    {
        DenseMatrix covariance = GenerateCovariance();
        _pool = new(solvers, () => (new Quadratic(covariance), new CappedSimplex(Assets, 0, 1)), new SolverOptions { Tolerance = 1e-9, Observer = observer });
        _pool.WarmUp(TimeSpan.FromSeconds(0.25));
    }

    /// <summary>Solves a valid request. Null if every solver is busy: waiting would only spend the caller's deadline.</summary>
    public RebalanceResponse? TrySolve(RebalanceRequest request, CancellationToken cancellationToken)
    {
        if (!_pool.TryRent(out var lease))
        {
            return null;
        }

        using (lease)
        {
            Span<double> linear = stackalloc double[Assets], lower = stackalloc double[Assets], upper = stackalloc double[Assets];
            for (int i = 0; i < Assets; i++)
            {
                (linear[i], lower[i], upper[i]) = (-request.RiskTolerance * request.ExpectedReturns![i], 0, request.MaxWeight);
            }

            lease.Objective.UpdateLinear(linear);
            lease.Set.UpdateBounds(lower, upper, total: 1);
            var weights = new double[Assets];
            var limits = new SolveLimits { TimeLimit = TimeSpan.FromMilliseconds(request.DeadlineMilliseconds) };
            SolveResult result = lease.Solver.Solve(weights, limits, cancellationToken);
            return new RebalanceResponse(result.Status.ToString(), weights, ForJson(result.Value), ForJson(result.Gap));
        }
    }

    public void Dispose() => _pool.Dispose();

    private static double? ForJson(double value) => double.IsFinite(value) ? value : null;

    // Stands in for a risk model: every asset has a volatility of 20%, and every pair a correlation of 0.25.
    private static DenseMatrix GenerateCovariance() =>
        new(Assets, Assets, Enumerable.Range(0, Assets * Assets).Select(at => at / Assets == at % Assets ? 0.04 : 0.01).ToArray());
}
