using Ucgs.Sets;
using Ucgs.Sliding;

namespace Ucgs.Methods;

/// <summary>Checks a solver's options against each other and the set.</summary>
internal static class Settings
{
    /// <summary>Returns the inner solver to use.</summary>
    public static InnerSolver Validate(SolverOptions options, FeasibleSet set)
    {
        _ = options.Limits;
        Method method = Require.Defined(options.Method, nameof(options.Method));
        Require.Between(options.Threads, 1, 256, nameof(options.Threads));
        Require.Positive(options.InitialLipschitz ?? 1, nameof(options.InitialLipschitz));
        Require.Between(options.CorrectiveCapacity ?? 2, 2, int.MaxValue, nameof(options.CorrectiveCapacity));
        Require.Defined(options.Inner, nameof(options.Inner));
        CheckMethod(options, method);
        CheckMetric(options, set);

        InnerSolver inner = options.Inner == InnerSolver.Auto ? Choose(options, set) : options.Inner;
        CheckInner(options, set, inner);
        return inner;
    }

    private static InnerSolver Choose(SolverOptions options, FeasibleSet set) =>
        options.Method != Method.Accelerated ? InnerSolver.ConditionalGradient
        : set.Hints.Inner == InnerSolver.Projection && !Projects(set, options.Metric) ? InnerSolver.Corrective
        : set.Hints.Inner;

    private static bool Projects(FeasibleSet set, Metric? metric) => metric is null || (metric.IsDiagonal && DiagonalProjectionSlider.Suits(set));

    private static void CheckMethod(SolverOptions options, Method method)
    {
        const string OnlyPaper = "Sigma applies only to Method.Paper.";
        bool scheduled = method == Method.Scheduled, paper = method == Method.Paper;
        Refuse(options.Schedule is null && scheduled, nameof(Schedule), "Method.Scheduled needs a schedule.");
        Refuse(options.Schedule is not null && !scheduled, nameof(Schedule), "A schedule applies only to Method.Scheduled.");
        Refuse(
            options.InitialLipschitz is not null && !paper && method != Method.Accelerated,
            nameof(options.InitialLipschitz),
            "This method has no line search.");
        Require.NonNegative(options.InnerSigma, nameof(options.InnerSigma));
        Require.NonNegative(options.BoundSigma, nameof(options.BoundSigma));
        Refuse(options.InnerSigma > 0 && !paper, nameof(options.InnerSigma), OnlyPaper);
        Refuse(options.BoundSigma > 0 && !paper, nameof(options.BoundSigma), OnlyPaper);
    }

    private static void CheckMetric(SolverOptions options, FeasibleSet set)
    {
        if (options.Metric is { } metric)
        {
            Refuse(
                options.Method == Method.ConditionalGradient,
                nameof(Metric),
                "The conditional gradient method measures no steps, so it takes no metric.");
            if (metric.Dimension != set.Dimension)
            {
                throw new ArgumentException($"The metric has {metric.Dimension} variables, but the set has {set.Dimension}.", nameof(options));
            }
        }

        Refuse(
            options.Method == Method.Paper && (options.Metric?.DiameterOf(set) ?? set.Diameter) is not (>= 0 and < double.PositiveInfinity),
            nameof(Method),
            "Method.Paper needs the set's diameter, and this set gives none.");
    }

    private static void CheckInner(SolverOptions options, FeasibleSet set, InnerSolver inner)
    {
        const string Name = nameof(options.Inner);
        bool projects = inner == InnerSolver.Projection;
        Refuse(
            options.Inner != InnerSolver.Auto && options.Method == Method.ConditionalGradient,
            Name,
            "The conditional gradient method has no inner solver.");
        Refuse(projects && !set.CanProject, Name, "This set has no projection: choose another inner solver.");
        Refuse(projects && !Projects(set, options.Metric), Name, "This set has no projection in that metric: choose another inner solver.");
        Refuse(inner == InnerSolver.Lazy && options.Method != Method.Accelerated, Name, "Only the default method can be lazy.");
        Refuse(
            options.CorrectiveCapacity is not null && inner is not (InnerSolver.Corrective or InnerSolver.Lazy),
            nameof(options.CorrectiveCapacity),
            "A capacity applies only to InnerSolver.Corrective and InnerSolver.Lazy.");
    }

    private static void Refuse(bool condition, string setting, string reason)
    {
        if (condition)
        {
            throw new ArgumentException(reason, setting);
        }
    }
}
