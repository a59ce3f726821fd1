namespace Ucgs.Tests.Theorems;

/// <summary>Section 2 of the paper, with the constants that its proofs give. Every bound is checked at every N.</summary>
public class GenericMethodTests
{
    private const double M = HolderProblem.Constant, Tolerance = 1e-5;
    private const int Length = 300;

    private static readonly double D = HolderProblem.Diameter;

    public static MatrixTheoryData<double, OracleManner> AllExponents => new([1, 1 / 2.0, 1 / 3.0, 0], [OracleManner.Exact, OracleManner.Wasteful]);

    public static MatrixTheoryData<double, OracleManner> ExponentsBelowOne => new([1 / 2.0, 1 / 3.0, 0], [OracleManner.Exact, OracleManner.Wasteful]);

    [Theory]
    [MemberData(nameof(AllExponents))]
    public void Conditional_gradient_meets_its_bound_with_one_gradient_and_one_oracle_call_a_step(double nu, OracleManner manner)
    {
        RecordedSolve solve = Solve(nu, null, manner);

        double sum = 0;
        foreach (RecordedIteration iteration in solve.Iterations)
        {
            // The step's oracle call is also the proof of the bound, so it is allowed ε / 4, which acts as η.
            int n = iteration.K;
            OracleCall call = Assert.Single(iteration.Accepted.Calls);
            Assert.Equal(Tolerance / 4, call.Tolerance);
            sum += n * ((M / (1 + nu) * Math.Pow(2 / (n + 1.0), nu) * Math.Pow(D, 1 + nu)) + call.Error);
            Claim.AtMost(iteration.Value - HolderProblem.Optimum, 2 * sum / (n * (n + 1.0)), "the error of conditional gradient", n);
            AssertRecurrence(solve.Problem, iteration, call.Error);
            Assert.Equal((n, n), (iteration.Gradients, iteration.OracleCalls));
        }
    }

    [Theory]
    [MemberData(nameof(AllExponents))]
    public void An_eta_of_six_beta_D_squared_meets_its_bound(double nu, OracleManner manner)
    {
        StepParameters Parameters(int k)
        {
            double gamma = 2 / (k + 1.0), beta = M * Math.Pow(gamma, nu) / Math.Pow(D, 1 - nu);
            return new StepParameters(gamma, beta, 6 * beta * D * D);
        }

        RecordedSolve solve = Solve(nu, new Schedule(Parameters), manner);

        double sum = 0;
        foreach (RecordedIteration iteration in solve.Iterations)
        {
            int n = iteration.K;
            StepParameters step = Parameters(n);
            sum += ((7 * step.Beta * step.Gamma * D * D) + Xi(nu, step)) / Decay(n);
            Claim.AtMost(iteration.Value - HolderProblem.Optimum, Decay(n) * sum, "the error with a large eta", n);
            AssertStep(solve.Problem, iteration, step, mostCalls: 2);
        }
    }

    [Theory]
    [MemberData(nameof(ExponentsBelowOne))]
    public void The_Holder_schedule_meets_the_sliding_bound(double nu, OracleManner manner)
    {
        RecordedSolve solve = Solve(nu, Schedule.Holder(nu, M, D), manner);

        double sum = 0;
        foreach (RecordedIteration iteration in solve.Iterations)
        {
            int n = iteration.K;
            double beta = M * Math.Pow(n, (1 - (3 * nu)) / 2) / Math.Pow(D, 1 - nu);
            var step = new StepParameters(2 / (n + 1.0), beta, 6 * beta * D * D / n);
            sum += (6 * beta * D * D) + (Xi(nu, step) / Decay(n));
            Claim.AtMost(iteration.Value - HolderProblem.Optimum, Decay(n) * (sum + (n * beta * D * D / 2)), "the error of sliding", n);
            AssertStep(solve.Problem, iteration, step, mostCalls: 1 + n);
        }
    }

    [Theory]
    [InlineData(OracleManner.Exact)]
    [InlineData(OracleManner.Wasteful)]
    public void The_schedule_of_Lan_and_Zhou_meets_their_bound(OracleManner manner)
    {
        RecordedSolve solve = Solve(1, Schedule.LanZhou(M, D), manner);

        foreach (RecordedIteration iteration in solve.Iterations)
        {
            int n = iteration.K;
            var step = new StepParameters(3 / (n + 2.0), 3 * M / (n + 1), M * D * D / (n * (n + 1.0)));
            Claim.AtMost(iteration.Value - HolderProblem.Optimum, 15 * M * D * D / (2.0 * (n + 1) * (n + 2)), "the error of smooth sliding", n);
            AssertStep(solve.Problem, iteration, step, mostCalls: 1 + (18 * n));
        }
    }

    private static RecordedSolve Solve(double nu, Schedule schedule, OracleManner manner)
    {
        Method method = schedule is null ? Method.ConditionalGradient : Method.Scheduled;
        var solve = new RecordedSolve(new HolderProblem(nu), new SolverOptions { Method = method, Schedule = schedule, Tolerance = Tolerance, MaxIterations = Length }, manner);
        Assert.Equal(Length, solve.Iterations.Count);
        solve.AssertFeasibleAndTrue();
        return solve;
    }

    // Γₖ for γₖ = 2 / (k + 1).
    private static double Decay(int k) => 2 / (k * (k + 1.0));

    // ξₖ. For ν = 1 the terms that it bounds are not positive, since β ≥ M γ.
    private static double Xi(double nu, StepParameters step) =>
        nu == 1 ? 0 : (1 - nu) / (2 * (1 + nu)) * Math.Pow(M, 2 / (1 - nu)) * Math.Pow(step.Gamma / step.Beta, (1 + nu) / (1 - nu));

    // Section 2 has an exact oracle in the inner loop, and T = 1 + ⌈6 β D² / η⌉ calls of it. One more call proves the bound.
    private static void AssertStep(HolderProblem problem, RecordedIteration iteration, StepParameters expected, int mostCalls)
    {
        int k = iteration.K;
        Claim.Same(expected.Gamma, iteration.Step.Gamma, "gamma", k);
        Claim.Same(expected.Beta, iteration.Step.Beta, "beta", k);
        Claim.Same(expected.Eta, iteration.Step.Eta, "eta", k);
        Claim.AtMost(iteration.SubproblemGap(), expected.Eta + Claim.Rounding, "the gap of a scheduled subproblem", k);
        Claim.AtMost(iteration.Accepted.Calls.Length, mostCalls, "the count of scheduled inner steps", k);
        Assert.All(iteration.Accepted.Calls, call => Assert.Equal(0, call.Tolerance));
        Assert.Equal(Tolerance / 4, Assert.Single(iteration.BoundCalls).Tolerance);
        Assert.Equal(k, iteration.Gradients);
        AssertRecurrence(problem, iteration, expected.Eta);
    }

    // The recurrence on which all of the section's bounds rest, at x = x*.
    private static void AssertRecurrence(HolderProblem problem, RecordedIteration iteration, double eta)
    {
        (double gamma, double beta, _) = iteration.Step;
        double before = Plain.Distance(iteration.CenterBefore, problem.Minimizer), after = Plain.Distance(iteration.Center, problem.Minimizer);
        double moved = Plain.Distance(iteration.Center, iteration.CenterBefore), power = 1 + problem.Exponent;
        double bound = (gamma * eta) + (beta * gamma / 2 * ((before * before) - (after * after) - (moved * moved))) + (M * Math.Pow(gamma * moved, power) / power);
        double carried = ((1 - gamma) * problem.Value(iteration.IterateBefore)) + (gamma * HolderProblem.Optimum);
        Claim.AtMost(iteration.Value, carried + bound + Claim.Rounding, "the value in the recurrence", iteration.K);
    }
}
