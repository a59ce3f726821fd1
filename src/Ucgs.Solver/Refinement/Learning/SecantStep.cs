using Ucgs.Certification;
using Ucgs.Objectives;

namespace Ucgs.Refinement;

/// <summary>One way to solve the subproblem in a learnt metric.</summary>
internal abstract class SecantStep(LearntMetric metric)
{
    public LearntMetric Metric => metric;

    public abstract string Name { get; }

    /// <summary>The view in whose splitting the last step left multipliers, if it did.</summary>
    public virtual ProgramView? View => null;

    /// <summary>Whether it costs about as much as a trial of the loop.</summary>
    public virtual bool IsCheap => true;

    /// <summary>
    /// The absolute costs that the step carries exactly. The metric and the slopes are those of the other terms.
    /// </summary>
    public virtual Term[] Costs => [];

    /// <summary>Begins a solve. A cold one may use nothing that changes its bits.</summary>
    public virtual void Reset(bool warm)
    {
    }

    /// <summary>Roughly the multiply-adds of a step from a point, if it is not cheap.</summary>
    public virtual double Cost(ReadOnlySpan<double> x) => 0;

    /// <summary>Finds the step from a feasible point, given the gradient there. False if there is none.</summary>
    public abstract bool TryPlan(Point origin, ReadOnlySpan<double> slope);

    /// <summary>Writes the feasible point that a share of the step reaches.</summary>
    public abstract void Reach(ReadOnlySpan<double> origin, double share, Span<double> destination);
}
