using Ucgs.Objectives;

namespace Ucgs.Cli.Problems;

/// <summary>The terms of --trading-cost and --l1-penalty, which any objective may carry.</summary>
internal static class Costs
{
    /// <param name="reader">Knows the variables.</param>
    /// <param name="dimension">That of the solver, whose last variable may be a free intercept.</param>
    public static IObjective[] Read(ProblemReader reader, int dimension)
    {
        double[] free = new double[dimension - reader.Count];
        return [.. Term(Flags.TradingCost, () => [.. reader.Holdings, .. free]), .. Term(Flags.L1Penalty, () => [])];

        IObjective[] Term(Option flag, Func<double[]> center) => reader.Spread(flag) is { } rates
            ? [Build(flag, [.. rates, .. free], center())]
            : [];

        IObjective Build(Option flag, double[] rates, double[] center) =>
            LibraryMessage.Blame(reader.Call, flag.Name, _ => [flag], () => new TransactionCost(rates, center));
    }
}
