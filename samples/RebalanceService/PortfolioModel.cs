using Ucgs;
using Ucgs.Kernels;
using Ucgs.Objectives;
using Ucgs.Sets;

namespace RebalanceService;

/// <summary>One solver's problem, with the parts that a request updates. Asset i is in sector i mod 5.</summary>
internal sealed class PortfolioModel
{
    public const int Assets = 50, Sectors = 5;

    // The sectors' rows come first, and then the one that invests everything.
    private const int Rows = Sectors + 1;

    // More than any trade between weights from 0 to 1.
    private const double AnyTurnover = Assets + 1;

    private static readonly double[] Zeros = new double[Assets];
    private static readonly DenseMatrix Membership = new(Rows, Assets, Enumerable.Range(0, Rows * Assets)
        .Select(at => at / Assets == Sectors || at / Assets == at % Sectors ? 1.0 : 0).ToArray());

    private readonly Quadratic _risk;
    private readonly TransactionCost _cost = new(Zeros);
    private readonly L1Ball _turnover = new(Assets, AnyTurnover, center: Zeros);

    public PortfolioModel(Matrix covariance)
    {
        _risk = new Quadratic(covariance);
        Objective = new WeightedSum((1, _risk), (1, _cost));
        Set = new Polyhedron(Assets, Membership, limits: [_turnover]);
        Update(new RebalanceRequest(Zeros));
    }

    public WeightedSum Objective { get; }

    public Polyhedron Set { get; }

    /// <summary>The constraints of a conflict, in the words of a request.</summary>
    public static IEnumerable<string> Name(EmptySetException conflict) =>
    [
        .. conflict.Rows.Select(row => row < Sectors ? $"the limits of sector {row}" : "full investment"),
        .. conflict.Limits.Select(_ => "maxTurnover"),
        .. conflict.Bounds.Count > 0 ? ["positions from 0 to maxWeight"] : Array.Empty<string>(),
    ];

    /// <summary>Takes in a valid request. If its constraints conflict, the next solve says so.</summary>
    public void Update(RebalanceRequest request)
    {
        Span<double> each = stackalloc double[Assets], low = stackalloc double[Rows], high = stackalloc double[Rows];
        for (int i = 0; i < Assets; i++)
        {
            each[i] = -request.RiskTolerance * request.ExpectedReturns![i];
        }

        _risk.UpdateLinear(each);
        each.Fill(request.RiskTolerance * request.TradingCost);
        _cost.UpdateRates(each);
        _cost.UpdateHoldings(request.Holdings ?? Zeros);
        _turnover.UpdateCenter(request.Holdings ?? Zeros);
        _turnover.UpdateRadius(request.MaxTurnover ?? AnyTurnover);

        for (int sector = 0; sector < Sectors; sector++)
        {
            low[sector] = request.MinSectorWeights?[sector] ?? double.NegativeInfinity;
            high[sector] = request.MaxSectorWeights?[sector] ?? double.PositiveInfinity;
        }

        (low[Sectors], high[Sectors]) = (1, 1);
        Set.UpdateSides(low, high);
        each.Fill(request.MaxWeight);
        Set.UpdateBounds(Zeros, each);
    }
}
