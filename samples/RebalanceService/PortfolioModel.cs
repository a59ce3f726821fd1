using Ucgs.Kernels;
using Ucgs.Modeling;
using static Ucgs.Modeling.Atoms;

namespace RebalanceService;

/// <summary>The problem, with a parameter for all that a request may change. Asset i is in sector i mod 5.</summary>
internal sealed class PortfolioModel
{
    public const int Assets = 50, Sectors = 5;

    // More than any trade between weights from 0 to 1.
    private const double AnyTurnover = Assets + 1;

    private readonly Parameter _gains, _costRate, _holdings, _maxWeight, _maxTurnover, _floors, _caps;

    // A request that leaves a field out gets the parameter's first value.
    public PortfolioModel(Matrix covariance)
    {
        _gains = Model.Parameter("gains", new double[Assets]);
        _costRate = Model.Parameter("costRate", 0);
        _holdings = Model.Parameter("holdings", new double[Assets]);
        _maxWeight = Model.Parameter("maxWeight", 1);
        _maxTurnover = Model.Parameter("maxTurnover", AnyTurnover);
        _floors = Model.Parameter("minSectorWeights", new double[Sectors]);
        _caps = Model.Parameter("maxSectorWeights", [.. Enumerable.Repeat(1.0, Sectors)]);

        Variable w = Weights = Model.Variable("w", Assets);
        Model.Minimize((QuadForm(w, covariance) / 2) - Dot(_gains, w) + (_costRate * Norm1(w - _holdings)));
        Expression shares = Sum(w.Reshape(Assets / Sectors, Sectors), axis: 0);
        for (int sector = 0; sector < Sectors; sector++)
        {
            Model.Add($"the floor of sector {sector}", shares[sector] >= _floors[sector]);
            Model.Add($"the cap of sector {sector}", shares[sector] <= _caps[sector]);
        }

        Model.Add("full investment", Sum(w) == 1);
        Model.Add("maxTurnover", Norm1(w - _holdings) <= _maxTurnover);
        Model.Add("no short positions", w >= 0);
        Model.Add("maxWeight", w <= _maxWeight);
    }

    public Model Model { get; } = new();

    public Variable Weights { get; }

    /// <summary>Gives a freshly rented solver a valid request. If its constraints conflict, the solve says so.</summary>
    public void Set(CompiledModel solver, RebalanceRequest request)
    {
        // A product of two parameters is not affine in them, so the risk tolerance is multiplied in here.
        Span<double> gains = stackalloc double[Assets];
        for (int i = 0; i < Assets; i++)
        {
            gains[i] = request.RiskTolerance * request.ExpectedReturns![i];
        }

        solver.Set(_gains, gains);
        solver.Set(_costRate, request.RiskTolerance * request.TradingCost);
        solver.Set(_maxWeight, request.MaxWeight);
        solver.Set(_maxTurnover, request.MaxTurnover ?? AnyTurnover);
        SetIfGiven(solver, _holdings, request.Holdings);
        SetIfGiven(solver, _floors, request.MinSectorWeights);
        SetIfGiven(solver, _caps, request.MaxSectorWeights);
    }

    private static void SetIfGiven(CompiledModel solver, Parameter parameter, double[]? values)
    {
        if (values is not null)
        {
            solver.Set(parameter, values);
        }
    }
}
