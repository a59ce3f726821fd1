namespace Ucgs.Tests.Theorems;

/// <summary>A poor L₀ costs about one trial for each factor of two by which it is wrong, and nothing else.</summary>
public class InitialLipschitzTests
{
    private static readonly double[] Guesses = [1e-6, 1e-4, 1e-2, 1e2, 1e4, 1e6];

    public static TheoryData<double, double> ExponentsAndTolerances => new() { { 1, 2e-4 }, { 1 / 2.0, 5e-3 }, { 1 / 3.0, 1.5e-2 }, { 0, 0.02 } };

    public static MatrixTheoryData<double, InnerSolver> ExponentsAndInnerSolvers =>
        new([1, 1 / 2.0, 1 / 3.0, 0], [InnerSolver.Projection, InnerSolver.Corrective, InnerSolver.ConditionalGradient]);

    [Theory]
    [MemberData(nameof(ExponentsAndTolerances))]
    public void The_paper_method_takes_the_same_steps_from_any_power_of_two(double nu, double tolerance)
    {
        RecordedSolve usual = Solve(nu, new SolverOptions { Method = Method.Paper, Tolerance = tolerance });
        foreach (int power in new[] { -20, -7, 1, 9, 20 })
        {
            RecordedSolve solve = Solve(nu, new SolverOptions { Method = Method.Paper, Tolerance = tolerance, InitialLipschitz = Math.ScaleB(1, power) });

            Assert.Equal(usual.Iterations.Select(iteration => (iteration.Step, iteration.Value)), solve.Iterations.Select(iteration => (iteration.Step, iteration.Value)));
            Assert.Equal(usual.Solution, solve.Solution);
            Assert.Equal(usual.Result.GradientEvaluations, solve.Result.GradientEvaluations);
        }
    }

    // Other guesses move L₁ by less than a factor of two, and with it the whole path.
    [Theory]
    [MemberData(nameof(ExponentsAndTolerances))]
    public void The_paper_method_pays_for_a_poor_guess_in_its_first_iteration_alone(double nu, double tolerance)
    {
        RecordedSolve usual = Solve(nu, new SolverOptions { Method = Method.Paper, Tolerance = tolerance });
        foreach (double guess in Guesses)
        {
            RecordedSolve solve = Solve(nu, new SolverOptions { Method = Method.Paper, Tolerance = tolerance, InitialLipschitz = guess });

            RecordedIteration first = solve.Iterations[0];
            double distance = Math.Log2(first.Lipschitz / guess);
            Assert.Equal(Math.Round(distance), distance, 1e-12);
            Assert.InRange(first.Trials.Length, 1, Math.Abs(Math.Round(distance)) + 3);
            Assert.Equal(1, first.Gradients);
            Assert.InRange(first.Lipschitz / usual.Iterations[0].Lipschitz, 0.5, 2);
            Assert.InRange((double)solve.Result.Iterations / usual.Result.Iterations, 0.5, 2);
        }
    }

    // This method halves a large L once an iteration. Its count also varies with the path, the more so the rougher f is.
    [Theory]
    [MemberData(nameof(ExponentsAndInnerSolvers))]
    public void The_accelerated_method_pays_one_trial_for_each_factor_of_two(double nu, InnerSolver inner)
    {
        var options = new SolverOptions { Inner = inner, Tolerance = 1e-6 };
        SolveResult usual = Solve(nu, options).Result;
        int spread = nu == 1 ? 2 : 3;
        foreach (double guess in Guesses)
        {
            SolveResult result = Solve(nu, options with { InitialLipschitz = guess }).Result;

            double factorsOfTwo = Math.Abs(Math.Log2(guess));
            Assert.InRange(result.GradientEvaluations, 1, (spread * usual.GradientEvaluations) + factorsOfTwo);
            Assert.InRange(result.ValueEvaluations, 1, (spread * usual.ValueEvaluations) + factorsOfTwo);
        }
    }

    private static RecordedSolve Solve(double nu, SolverOptions options)
    {
        var solve = new RecordedSolve(new HolderProblem(nu), options with { MaxIterations = 5000 });
        Assert.Equal(SolveStatus.Converged, solve.Result.Status);
        Assert.InRange(HolderProblem.Optimum, solve.Result.LowerBound, solve.Result.Value);
        Assert.InRange(solve.Problem.Value(solve.Solution), HolderProblem.Optimum, HolderProblem.Optimum + options.Tolerance.Value);
        return solve;
    }
}
