namespace Ucgs.Diagnostics;

/// <summary>
/// Tests for your own objectives and sets. They sample, so a finding shows a fault but a pass proves nothing. They
/// allocate, and belong in unit tests and not in requests. The same seed gives the same report.
/// </summary>
public static class ProblemCheck
{
    private const int MostSamples = 10_000;

    /// <summary>
    /// Checks gradients against finite differences, <see cref="IObjective.Value"/> against
    /// <see cref="IObjective.ValueAndGradient"/>, convexity, and the known lower bound. Any valid subgradient passes, and
    /// so do positive infinity outside a domain and an infinite slope at its edge. The curvature of an
    /// <see cref="IHessianProduct"/> or an <see cref="IHessianDiagonal"/> is checked too.
    /// </summary>
    /// <param name="objective">The function. It is evaluated only at points of the set.</param>
    /// <param name="set">The set to sample, whose oracle is trusted. Over a box, a finding also names the wrong entry.</param>
    /// <param name="samples">The number of segments to examine, from 1 to 10,000.</param>
    /// <param name="seed">Chooses the segments.</param>
    public static CheckReport Gradient(IObjective objective, IFeasibleSet set, int samples = 32, int seed = 0)
    {
        if (Require.NotNull(objective).Dimension != Require.NotNull(set).Dimension)
        {
            throw new ArgumentException($"The set has {set.Dimension} variables, but the objective has {objective.Dimension}.", nameof(set));
        }

        return Run(set, samples, seed, (sampler, findings) => new GradientCheck(objective, set, sampler, findings).Run(samples));
    }

    /// <summary>
    /// Checks that the oracle's answers are feasible and as good as it claims, for random, zero, tied, tiny and huge
    /// directions, and checks each optional member that the set has against the others.
    /// </summary>
    /// <param name="set">The set. Without a membership test, feasibility cannot be checked.</param>
    /// <param name="samples">The number of random directions, from 1 to 10,000.</param>
    /// <param name="seed">Chooses the directions.</param>
    public static CheckReport Oracle(IFeasibleSet set, int samples = 32, int seed = 0) =>
        Run(Require.NotNull(set), samples, seed, (sampler, findings) => new OracleCheck(set, sampler, findings).Run(samples));

    private static CheckReport Run(IFeasibleSet set, int samples, int seed, Action<Sampler, Findings> check)
    {
        Require.Between(samples, 1, MostSamples);
        var findings = new Findings();
        var sampler = new Sampler(Require.Between(set.Dimension, 1, int.MaxValue, nameof(set)), seed);
        findings.Guard("ForgetWarmStart", set.ForgetWarmStart);
        check(sampler, findings);
        return findings.ToReport();
    }
}
