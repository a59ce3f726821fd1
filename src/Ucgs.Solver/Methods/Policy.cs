using Ucgs.Certification;
using Ucgs.Sliding;

namespace Ucgs.Methods;

/// <summary>The choices that turn the one loop into a particular method.</summary>
internal abstract class Policy(Problem problem, Certificate certificate, Iterates iterates)
{
    /// <summary>Whether the method's own stopping test agrees, given that the gap is closed.</summary>
    public virtual bool MayStop => true;

    /// <summary>Whether the steps have become too small to tell from rounding.</summary>
    public virtual bool IsAtRest => false;

    /// <summary>Whether <see cref="TryAfresh"/> does anything.</summary>
    public virtual bool CanTryAfresh => false;

    protected Problem Problem => problem;

    protected Certificate Certificate => certificate;

    protected Iterates Iterates => iterates;

    /// <summary>Writes a feasible start that is likely to be better than the usual one, if the method knows of one.</summary>
    public virtual bool TryGuessStart(Span<double> start, bool warm) => false;

    /// <summary>What it does beside the outer loop, in words.</summary>
    public virtual string? Explain() => null;

    /// <summary>Starts a solve whose first tangent is known. A warm one keeps the step size.</summary>
    public abstract void Begin(bool warm);

    /// <summary>Whether the latest tangent is at the best value, and flat but for rounding as far as the set lets a step go.</summary>
    public virtual bool IsStationary() => false;

    /// <summary>Tries something else after a stall.</summary>
    public virtual void TryAfresh()
    {
    }

    /// <summary>Moves the iterates by some other means, in place of an iteration. False if it did not.</summary>
    public virtual bool TryShortcut() => false;

    /// <summary>The parameters of the next trial of iteration k.</summary>
    public abstract StepParameters Propose(int k);

    /// <summary>When the inner solver may stop, and what it may ask of the oracle.</summary>
    public abstract SlidingRule SlidingRule(in StepParameters step);

    /// <summary>Judges a trial. After a refusal the next proposal differs.</summary>
    public abstract bool Accepts(in StepParameters step, in Trial trial);

    /// <summary>Proves this iteration's bounds, and prepares the next.</summary>
    public abstract void Conclude(in StepParameters step, in Trial trial);
}
