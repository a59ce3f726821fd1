using System.Collections.Concurrent;

namespace Ucgs.Tests.Theorems;

/// <summary>Section 3 of the paper: each step of Algorithm 3, and each bound on the way to its main theorem.</summary>
public class UniversalMethodTests
{
    private const double M = HolderProblem.Constant;

    private static readonly double D = HolderProblem.Diameter;
    private static readonly ConcurrentDictionary<(double, double, double, OracleManner), RecordedSolve> Solves = new();

    /// <summary>ν, the inner σ, the bound's σ and the oracle.</summary>
    public static TheoryData<double, double, double, OracleManner> Cases { get; } = new(
        from nu in new[] { 1, 1 / 2.0, 1 / 3.0, 0 }
        from oracle in new[]
        {
            (Inner: 0, Bound: 0, Manner: OracleManner.Exact),
            (Inner: 1.0, Bound: 1.0, Manner: OracleManner.Wasteful),
            (Inner: 1, Bound: 1, Manner: OracleManner.Cautious),
            (Inner: 3, Bound: 0, Manner: OracleManner.Wasteful),
            (Inner: 0.25, Bound: 5, Manner: OracleManner.Cautious),
        }
        select (nu, oracle.Inner, oracle.Bound, oracle.Manner));

    [Theory]
    [MemberData(nameof(Cases))]
    public void Each_trial_has_the_parameters_and_the_oracle_tolerances_of_the_theorem(double nu, double innerSigma, double boundSigma, OracleManner manner)
    {
        RecordedIteration last = null;
        foreach (RecordedIteration iteration in Solve(nu, innerSigma, boundSigma, manner).Iterations)
        {
            int k = iteration.K;
            (double gamma, double beta, double eta) = iteration.Step;
            Claim.Same(beta * D * D / k, eta, "eta", k);
            Claim.Same(boundSigma * iteration.Lipschitz * gamma * gamma * D * D / 2, Assert.Single(iteration.BoundCalls).Tolerance, "epsilon", k);

            // The first iteration's rejected trials search in both directions, so only its accepted one has a known L.
            RecordedTrial[] trials = k == 1 ? [iteration.Accepted] : iteration.Trials;
            double lipschitz = k == 1 ? beta : last.Lipschitz / 2, weight = 1;
            foreach (RecordedTrial trial in trials)
            {
                weight = k == 1 ? 1 : PositiveRoot(lipschitz / k, last.Step.Beta * last.Step.Gamma / last.K);
                double[] probe = Generate.Vector(trial.Probe.Length, i => ((1 - weight) * iteration.IterateBefore[i]) + (weight * iteration.CenterBefore[i]));
                Plain.AssertClose(probe, trial.Probe, Claim.Rounding);
                for (int t = 1; t <= trial.Calls.Length; t++)
                {
                    Claim.Same(innerSigma * lipschitz * weight * D * D / t, trial.Calls[t - 1].Tolerance, "delta", k);
                }

                Assert.Equal(ReferenceEquals(trial, iteration.Accepted), Descends(trial, lipschitz, ToleranceFor(nu, manner) * weight / 2));
                lipschitz *= 2;
            }

            Claim.Same(weight, gamma, "gamma", k);
            Claim.Same(lipschitz / 2 * weight, beta, "beta", k);
            last = iteration;
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_inner_loop_reaches_eta_within_T_calls(double nu, double innerSigma, double boundSigma, OracleManner manner)
    {
        foreach (RecordedIteration iteration in Solve(nu, innerSigma, boundSigma, manner).Iterations)
        {
            // The solver cuts the loop off at T, so the count says something only together with the gap.
            int k = iteration.K;
            OracleCall lastCall = iteration.Accepted.Calls[^1];
            Claim.AtMost(iteration.SubproblemGap() - lastCall.Error + lastCall.Admitted, iteration.Step.Eta + Claim.Rounding, "the proven gap of the subproblem", k);
            Claim.AtMost(iteration.Trials.Max(trial => trial.Calls.Length), 1 + Math.Ceiling(((7 * innerSigma) + 6) * k), "the count of inner steps", k);
            Claim.AtMost(-iteration.Center.Min(), Claim.Rounding, "the infeasibility of x", k);
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void L_and_L_gamma_squared_stay_below_their_bounds(double nu, double innerSigma, double boundSigma, OracleManner manner)
    {
        double tolerance = ToleranceFor(nu, manner), roughness = (1 - nu) / (1 + nu), rate = (1 + (3 * nu)) / (1 + nu), scale = Math.Pow(M, 2 / (1 + nu));
        double constant = Math.Pow((1 + (2 * nu)) / (1 + (3 * nu)), rate) * Math.Pow(roughness, roughness) * Math.Pow(2, (4 + (10 * nu)) / (1 + nu));
        foreach (RecordedIteration iteration in Solve(nu, innerSigma, boundSigma, manner).Iterations)
        {
            (int k, double gamma) = (iteration.K, iteration.Step.Gamma);
            Claim.AtMost(iteration.Lipschitz, 2 * Math.Pow(roughness / (tolerance * gamma), roughness) * scale, "L", k);
            Claim.AtMost(iteration.Lipschitz * gamma * gamma, constant * scale / (Math.Pow(k, rate) * Math.Pow(tolerance, roughness)), "L gamma^2", k);
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_lower_model_closes_in_and_the_solve_ends_when_its_test_first_holds(double nu, double innerSigma, double boundSigma, OracleManner manner)
    {
        RecordedSolve solve = Solve(nu, innerSigma, boundSigma, manner);
        double tolerance = ToleranceFor(nu, manner), bestBound = double.NegativeInfinity;

        // The paper's sum of γᵢ / Γᵢ times each tangent, at each vertex. The solver keeps a running average instead.
        var sums = new double[solve.Dimension];
        foreach (RecordedIteration iteration in solve.Iterations)
        {
            (int k, double gamma, RecordedTrial trial) = (iteration.K, iteration.Step.Gamma, iteration.Accepted);
            double decay = iteration.Lipschitz * gamma * gamma / k, offset = trial.ProbeValue - Plain.Dot(trial.Gradient, trial.Probe);
            for (int i = 0; i < sums.Length; i++)
            {
                sums[i] += gamma / decay * (offset + trial.Gradient[i]);
            }

            double least = decay * sums.Min(), proven = least + iteration.BoundCalls[0].Error - iteration.BoundCalls[0].Admitted;
            bestBound = Math.Max(bestBound, proven);
            Claim.AtMost(iteration.Value - least, (tolerance / 2) + (1.5 * k * decay * D * D), "f(y) - min l", k);
            Assert.Equal(bestBound, iteration.LowerBound, Claim.Rounding);
            Assert.Equal(k == solve.Result.Iterations, iteration.Value - proven <= tolerance);
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_true_certificate_comes_within_N_grad_and_N_lin(double nu, double innerSigma, double boundSigma, OracleManner manner)
    {
        RecordedSolve solve = Solve(nu, innerSigma, boundSigma, manner);
        SolveResult result = solve.Result;

        solve.AssertFeasibleAndTrue();
        Assert.InRange(result.Gap, 0, ToleranceFor(nu, manner));
        Assert.Equal((solve.GradientsSeen, solve.OracleCallsSeen), (result.GradientEvaluations, result.LinearOptimizations));

        // The theorem leaves out rejected trials. N_lin grows with N, so at the N reached it is a stronger claim than at N_grad.
        int accepted = solve.Iterations.Sum(iteration => iteration.Accepted.Calls.Length + iteration.BoundCalls.Length);
        double gradientBound = solve.Problem.GradientBound(ToleranceFor(nu, manner), boundSigma);
        Claim.AtMost(result.Iterations, gradientBound, "the count of iterations", result.Iterations);
        Claim.AtMost(accepted, HolderProblem.OracleBound(result.Iterations, innerSigma), "the count of accepted oracle calls", result.Iterations);
        Claim.AtMost(result.LinearOptimizations, HolderProblem.OracleBound(gradientBound, innerSigma), "the count of all oracle calls", result.Iterations);

        // L halves once an iteration and doubles once a refusal, so the trials cost two gradients an iteration and a logarithm.
        double doublings = Math.Round(Math.Log2(solve.Iterations[^1].Lipschitz / solve.Iterations[0].Lipschitz));
        Assert.Equal((2 * result.Iterations) - 1 + doublings, result.GradientEvaluations);
    }

    [Theory]
    [InlineData(1, 1e-3, 1e-6)]
    [InlineData(1 / 2.0, 3e-2, 3e-4)]
    [InlineData(1 / 3.0, 1e-1, 1e-3)]
    [InlineData(0, 0.035, 0.009)]
    public void Iterations_grow_with_the_exponent_of_the_theorem(double nu, double coarse, double fine)
    {
        var problem = new HolderProblem(nu);
        using var solver = new UcgsSolver(problem, problem.Set, new SolverOptions { Method = Method.Paper, MaxIterations = 30_000 });
        var solution = new double[problem.Dimension];

        // The slope of a least-squares line through log count against log 1 / ε, whose abscissas are centred on 0.
        double moment = 0, spread = 0;
        for (int i = -3; i <= 3; i++)
        {
            double accuracy = i / 6.0 * Math.Log(coarse / fine);
            SolveResult result = solver.Solve(solution, new SolveLimits { Tolerance = Math.Sqrt(coarse * fine) / Math.Exp(accuracy) });
            Assert.Equal(SolveStatus.Converged, result.Status);
            moment += accuracy * Math.Log(result.Iterations);
            spread += accuracy * accuracy;
        }

        double measured = moment / spread, expected = 2 / (1 + (3 * nu));
        Assert.InRange(measured, 0.8 * expected, 1.2 * expected);
    }

    // Each takes some hundreds of iterations. A cautious oracle forces about σ k calls in iteration k.
    private static double ToleranceFor(double nu, OracleManner manner) => nu switch
    {
        1 => 2e-4,
        0.5 => 5e-3,
        0 => manner == OracleManner.Cautious ? 0.12 : 0.04,
        _ => 1.5e-2,
    };

    private static RecordedSolve Solve(double nu, double innerSigma, double boundSigma, OracleManner manner)
    {
        var options = new SolverOptions { Method = Method.Paper, Tolerance = ToleranceFor(nu, manner), InnerSigma = innerSigma, BoundSigma = boundSigma, MaxIterations = 4000 };
        RecordedSolve solve = Solves.GetOrAdd((nu, innerSigma, boundSigma, manner), _ => new RecordedSolve(new HolderProblem(nu), options, manner));
        Assert.Equal(SolveStatus.Converged, solve.Result.Status);
        Assert.Equal(solve.Result.Iterations, solve.Iterations.Count);
        return solve;
    }

    // The γ with a γ² = Γ (1 - γ).
    private static double PositiveRoot(double a, double decay) => (Math.Sqrt((decay * decay) + (4 * a * decay)) - decay) / (2 * a);

    private static bool Descends(RecordedTrial trial, double lipschitz, double slack)
    {
        double[] move = Plain.Minus(trial.Point, trial.Probe);
        return trial.Value <= trial.ProbeValue + Plain.Dot(trial.Gradient, move) + (lipschitz / 2 * Plain.Dot(move, move)) + slack;
    }
}
