using Ucgs.Objectives;

namespace Ucgs.Cli.Problems;

/// <summary>The terms of --trading-cost, --l1-penalty and --l2-penalty, which any objective may carry.</summary>
internal static class Costs
{
    /// <param name="reader">Knows the variables.</param>
    /// <param name="dimension">That of the solver, whose last variables may be free intercepts.</param>
    public static IObjective[] Read(ProblemReader reader, int dimension)
    {
        double[] free = new double[dimension - reader.Count];
        return
        [
            .. Term(Flags.TradingCost, rates => new TransactionCost(rates, [.. reader.Holdings, .. free])),
            .. Term(Flags.L1Penalty, rates => new TransactionCost(rates)),
            .. Term(Flags.L2Penalty, rates => new SquaredDistance(new double[dimension], rates)),
        ];

        IObjective[] Term(Option flag, Func<double[], IObjective> build) => reader.Spread(flag) is { } rates
            ? [LibraryMessage.Blame(reader.Call, flag.Name, _ => [flag], () => build([.. rates, .. free]))]
            : [];
    }
}
