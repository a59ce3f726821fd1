namespace Ucgs.Certification;

/// <summary>
/// Keeps infeasible points from becoming the answer. A blend of feasible points is feasible up to the rounding of the
/// largest of them, and in a wide set that can be far more than a small point's own terms forgive.
/// </summary>
internal sealed class FeasibilityCheck(Workspace workspace, Problem problem)
{
    // A user's membership test may be costly, so it is asked at every step only of a point this small beside the set.
    private const double SmallShareSquared = 1e-8;

    // What the last check forgives. A start is admitted with the same.
    private const double Forgiven = 1e-9;

    private readonly bool _fragile = problem.Set.Hints.IsFragile, _foreign = problem.Set.IsCustom && problem.Set.CanTestMembership;
    private readonly Block _stray = workspace.Doubles(problem.Set.Hints.IsFragile || problem.Set.IsCustom ? problem.Dimension : 0);
    private bool _holdsStray;

    /// <summary>Whether any point has been turned away since the last reset.</summary>
    public bool HasRefused { get; private set; }

    public void Reset() => (_holdsStray, HasRefused) = (false, false);

    /// <summary>Whether a point may become the best one. One that may not is kept for repair.</summary>
    public bool Passes(ReadOnlySpan<double> x, double reachSquared)
    {
        bool suspect = _fragile || (_foreign && Vec.Dot(x, x) < SmallShareSquared * reachSquared);
        if (!suspect || problem.Set.ContainsCore(x, Problem.Feasibility))
        {
            return true;
        }

        x.CopyTo(_stray);
        (_holdsStray, HasRefused) = (true, true);
        return false;
    }

    /// <summary>Whether a point is fit to start from.</summary>
    public bool Admits(ReadOnlySpan<double> x) => !_fragile || problem.Set.ContainsCore(x, Problem.Feasibility);

    /// <summary>The last check, of a point that is about to be called converged.</summary>
    public bool Confirms(ReadOnlySpan<double> x)
    {
        bool inside = (!_fragile && !_foreign) || problem.Set.ContainsCore(x, Forgiven);
        HasRefused |= !inside;
        return inside;
    }

    /// <summary>The point that was last turned away, once; otherwise empty.</summary>
    public ReadOnlySpan<double> TakeStray()
    {
        ReadOnlySpan<double> stray = _holdsStray ? _stray : default(ReadOnlySpan<double>);
        _holdsStray = false;
        return stray;
    }
}
