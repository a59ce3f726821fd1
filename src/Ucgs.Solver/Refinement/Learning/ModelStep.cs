using Ucgs.Certification;
using Ucgs.Objectives;
using Ucgs.Sets;
using Ucgs.Sliding;

namespace Ucgs.Refinement;

/// <summary>The step over any other set: the set's own Newton step, with the learnt metric for the Hessian.</summary>
internal sealed class ModelStep : SecantStep
{
    // A step that factors the metric does so afresh each time, so it is for few variables. Curved constraints have no
    // other.
    private const int MostDense = 128, MostInCones = 256;

    // With the pairs a step takes about 90 vectors. One by the oracle alone keeps few vertices, and so seldom beats the
    // loop's projections in more dimensions than that. It never does where each call is itself several projections.
    private const int MostVariables = 300_000, MostByOracle = 32_768, MostBesideProjection = 512;

    // Unrolling costs n times the square of the pairs.
    private const int UnrolledDoubles = 12_000, UsualPairs = 8, MostPairs = 160;

    // An iterative step ends when the model's gap is this share of the solve's: the model is no better than that.
    private const double Forcing = 0.01;

    // What an answer may break a constraint by before it is projected, which would disturb its smallest entries.
    private const double Slack = 1e-13;

    private readonly Problem _problem;
    private readonly Certificate _certificate;
    private readonly Hessian _hessian;
    private readonly NewtonStep[] _steps;
    private readonly Block _aim, _outside;
    private int _failures;

    private ModelStep(Workspace workspace, Problem problem, Certificate certificate, Slider slider, Term[] costs)
        : base(new LearntMetric(workspace, problem.Dimension, PairsFor(problem.Dimension)))
    {
        (_problem, _certificate, Costs) = (problem, certificate, costs);
        int mostDense = NeedsFactor(problem) ? MostInCones : MostDense;
        _hessian = new Hessian(workspace, problem, new BfgsCurvature(workspace, problem.Dimension, Metric), mostDense);
        _steps = NewtonSteps.UseProgram(problem) && !_hessian.HasRows
            ? [new ProjectedCgStep(
                workspace, problem, _hessian, new(workspace, problem, problem.Set.Polyhedral!, costs))]
            : NewtonSteps.For(workspace, problem, _hessian, slider, costs, onlyWhole: true);
        (_aim, _outside) = (workspace.Doubles(problem.Dimension), workspace.Doubles(problem.Dimension));
    }

    public override ProgramView? View => Step.View;

    public override string Name => _steps[0].Name;

    public override Term[] Costs { get; }

    public override bool IsCheap => false;

    // After a failure the next kind of step has its turn.
    private NewtonStep Step => _steps[_failures % _steps.Length];

    /// <summary>Null, with nothing rented, if the set has no step.</summary>
    public static ModelStep? IfApplicable(
        Workspace workspace, Problem problem, Certificate certificate, Slider slider, Term[] costs)
    {
        bool hasStep = problem.Dimension <= (NeedsFactor(problem) ? MostInCones
            : NewtonSteps.UseProgram(problem) || problem.Set is NormBall { IsRound: true } ? MostVariables
            : problem.Set is SemidefiniteSet or Elliptope ? 0
            : problem.Set.CanProject ? MostBesideProjection
            : MostByOracle);
        hasStep &= costs is [] || NewtonSteps.UseProgram(problem);
        return hasStep && new ModelStep(workspace, problem, certificate, slider, costs) is { _steps: not [] } step
            ? step
            : null;
    }

    public override void Reset(bool warm)
    {
        _failures = 0;
        foreach (NewtonStep step in _steps)
        {
            // The walk's first move is for a start far from the solution, and this step never begins at one.
            step.Reset(warm: false);
            step.Reset(warm: true);
        }
    }

    public override double Cost(ReadOnlySpan<double> x) => Step.Plan(x);

    public override bool TryPlan(Point origin, ReadOnlySpan<double> slope)
    {
        NewtonStep step = Step;
        origin.X.CopyTo(_aim);
        _hessian.Fix(origin);
        double wanted = step.IsIterative && double.IsFinite(_certificate.Gap) && Metric.PairsInUse > 0
            ? Forcing * _certificate.Gap
            : Math.Min(_certificate.Tolerance, _certificate.Gap) / 4;
        var goal = new StepGoal(new Accuracy(wanted), Allowance: 0);
        if (!double.IsFinite(step.Plan(_aim)) || !step.TryMove(slope, _aim, goal) || !Vec.IsFinite(_aim))
        {
            _failures++;
            return false;
        }

        bool isInside = _problem.Set.Program?.Accepts(_aim, 2 * InteriorSolver.Feasibility)
            ?? (step.StaysInside || _problem.Set.ContainsCore(_aim, Slack));
        if (!isInside)
        {
            _aim.Span.CopyTo(_outside);
            _problem.Project(_outside, _aim);
        }

        return _problem.Budget.IsRunning;
    }

    public override void Reach(ReadOnlySpan<double> origin, double share, Span<double> destination) =>
        Vec.Blend(origin, _aim, share, destination);

    private static bool NeedsFactor(Problem problem) =>
        problem.Set.Program is { IsCurved: true } || problem.Set.Polyhedral?.Outline.Cones is [_, ..];

    private static int PairsFor(int n) =>
        Math.Clamp(Math.Min((2 * n) + 8, UnrolledDoubles / n), UsualPairs, MostPairs);
}
