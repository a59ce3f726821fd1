namespace Ucgs.Tests.Programs;

/// <summary>Feasible, empty and unbounded programs with a known verdict. <c>UCGS_PLANTED_PROGRAMS</c> sets how many.</summary>
public sealed class PlantedProgramTests(ITestOutputHelper output)
{
    private static int Count => int.TryParse(Environment.GetEnvironmentVariable("UCGS_PLANTED_PROGRAMS"), out int count) ? count : 4000;

    [Theory]
    [InlineData(false, 0.001)]
    [InlineData(true, 0.01)]
    public void No_verdict_point_bound_or_multiplier_is_false_and_few_are_undecided(bool withCones, double undecidedShare)
    {
        (int programs, List<string> findings) = (0, []);
        for (int seed = 0; programs < Count; seed++)
        {
            List<string> trial = PlantedTrial.Run(seed, withCones);
            programs += trial.Count;
            findings.AddRange(trial.OfType<string>().Select(finding => $"{finding} (seed {seed})"));
        }

        output.WriteLine($"{findings.Count} of {programs} programs had no verdict or a false one.");
        Assert.All(findings, finding => Assert.True(finding.StartsWith(PlantedTrial.Undecided, StringComparison.Ordinal), finding));
        Assert.InRange(findings.Count, 0, undecidedShare * programs);
    }
}
