namespace Ucgs.Tests.Theorems;

/// <summary>What an oracle does with the error that it is allowed.</summary>
public enum OracleManner
{
    /// <summary>Makes no error, and says so.</summary>
    Exact,

    /// <summary>Answers with the worst point that its allowance permits, and admits the whole allowance.</summary>
    Wasteful,

    /// <summary>Makes no error but admits the whole allowance, which is the worst case for the stopping tests.</summary>
    Cautious,
}

/// <summary>One call of the oracle: the error allowed, the error made and the error admitted.</summary>
internal readonly record struct OracleCall(double Tolerance, double Error, double Admitted);

/// <summary>One trial of an iteration: z with its tangent, the inner loop's calls, and y with its value.</summary>
internal sealed record RecordedTrial(double[] Probe, double ProbeValue, double[] Gradient, OracleCall[] Calls, double[] Point, double Value);

/// <summary>One outer iteration. The centres x are worked out from the iterates y.</summary>
internal sealed record RecordedIteration(int K, StepParameters Step, RecordedTrial[] Trials, OracleCall[] BoundCalls, double[] IterateBefore, double[] CenterBefore, double[] Iterate)
{
    public double Value { get; init; }

    public double LowerBound { get; init; }

    public long Gradients { get; init; }

    public long OracleCalls { get; init; }

    public RecordedTrial Accepted => Trials[^1];

    public double Lipschitz => Step.Beta / Step.Gamma;

    public double[] Center { get; } = Generate.Vector(Iterate.Length, i => IterateBefore[i] + ((Iterate[i] - IterateBefore[i]) / Step.Gamma));

    /// <summary>The subproblem's gap at xₖ, max ⟨∇φ(xₖ), xₖ - x⟩ over the simplex.</summary>
    public double SubproblemGap()
    {
        double[] direction = Generate.Vector(Center.Length, i => Accepted.Gradient[i] + (Step.Beta * (Center[i] - CenterBefore[i])));
        return Plain.Dot(direction, Center) - direction.Min();
    }
}

/// <summary>Solves a <see cref="HolderProblem"/> from the first vertex, and keeps every call that the solver made.</summary>
internal sealed class RecordedSolve : IObjective, IFeasibleSet
{
    private readonly OracleManner _manner;
    private readonly List<RecordedTrial> _trials = [];
    private readonly List<OracleCall> _calls = [];
    private (double[] Point, double Value, double[] Gradient) _tangent;

    public RecordedSolve(HolderProblem problem, SolverOptions options, OracleManner manner = OracleManner.Exact)
    {
        (Problem, _manner, Solution) = (problem, manner, new double[problem.Dimension]);
        using var solver = new UcgsSolver(this, this, options with { Observer = Observe });
        Result = solver.Solve(Solution);
    }

    public HolderProblem Problem { get; }

    public SolveResult Result { get; }

    public double[] Solution { get; }

    public List<RecordedIteration> Iterations { get; } = [];

    public long GradientsSeen { get; private set; }

    public long OracleCallsSeen { get; private set; }

    public double[] Start => Generate.Vector(Dimension, i => i == 0 ? 1 : 0);

    public int Dimension => Problem.Dimension;

    double? IFeasibleSet.Diameter => HolderProblem.Diameter;

    bool IFeasibleSet.CanProject => true;

    /// <summary>Every iterate and the answer lie in the simplex, their values are true, and no bound passes f*.</summary>
    public void AssertFeasibleAndTrue()
    {
        Assert.NotEmpty(Iterations);
        var reports = Iterations.Select(iteration => (iteration.Iterate, iteration.Value, iteration.LowerBound));
        foreach ((double[] point, double value, double lowerBound) in reports.Append((Solution, Result.Value, Result.LowerBound)))
        {
            Assert.InRange(point.Min(), 0, 1);
            Assert.Equal(1, point.Sum(), 1e-12);
            Assert.Equal(Problem.Value(point), value);
            Assert.InRange(lowerBound, double.MinValue, HolderProblem.Optimum);
        }
    }

    double IObjective.ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient)
    {
        GradientsSeen++;
        double value = Problem.ValueAndGradient(x, gradient);
        _tangent = (x.ToArray(), value, gradient.ToArray());
        return value;
    }

    // Each trial ends by asking for f(y).
    double IObjective.Value(ReadOnlySpan<double> x)
    {
        _trials.Add(new RecordedTrial(_tangent.Point, _tangent.Value, _tangent.Gradient, [.. _calls], x.ToArray(), Problem.Value(x)));
        _calls.Clear();
        return _trials[^1].Value;
    }

    double IFeasibleSet.MinimizeLinear(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        (int best, int worst) = (0, 0);
        for (int i = 1; i < direction.Length; i++)
        {
            best = direction[i] < direction[best] ? i : best;
            worst = direction[i] > direction[worst] ? i : worst;
        }

        double range = direction[worst] - direction[best];
        double share = _manner == OracleManner.Wasteful && range > 0 ? Math.Min(1, tolerance / range) : 0;
        vertex.Clear();
        vertex[best] = 1 - share;
        vertex[worst] += share;

        OracleCallsSeen++;
        _calls.Add(new OracleCall(tolerance, share * range, _manner == OracleManner.Exact ? 0 : tolerance));
        return _calls[^1].Admitted;
    }

    bool IFeasibleSet.TryGetStart(Span<double> start) => Start.AsSpan().TryCopyTo(start);

    void IFeasibleSet.Project(ReadOnlySpan<double> x, Span<double> nearest) => Problem.Set.Project(x, nearest);

    private ObserverAction Observe(in Iteration iteration)
    {
        RecordedIteration last = Iterations.LastOrDefault();
        Iterations.Add(new RecordedIteration(iteration.Number, iteration.Step, [.. _trials], [.. _calls], last?.Iterate ?? Start, last?.Center ?? Start, iteration.Iterate.ToArray())
        {
            Value = iteration.IterateValue,
            LowerBound = iteration.LowerBound,
            Gradients = iteration.GradientEvaluations,
            OracleCalls = iteration.LinearOptimizations,
        });
        _trials.Clear();
        _calls.Clear();
        return ObserverAction.Continue;
    }
}
