namespace Ucgs.Polyhedra;

/// <summary>Projects onto a layout's facets: by the dual Newton method where few rows can be tight, and else from the interior.</summary>
internal sealed class Projector(Workspace workspace, Layout layout, int mostTightRows, InteriorSearch? interior = null)
{
    // From farther than this many times the size of the set, a point has no digits left for where it lands.
    private const double Farthest = 1e13;

    private readonly DualNewton? _newton = mostTightRows >= 0 ? new(workspace, layout.Facets, mostTightRows) : null;
    private readonly Block _target = workspace.Doubles(layout.Facets.Variables), _pieces = workspace.Doubles(layout.Facets.Variables);
    private readonly Block _compliance = workspace.Doubles(layout.Pieces > 1 ? layout.Facets.Variables : 0);

    /// <summary>The rows' system, which holds nothing between projections.</summary>
    public RowSystem? System => _newton?.System;

    /// <summary>The pieces of the last answer.</summary>
    public Span<double> Pieces => _pieces;

    /// <summary>
    /// Writes the point that minimises ⟨costs, pieces⟩ + Σ (xⱼ - targetⱼ)² / (2 complianceⱼ), and its multipliers, starting
    /// from the layout's. An empty compliance is 1, and leaves the costs out. False if it found no feasible point.
    /// </summary>
    public bool TryProject(ReadOnlySpan<double> target, ReadOnlySpan<double> compliance, Span<double> nearest, Budget? budget, bool roughly = false)
    {
        Aim(target, ref compliance);
        bool found = _newton?.TryProject(_target, compliance, _pieces, layout.Multipliers, budget) ?? false;
        if (!found && _newton is not null && budget?.HasEnded != true && !Vec.IsZero(layout.Multipliers))
        {
            layout.Multipliers.Clear();
            found = _newton.TryProject(_target, compliance, _pieces, layout.Multipliers, budget);
        }

        found = found || (compliance.IsEmpty && interior is not null && interior.TryProject(_target, _pieces, roughly, budget));
        if (found)
        {
            layout.Join(_pieces, nearest);
        }
        else
        {
            layout.Multipliers.Clear();
        }

        return found;
    }

    private void Aim(ReadOnlySpan<double> target, ref ReadOnlySpan<double> compliance)
    {
        layout.Aim(target, _target);
        if (!compliance.IsEmpty && layout.Pieces > 1)
        {
            layout.Spread(compliance, _compliance);
            compliance = _compliance;
        }

        if (!compliance.IsEmpty && !layout.Costs.IsEmpty)
        {
            Vec.Multiply(layout.Costs, compliance, _pieces);
            Vec.AddScaled(_target, -1, _pieces, _target);
        }

        double distance = Vec.MaxAbsolute(_target);
        if (distance > Farthest && Math.Max(Vec.MaxAbsolute(layout.Facets.Least), Vec.MaxAbsolute(layout.Facets.Most)) is var size
            && distance > Farthest * size)
        {
            Vec.Scale(_target, Farthest * size / distance, _target);
        }
    }
}
