namespace Ucgs.Tests.Theorems;

/// <summary>The classical methods that section 2 finds inside its generic one, and what a schedule may be.</summary>
public class ReductionTests
{
    private const int Length = 100;

    public static TheoryData<double> Exponents => [1, 1 / 2.0, 1 / 3.0, 0];

    public static TheoryData<double, double, double> BadSteps => new()
    {
        { -0.1, 1, 1 },
        { 1.1, 1, 1 },
        { double.NaN, 1, 1 },
        { 0.5, -1, 1 },
        { 0.5, double.PositiveInfinity, 1 },
        { 0.5, double.NaN, 1 },
        { 0.5, 1, -1 },
        { 0.5, 1, double.NaN },
    };

    [Theory]
    [MemberData(nameof(Exponents))]
    public void The_conditional_gradient_method_is_the_plain_loop(double nu)
    {
        var problem = new HolderProblem(nu);

        AssertIterates(PlainConditionalGradient(problem), Solve(problem, null));
    }

    [Theory]
    [MemberData(nameof(Exponents))]
    public void A_beta_of_zero_gives_the_conditional_gradient_method(double nu)
    {
        var problem = new HolderProblem(nu);

        RecordedSolve solve = Solve(problem, new Schedule(k => new StepParameters(2 / (k + 1.0), 0, 0)));

        AssertIterates(PlainConditionalGradient(problem), solve);
        AssertIterates([.. Solve(problem, null).Iterations.Select(iteration => iteration.Iterate)], solve);
    }

    [Theory]
    [MemberData(nameof(Exponents))]
    public void An_eta_of_six_beta_D_squared_gives_the_conditional_gradient_method(double nu)
    {
        var problem = new HolderProblem(nu);
        double diameter = HolderProblem.Diameter;

        RecordedSolve solve = Solve(problem, new Schedule(k =>
        {
            double gamma = 2 / (k + 1.0), beta = HolderProblem.Constant * Math.Pow(gamma, nu) / Math.Pow(diameter, 1 - nu);
            return new StepParameters(gamma, beta, 6 * beta * diameter * diameter);
        }));

        AssertIterates(PlainConditionalGradient(problem), solve);
        AssertIterates([.. Solve(problem, null).Iterations.Select(iteration => iteration.Iterate)], solve);
    }

    [Theory]
    [MemberData(nameof(Exponents))]
    public void An_exact_projection_gives_the_accelerated_method_of_Nesterov(double nu)
    {
        var problem = new HolderProblem(nu);
        double Beta(int k) => 2 * HolderProblem.Constant * Math.Pow(k, (1 - (3 * nu)) / 2);

        RecordedSolve solve = Solve(problem, new Schedule(k => new StepParameters(2 / (k + 1.0), Beta(k), 0)), InnerSolver.Projection);

        AssertIterates(PlainLoop(problem, (k, x, gradient) => ProjectByBisection(Plain.Minus(x, Plain.Scaled(gradient, 1 / Beta(k))))), solve);
        Assert.Equal(Length, solve.Result.Projections);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.999)]
    public void A_schedule_whose_first_gamma_is_not_one_is_refused(double gamma)
    {
        var error = Assert.Throws<ArgumentException>(() => new Schedule(_ => new StepParameters(gamma, 1, 1)));

        Assert.Contains("must be 1", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(BadSteps))]
    public void A_bad_later_step_is_refused_by_number_and_the_solver_works_again(double gamma, double beta, double eta)
    {
        var problem = new HolderProblem(1);
        var schedule = new Schedule(k => k == 3 ? new StepParameters(gamma, beta, eta) : new StepParameters(1.0 / k, 1, 1));
        using var solver = new UcgsSolver(problem, problem.Set, new SolverOptions { Method = Method.Scheduled, Schedule = schedule, MaxIterations = Length });
        var solution = new double[problem.Dimension];

        var error = Assert.Throws<ArgumentException>(() => solver.Solve(solution));

        Assert.Contains("iteration 3", error.Message, StringComparison.Ordinal);
        Assert.Equal(SolveStatus.IterationLimit, solver.Solve(solution, new SolveLimits { MaxIterations = 2 }).Status);
    }

    [Theory]
    [InlineData(1, 0, 0)]
    [InlineData(1, 1e-6, 1e-3)]
    [InlineData(0, 1, 0.1)]
    [InlineData(0.9, 1e6, 1e-2)]
    [InlineData(0.5, 1, double.PositiveInfinity)]
    public void A_poor_schedule_is_slow_but_its_bound_is_true(double gamma, double beta, double eta)
    {
        var schedule = new Schedule(k => new StepParameters(k == 1 ? 1 : gamma, beta, eta));
        foreach (double nu in new[] { 1, 1 / 2.0, 1 / 3.0, 0 })
        {
            RecordedSolve solve = Solve(new HolderProblem(nu), schedule);

            Assert.Equal(SolveStatus.IterationLimit, solve.Result.Status);
            solve.AssertFeasibleAndTrue();
        }
    }

    private static RecordedSolve Solve(HolderProblem problem, Schedule schedule, InnerSolver inner = InnerSolver.Auto)
    {
        Method method = schedule is null ? Method.ConditionalGradient : Method.Scheduled;
        return new RecordedSolve(problem, new SolverOptions { Method = method, Schedule = schedule, Inner = inner, Tolerance = 1e-9, MaxIterations = Length });
    }

    private static void AssertIterates(List<double[]> expected, RecordedSolve solve)
    {
        Assert.Equal((Length, Length), (expected.Count, solve.Iterations.Count));
        Assert.All(solve.Iterations, iteration => Plain.AssertClose(expected[iteration.K - 1], iteration.Iterate, Claim.Rounding));
    }

    // As in the paper, the gradient is taken at z, between y and the last vertex. Frank and Wolfe take it at y.
    private static List<double[]> PlainConditionalGradient(HolderProblem problem) =>
        PlainLoop(problem, (_, _, gradient) => Generate.Vector(gradient.Length, i => i == Array.IndexOf(gradient, gradient.Min()) ? 1 : 0));

    private static List<double[]> PlainLoop(HolderProblem problem, Func<int, double[], double[], double[]> nextCenter)
    {
        List<double[]> iterates = [];
        double[] x = Generate.Vector(problem.Dimension, i => i == 0 ? 1 : 0), y = x, gradient = new double[problem.Dimension];
        for (int k = 1; k <= Length; k++)
        {
            double gamma = 2 / (k + 1.0);
            problem.ValueAndGradient(Blend(y, x, gamma), gradient);
            x = nextCenter(k, x, gradient);
            y = Blend(y, x, gamma);
            iterates.Add(y);
        }

        return iterates;
    }

    private static double[] Blend(double[] from, double[] to, double weight) => Generate.Vector(from.Length, i => ((1 - weight) * from[i]) + (weight * to[i]));

    private static double[] ProjectByBisection(double[] x)
    {
        (double low, double high) = (x.Max() - 1, x.Max());
        for (int step = 0; step < 64; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = x.Sum(entry => Math.Max(entry - middle, 0)) > 1 ? (middle, high) : (low, middle);
        }

        return Generate.Vector(x.Length, i => Math.Max(x[i] - low, 0));
    }
}
