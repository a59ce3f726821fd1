using System.Runtime.CompilerServices;
using Ucgs;
using Ucgs.Kernels;
using Ucgs.Objectives;
using Ucgs.Sets;

namespace RebalanceService;

/// <summary>A pool of solvers over one covariance matrix, which they all read and none copies.</summary>
internal sealed class Rebalancer : IDisposable
{
    public const int Assets = PortfolioModel.Assets;

    private readonly SolverPool<WeightedSum, Polyhedron> _pool;

    // A lease gives the objective and the set, and this leads to the parts within them.
    private readonly ConditionalWeakTable<Polyhedron, PortfolioModel> _models = [];

    public Rebalancer(int solvers)
    {
        DenseMatrix covariance = GenerateCovariance();
        _pool = new(solvers, () => Build(covariance), new SolverOptions { Tolerance = 1e-9 });
        _pool.WarmUp(TimeSpan.FromSeconds(0.25));
    }

    /// <summary>Solves a valid request. Null if every solver is busy: waiting would only spend the caller's deadline.</summary>
    /// <exception cref="EmptySetException">Its constraints conflict. The solver goes back to the pool.</exception>
    public RebalanceResponse? TrySolve(RebalanceRequest request, CancellationToken cancellationToken)
    {
        if (!_pool.TryRent(out var lease))
        {
            return null;
        }

        using (lease)
        {
            _models.TryGetValue(lease.Set, out PortfolioModel? model);
            model!.Update(request);
            var weights = new double[Assets];
            var limits = new SolveLimits { TimeLimit = TimeSpan.FromMilliseconds(request.DeadlineMilliseconds) };
            SolveResult result = lease.Solver.Solve(weights, limits, cancellationToken);
            return new RebalanceResponse(result.Status.ToString(), weights, ForJson(result.Value), ForJson(result.Gap));
        }
    }

    public void Dispose() => _pool.Dispose();

    private (WeightedSum, Polyhedron) Build(Matrix covariance)
    {
        var model = new PortfolioModel(covariance);
        _models.Add(model.Set, model);
        return (model.Objective, model.Set);
    }

    private static double? ForJson(double value) => double.IsFinite(value) ? value : null;

    // Stands in for a risk model: every asset has a volatility of 20%, and every pair a correlation of 0.25.
    private static DenseMatrix GenerateCovariance() =>
        new(Assets, Assets, Enumerable.Range(0, Assets * Assets).Select(at => at / Assets == at % Assets ? 0.04 : 0.01).ToArray());
}
