using Ucgs.Sets;

namespace Ucgs.Certification;

/// <summary>
/// Makes a set with missing bounds safe for proofs. With proven curvature C, every point as good as the start x lies within
/// 2 |g| of it, measured by C for points and by C⁻¹ for the slope g, so the box around that holds the optimum. Without it,
/// bounds are proven within the solver's own reach, which follows the best point.
/// </summary>
internal sealed class Enclosure(Workspace workspace, Problem problem, IOpen set)
{
    private const int CheapDimension = 128;

    // A point that has gone this far is running away.
    private const double Farthest = 1e60;

    private readonly Block _center = workspace.Doubles(problem.Dimension), _slope = workspace.Doubles(problem.Dimension);
    private readonly Block _reach = workspace.Doubles(problem.Dimension);
    private bool _hasStart, _isGiven, _hasUnits;

    /// <summary>Whether the set may be open.</summary>
    public bool IsNeeded { get; private set; }

    /// <summary>Whether the set's oracle has been confined to the reach, so that all that it proves rests on that.</summary>
    public bool Confines { get; private set; }

    /// <summary>Whether the best point has left every scale of the data behind.</summary>
    public bool HasRunAway { get; private set; }

    /// <summary>Whether neither the set nor the curvature makes the reach needless.</summary>
    public bool MayReach => IsNeeded && problem.StrongConvexity is not { IsSettled: true } && IsLoose;

    /// <summary>The most that |xⱼ| is taken to be; empty if that is needless.</summary>
    public ReadOnlySpan<double> Reach => _hasStart && MayReach ? _reach : default(ReadOnlySpan<double>);

    /// <summary>The same, whether or not it is needed.</summary>
    public ReadOnlySpan<double> Radii => _reach;

    // A bound that a row implies can be too far away to be of use.
    private bool IsLoose => set.IsOpen || (problem.Set.Program is { } program && Planner.IsWide(program.Splitting.Constraints));

    /// <summary>Called before each solve.</summary>
    public void Prepare()
    {
        // Curvature is proven once, and the rows' implied bounds after every update, so a cheap proof of it comes first.
        (_isGiven, _hasUnits, Confines, HasRunAway) = (false, false, false, false);
        StrongConvexity? convexity = problem.StrongConvexity;
        IsNeeded = set.LacksBounds && (convexity is { Holds: true } || problem.Dimension <= CheapDimension || IsLoose);
        if (IsNeeded && convexity?.TryProve(thorough: false) == false && set.IsOpen)
        {
            convexity.TryProve(thorough: true);
        }
    }

    public void Forget() => _hasStart = false;

    /// <summary>Takes each variable's typical size from a solver that has equilibrated the problem.</summary>
    public void UseUnits(ReadOnlySpan<double> units)
    {
        OwnReach.Write(units, units, _reach);
        _hasUnits = true;
    }

    public void NoteStart(Point start, ReadOnlySpan<double> slope)
    {
        if (!(_hasStart = IsNeeded))
        {
            return;
        }

        start.X.CopyTo(_center);
        if (!_hasUnits && problem.StrongConvexity is not { IsSettled: true })
        {
            FindUnits(start);
        }

        slope.CopyTo(_slope);
        Follow(start.X);
    }

    /// <summary>Keeps the reach far beyond a new best point. True if it grew, which voids what was proven within it.</summary>
    [MethodImpl(Hot)]
    public bool Follow(ReadOnlySpan<double> best)
    {
        if (!IsNeeded || !_hasStart || problem.StrongConvexity is { IsSettled: true })
        {
            return false;
        }

        Span<double> reach = _reach;
        bool grew = false;
        for (int j = 0; j < best.Length; j++)
        {
            if (OwnReach.Least * Math.Abs(best[j]) > reach[j])
            {
                (reach[j], grew) = (OwnReach.Chosen * Math.Abs(best[j]), true);
                HasRunAway |= reach[j] > Farthest;
            }
        }

        _isGiven &= !grew;
        if (HasRunAway && set.IsOpen)
        {
            problem.Budget.Stop(SolveStatus.Stalled);
        }

        return grew;
    }

    /// <summary>Called before each oracle call. Most solves on an open set make none.</summary>
    public void Give(Span<double> scratch)
    {
        if (!IsNeeded || _isGiven || !set.IsOpen)
        {
            return;
        }

        if (_hasStart && !Confines && problem.StrongConvexity?.TryProve(thorough: true) == true && problem.StrongConvexity.IsSettled)
        {
            _slope.Span.CopyTo(scratch);
            double distance = 2 * problem.StrongConvexity.Measure(scratch);
            for (int j = 0; j < scratch.Length; j++)
            {
                scratch[j] = (distance * problem.StrongConvexity.Spread[j]) + (1e-6 * Math.Abs(_center[j]));
            }

            set.Enclose(_center, scratch);
        }
        else
        {
            if (!_hasStart)
            {
                _reach.Span.Fill(OwnReach.Chosen);
            }

            scratch.Clear();
            set.Enclose(scratch, _reach);
            Confines = true;
        }

        _isGiven = _hasStart;
    }

    // A unit is 1, or the distance over which a variable's curvature changes the objective by its own size if that is more.
    private void FindUnits(Point start)
    {
        Span<double> reach = _reach;
        if (problem.StrongConvexity is { Holds: true, CanStrengthen: true })
        {
            reach.Fill(OwnReach.Chosen);
            return;
        }

        reach.Clear();
        foreach (Objectives.Term term in problem.Terms)
        {
            if (term.Objective.Curvature is { Version: not null } curvature && double.IsFinite(start.Value))
            {
                curvature.Fix(start.X, term.ImageIn(start.Image));
                curvature.AddDiagonal(term.Weight, reach);
            }
        }

        foreach (ref double entry in reach)
        {
            entry = OwnReach.Chosen * (entry > 0 ? Math.Clamp(Math.Sqrt(Math.Abs(start.Value) / entry), 1, 1e20) : 1);
        }
    }
}
