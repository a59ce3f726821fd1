using System.Text.Json.Serialization;

namespace RebalanceService;

/// <summary>The body of POST /rebalance.</summary>
/// <param name="ExpectedReturns">One for each asset, between -10 and 10.</param>
/// <param name="RiskTolerance">The t in variance / 2 - t · (expected return - cost of trading).</param>
/// <param name="MaxWeight">The limit on each position.</param>
/// <param name="DeadlineMilliseconds">The time that the solve may take.</param>
/// <param name="MinSectorWeights">The least share of each sector.</param>
/// <param name="MaxSectorWeights">The greatest share of each sector.</param>
/// <param name="Holdings">The present weights. What they lack of 1 is cash.</param>
/// <param name="MaxTurnover">The limit on purchases plus sales.</param>
/// <param name="TradingCost">The cost of buying or selling one unit of weight.</param>
internal sealed record RebalanceRequest(
    double[]? ExpectedReturns,
    double RiskTolerance = 0.1,
    double MaxWeight = 1,
    double DeadlineMilliseconds = 50,
    double[]? MinSectorWeights = null,
    double[]? MaxSectorWeights = null,
    double[]? Holdings = null,
    double? MaxTurnover = null,
    double TradingCost = 0)
{
    /// <summary>What is wrong, by field. Empty if nothing is.</summary>
    public Dictionary<string, string[]> Validate(int assets, int sectors)
    {
        Dictionary<string, string[]> errors = [];
        void Check(bool valid, string field, string rule)
        {
            if (!valid)
            {
                errors.TryAdd(field, [rule]);
            }
        }

        void CheckShares(double[]? shares, int count, string field) =>
            Check(shares is null || AreBetween(shares, count, 0, 1), field, $"Give {count} numbers between 0 and 1.");

        Check(AreBetween(ExpectedReturns, assets, -10, 10), "expectedReturns",
            $"Give {assets} numbers between -10 and 10.");
        Check(RiskTolerance is >= 0 and <= 1000, "riskTolerance", "Give a number between 0 and 1000.");
        Check(MaxWeight <= 1 && MaxWeight * assets >= 1, "maxWeight",
            $"Give a number between 1/{assets} and 1, so that the weights can add up to 1.");
        Check(DeadlineMilliseconds is >= 0 and <= 10_000, "deadlineMilliseconds", "Give a number between 0 and 10000.");
        CheckShares(MinSectorWeights, sectors, "minSectorWeights");
        CheckShares(MaxSectorWeights, sectors, "maxSectorWeights");
        Check((MinSectorWeights ?? []).Zip(MaxSectorWeights ?? []).All(pair => pair.First <= pair.Second),
            "minSectorWeights", "None may exceed its sector's entry in maxSectorWeights.");
        CheckShares(Holdings, assets, "holdings");
        Check(Holdings is not null || (MaxTurnover is null && TradingCost == 0), "holdings",
            "Give them: maxTurnover and tradingCost count from them.");
        Check(MaxTurnover is null or (>= 0 and <= 2), "maxTurnover", "Give a number between 0 and 2.");
        Check(TradingCost is >= 0 and <= 1, "tradingCost", "Give a number between 0 and 1.");
        return errors;
    }

    private static bool AreBetween(double[]? values, int count, double least, double most) =>
        values?.Length == count && values.All(value => value >= least && value <= most);
}

/// <summary>Feasible weights, and how far their value can be from the best. What the deadline left no time for is null.</summary>
internal sealed record RebalanceResponse(string Status, double[]? Weights, double? Value, double? Gap)
{
    /// <summary>The constraints that contradict each other, if any do.</summary>
    [JsonIgnore]
    public string[] Conflict { get; init; } = [];
}
