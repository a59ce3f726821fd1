using Ucgs.Sets;

namespace Ucgs.Certification;

/// <summary>The multipliers that proved the best bound on a set of constraints, kept for the user.</summary>
internal sealed class MultiplierRecord(Workspace workspace, Problem problem, SetProgram program)
{
    private readonly Block _rows = workspace.Doubles(program.Splitting.Constraints.Rows), _slope = workspace.Doubles(problem.Dimension);
    private readonly Block _normal = workspace.Doubles(program.Splitting.Normal.Length), _bounds = workspace.Doubles(problem.Dimension);
    private ProgramView? _view;
    private bool _withCosts;

    /// <summary>The set's own splitting, which holds the multipliers of its latest projection or oracle call.</summary>
    public ProgramView Own { get; } = new(workspace, problem, problem.Set.Polyhedral!, []);

    public void Clear() => _view = null;

    public void Keep(ProgramView view, ReadOnlySpan<double> slope, bool withCosts)
    {
        (_view, _withCosts) = (view, withCosts);
        view.Splitting.Multipliers.CopyTo(_rows);
        view.Splitting.Normal.CopyTo(_normal);
        slope.CopyTo(_slope);
    }

    /// <summary>
    /// Writes them, or the Farkas vector of a set that is empty, to each span that is not empty. Where the objective's own
    /// lower bound was the best, they are 0.
    /// </summary>
    public void Write(ReadOnlySpan<double> x, double gap, Span<double> rows, Span<double> bounds, Span<double> limits, Span<double> cones)
    {
        (Conflict conflict, ConstraintData data) = (program.Conflict!, program.Conflict!.Data);
        Require.Length(rows, rows.IsEmpty ? 0 : data.Rows);
        Require.Length(bounds, bounds.IsEmpty ? 0 : data.Dimension);
        Require.Length(limits, limits.IsEmpty ? 0 : data.Limits.Length);
        Require.Length(cones, cones.IsEmpty ? 0 : data.Conic.Rows);
        VariableSplitting splitting = (_view ?? Own).Splitting;
        splitting.ForgetMultipliers();
        _bounds.Span.Clear();
        if (_view is not null && !conflict.IsProven)
        {
            _rows.Span.CopyTo(splitting.Multipliers);
            _normal.Span.CopyTo(splitting.Normal);
            _view.Gap.Measure(_slope, x, withCosts: _withCosts);
            _view.Gap.WriteBoundMultipliers(_bounds, gap);
        }

        ReadOnlySpan<double> all = conflict.IsProven ? conflict.Rows : splitting.Multipliers;
        all[..rows.Length].CopyTo(rows);
        (conflict.IsProven ? conflict.Bounds : _bounds)[..bounds.Length].CopyTo(bounds);
        Vec.Scale(all[data.ConeRows][..cones.Length], -1, cones);
        if (conflict.IsProven)
        {
            conflict.Limits[..limits.Length].CopyTo(limits);
        }
        else if (!limits.IsEmpty)
        {
            data.WriteLimitMultipliers(all, splitting.Normal, limits);
        }
    }
}
