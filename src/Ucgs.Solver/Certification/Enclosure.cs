using Ucgs.Sets;

namespace Ucgs.Certification;

/// <summary>
/// Makes a set with no bounds safe for the oracle. With proven curvature C, every point as good as the start x lies within
/// 2 |g| of it, measured by C for points and by C⁻¹ for the slope g. The box around that holds the optimum.
/// </summary>
internal sealed class Enclosure(Workspace workspace, Problem problem, IOpen set)
{
    private const int CheapDimension = 128;

    private readonly Block _center = workspace.Doubles(problem.Dimension), _slope = workspace.Doubles(problem.Dimension);
    private readonly Block _radii = workspace.Doubles(problem.Dimension);
    private bool _hasStart, _isGiven;

    /// <summary>Whether the set may be open, so that only the objective's curvature bounds it.</summary>
    public bool IsNeeded { get; private set; }

    /// <summary>Called before each solve.</summary>
    /// <exception cref="ArgumentException">Nothing bounds the set.</exception>
    public void Require(Point any)
    {
        // Curvature is proven once, and the rows' implied bounds after every update, so a cheap proof of it comes first.
        _isGiven = false;
        IsNeeded = set.LacksBounds && (problem.StrongConvexity is { Holds: true } || problem.Dimension <= CheapDimension || set.IsOpen(thorough: false));
        if (IsNeeded && problem.StrongConvexity?.TryProve(any) != true && problem.Budget.IsRunning)
        {
            IsNeeded = set.IsOpen(thorough: true) && problem.Budget.IsRunning ? throw FeasibleSet.Unbounded() : false;
        }
    }

    public void Forget() => _hasStart = false;

    public void NoteStart(ReadOnlySpan<double> x, ReadOnlySpan<double> slope)
    {
        _hasStart = IsNeeded;
        if (IsNeeded)
        {
            x.CopyTo(_center);
            slope.CopyTo(_slope);
        }
    }

    /// <summary>Called before each oracle call. Most solves on an open set make none.</summary>
    public void Give()
    {
        if (IsNeeded && _hasStart && !_isGiven && problem.StrongConvexity is { Holds: true } convexity)
        {
            _slope.Span.CopyTo(_radii);
            double reach = 2 * convexity.Measure(_radii);
            for (int j = 0; j < _radii.Length; j++)
            {
                _radii[j] = (reach * convexity.Spread[j]) + (1e-6 * Math.Abs(_center[j]));
            }

            set.Enclose(_center, _radii);
            _isGiven = true;
        }
    }
}
