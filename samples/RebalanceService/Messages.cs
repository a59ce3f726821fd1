namespace RebalanceService;

/// <summary>The body of POST /rebalance.</summary>
/// <param name="ExpectedReturns">One for each asset, between -10 and 10.</param>
/// <param name="RiskTolerance">The t in variance / 2 - t · expected return.</param>
/// <param name="MaxWeight">The limit on each position.</param>
/// <param name="DeadlineMilliseconds">The time that the solve may take.</param>
internal sealed record RebalanceRequest(double[]? ExpectedReturns, double RiskTolerance = 0.1, double MaxWeight = 1, double DeadlineMilliseconds = 50)
{
    /// <summary>What is wrong, by field. Empty if nothing is.</summary>
    public Dictionary<string, string[]> Validate(int assets)
    {
        Dictionary<string, string[]> errors = [];
        void Check(bool valid, string field, string rule)
        {
            if (!valid)
            {
                errors[field] = [rule];
            }
        }

        Check(ExpectedReturns?.Length == assets && ExpectedReturns.All(value => value is >= -10 and <= 10), "expectedReturns", $"Give {assets} numbers between -10 and 10.");
        Check(RiskTolerance is >= 0 and <= 1000, "riskTolerance", "Give a number between 0 and 1000.");
        Check(MaxWeight <= 1 && MaxWeight * assets >= 1, "maxWeight", $"Give a number between 1/{assets} and 1, so that the weights can add up to 1.");
        Check(DeadlineMilliseconds is >= 0 and <= 10_000, "deadlineMilliseconds", "Give a number between 0 and 10000.");
        return errors;
    }
}

/// <summary>Feasible weights, and how far their value can be from the best. The gap is null if the deadline left no time to prove one.</summary>
internal sealed record RebalanceResponse(string Status, double[] Weights, double? Value, double? Gap);
