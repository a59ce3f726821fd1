namespace Ucgs.Tests;

/// <summary>Short ways to solve and to judge the answer.</summary>
internal static class Solving
{
    /// <summary>Every method with every inner solver that it takes.</summary>
    public static readonly SolverOptions[] EveryConfiguration =
    [
        new() { Method = Method.ConditionalGradient },
        .. from inner in new[] { InnerSolver.ConditionalGradient, InnerSolver.Corrective, InnerSolver.Projection }
           from method in new[] { Method.Accelerated, Method.Paper, Method.Scheduled }
           select new SolverOptions { Method = method, Inner = inner, Schedule = method == Method.Scheduled ? Schedule.LanZhou(4, 1.5) : null },
    ];

    public static (SolveResult Result, double[] X) Solve(IObjective objective, IFeasibleSet set, SolverOptions options = null)
    {
        using var solver = new UcgsSolver(objective, set, options);
        double[] x = Generate.Filled(set.Dimension, double.NaN);
        return (solver.Solve(x), x);
    }

    /// <summary>|x - target|² / 2.</summary>
    public static LeastSquares DistanceTo(params double[] target) => new(Generate.Diagonal(Generate.Filled(target.Length, 1)), target);

    /// <summary>factor |x|² + constant as a user would write it, with a hook that may spoil each gradient.</summary>
    public static Objective Squares(int n, double factor = 1, double constant = 0, Action<Span<double>> spoil = null) => Objective.Create(
        n,
        (x, gradient) =>
        {
            Vec.Scale(x, 2 * factor, gradient);
            spoil?.Invoke(gradient);
            return (factor * Vec.Dot(x, x)) + constant;
        },
        x => (factor * Vec.Dot(x, x)) + constant);

    /// <summary>A set stripped down to its oracle.</summary>
    public static FeasibleSet OracleOnly(IFeasibleSet set) => FeasibleSet.Create(set.Dimension, (direction, vertex) => set.MinimizeLinear(direction, 0, vertex), set.Diameter);

    public static SolveResult Untimed(this SolveResult result) => result with { Elapsed = default };

    /// <summary>The case passes: converged, with bound ≤ optimum ≤ value ≤ optimum + tolerance, up to the optimum's own digits.</summary>
    public static void AssertSolves(this SolveResult result, double optimum, double tolerance, double digits = 1e-14)
    {
        double rounding = digits * Math.Abs(optimum);
        Assert.Equal(SolveStatus.Converged, result.Status);
        Assert.InRange(result.Gap, 0, tolerance);
        Assert.InRange(optimum, result.LowerBound - rounding, result.Value + rounding);
    }
}
