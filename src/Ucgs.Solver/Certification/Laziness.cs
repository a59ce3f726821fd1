namespace Ucgs.Certification;

/// <summary>The oracle's earlier answers, whose hull stands in for the set while a solve is lazy.</summary>
internal interface IVertexMemory
{
    /// <summary>Keeps the answer that the oracle has just given.</summary>
    void Remember(ReadOnlySpan<double> vertex);

    /// <summary>Writes the point of the hull that minimises ⟨direction, point⟩.</summary>
    void Recall(ReadOnlySpan<double> direction, Span<double> vertex);
}

/// <summary>
/// Says whether a solve is lazy: always, or while its counts show that sliding wastes calls. Sliding pays for few
/// gradients with many calls, so it is wasteful when the gradients are many all the same. So it is too when they are
/// costs with no negative entry, which as a rule are cheap to compute and go to a combinatorial search.
/// </summary>
internal sealed class Laziness(IVertexMemory memory, bool always, bool strict)
{
    // A stretch of sliding that is long enough to judge.
    private const int LeastCalls = 80, LeastGradients = 16;

    // It is wasteful if a gradient takes more calls than this, and the gap takes more gradients than this to halve.
    private const int CallsPerGradient = 3, GradientsPerHalving = 16;

    // A gradient counts as one call, but one of costs as only this much.
    private const double CallsWorthOfCosts = 1 / 8.0;

    // The first halvings of a gap come easily, so on costs laziness may be this much slower than the sliding before it.
    private const double ForgivenSlowness = 4;

    private const int ForgivenMisses = 3;

    private Tally _before;
    private double _slidingWork, _slidingRate;
    private int _misses, _returns;
    private Pace _pace;
    private bool _seesCosts;

    public IVertexMemory Memory => memory;

    /// <summary>Whether the oracle may see nothing but gradients.</summary>
    public bool IsStrict => strict;

    public bool IsOn { get; private set; }

    /// <inheritdoc cref="Pace.IsOverdue"/>
    public bool IsOverdue => _pace.IsOverdue;

    /// <inheritdoc cref="Pace.HasStuck"/>
    public bool HasStuck => _pace.HasStuck;

    private bool IsForGood => always || _misses > ForgivenMisses;

    /// <summary>
    /// For a solver that is always lazy. A bound at a kink needs mixtures of gradients, and our own sets take those, so
    /// on them it is strict only on request.
    /// </summary>
    public static Laziness Always(IVertexMemory memory, Problem problem, SolverOptions options) =>
        new(memory, always: true, strict: options.Inner == InnerSolver.Lazy || problem.Set.IsCustom);

    public void Reset(bool warm)
    {
        _pace = new Pace();
        (_misses, _returns, _before) = (warm ? _misses : 0, 0, new Tally(double.PositiveInfinity, 0, 0));
        (IsOn, _seesCosts) = (IsForGood || (warm && IsOn), true);
    }

    /// <summary>
    /// Notes that the oracle had no useful answer to a direction that was no gradient, as when it clamps costs.
    /// </summary>
    public void NoteMiss()
    {
        _misses++;
        IsOn |= IsForGood;
    }

    /// <summary>
    /// Judges the stretch since the last judgement, if it is long enough. Called after each iteration.
    /// </summary>
    public void Review(Tally now, ReadOnlySpan<double> gradient)
    {
        _pace.Note(now);
        _seesCosts = _seesCosts && !IsForGood && Vec.Min(gradient) >= 0;
        (long calls, long gradients) = (now.Calls - _before.Calls, now.Gradients - _before.Gradients);
        double halvings = Math.Log2(_before.Gap / now.Gap);
        double work = calls + ((_seesCosts ? CallsWorthOfCosts : 1) * gradients);
        double wait = Math.ScaleB(1, _returns);
        if (IsForGood || !double.IsFinite(halvings) || calls < 0 || gradients < 0)
        {
            _before = now;
        }
        else if (IsOn && work >= _slidingWork)
        {
            // Laziness is on trial too: it can be far slower on a curved set or at a kink.
            IsOn = (_seesCosts ? ForgivenSlowness : 1) * halvings / work > _slidingRate;
            (_before, _returns) = (now, IsOn ? _returns : _returns + 1);
        }
        else if (!IsOn && calls >= wait * LeastCalls && (_seesCosts || gradients >= wait * LeastGradients))
        {
            IsOn = calls > CallsPerGradient * gradients && (_seesCosts || gradients > GradientsPerHalving * halvings);
            (_before, _slidingWork, _slidingRate) = (now, Math.Min(work, 2 * LeastCalls), halvings / work);
        }
    }
}
