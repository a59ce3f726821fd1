namespace Ucgs.Bench.Compare;

/// <summary>
/// Our side of one row: a first solve under a time limit, and then as many timed ones as are asked for.
/// </summary>
internal sealed class Trial : IDisposable
{
    private const double LimitSeconds = 15, SlowSeconds = 2.5;

    private readonly SolveProblem _problem;
    private readonly UcgsSolver _solver;
    private readonly List<double> _samples = [];

    public Trial(SolveProblem problem)
    {
        (IObjective objective, IFeasibleSet set) = problem.Build();
        _problem = problem;
        _solver = new UcgsSolver(objective, set, problem.Options);
        Answer = new double[set.Dimension];
        Result = _solver.Solve(Answer, new SolveLimits { TimeLimit = TimeSpan.FromSeconds(LimitSeconds) });
    }

    public double[] Answer { get; }

    public SolveResult Result { get; }

    public InnerSolver Inner => _solver.Inner;

    /// <summary>The median; or the first solve's time, if that failed.</summary>
    public double Seconds => _samples is [] ? Result.Elapsed.TotalSeconds : Timing.Percentile(_samples, 0.5);

    public void Sample(double seconds)
    {
        if (Result.Status != SolveStatus.Converged)
        {
            return;
        }

        var x = new double[Answer.Length];
        SolverOptions options = _problem.Options;
        Action solve = _problem.ReusesSolver ? () => _solver.Solve(x) : () => _problem.BuildAndSolve(options, x);
        bool slow = Result.Elapsed.TotalSeconds > SlowSeconds;
        _samples.AddRange(slow ? [Timing.Once(solve)] : Timing.Sample(seconds, solve)[0]);
    }

    public void Dispose() => _solver.Dispose();
}
