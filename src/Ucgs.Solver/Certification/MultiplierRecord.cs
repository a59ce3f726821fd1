using Ucgs.Sets;

namespace Ucgs.Certification;

/// <summary>The multipliers that proved a polyhedron's best bound, kept for the user.</summary>
internal sealed class MultiplierRecord(Workspace workspace, Problem problem, Polyhedron set)
{
    private readonly Block _rows = workspace.Doubles(set.Routes.Splitting.Constraints.Rows), _slope = workspace.Doubles(set.Dimension);
    private readonly Block _normal = workspace.Doubles(set.Routes.Splitting.Normal.Length);
    private ProgramView? _view;
    private bool _withCosts;

    /// <summary>The set's own splitting, which holds the multipliers of its latest projection or oracle call.</summary>
    public ProgramView Own { get; } = new(workspace, problem, set.Polyhedral, []);

    public void Clear() => _view = null;

    public void Keep(ProgramView view, ReadOnlySpan<double> slope, bool withCosts)
    {
        (_view, _withCosts) = (view, withCosts);
        view.Splitting.Multipliers.CopyTo(_rows);
        view.Splitting.Normal.CopyTo(_normal);
        slope.CopyTo(_slope);
    }

    /// <summary>Writes them all. Where the objective's own lower bound was the best, they are 0.</summary>
    public void Write(ReadOnlySpan<double> x, Span<double> rows, Span<double> bounds, Span<double> limits)
    {
        ConstraintData data = set.Routes.Data;
        Require.Length(rows, rows.IsEmpty ? 0 : data.Rows);
        Require.Length(bounds, bounds.IsEmpty ? 0 : set.Dimension);
        Require.Length(limits, limits.IsEmpty ? 0 : data.Limits.Length);
        rows.Clear();
        bounds.Clear();
        limits.Clear();
        if (_view is null)
        {
            return;
        }

        _rows.Span.CopyTo(_view.Splitting.Multipliers);
        _normal.Span.CopyTo(_view.Splitting.Normal);
        _view.Gap.Measure(_slope, x, withCosts: _withCosts);
        _view.Gap.WriteBoundMultipliers(bounds);
        _rows.Slice(0, rows.Length).CopyTo(rows);
        for (int row = data.Rows; row < _rows.Length && !limits.IsEmpty; row++)
        {
            limits[data.LimitOf(row)] = _rows[row];
        }

        if (data.Curved is { } ball && !limits.IsEmpty)
        {
            limits[Array.IndexOf(data.Limits, ball)] = ball.DualNormOf(_normal);
        }
    }
}
