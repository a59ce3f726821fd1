namespace Ucgs.Planning;

/// <summary>Projects onto a splitting's constraints: by the dual Newton method where few rows can be tight, and else from the interior.</summary>
internal sealed class Projector(Workspace workspace, VariableSplitting splitting, int mostTightRows, InteriorSearch? interior = null)
{
    // From farther than this many times the size of the set, a point has no digits left for where it lands.
    private const double Farthest = 1e13;

    private readonly DualNewton? _newton = mostTightRows >= 0 ? new(workspace, splitting.Constraints, mostTightRows) : null;
    private readonly Block _target = workspace.Doubles(splitting.Constraints.Variables), _pieces = workspace.Doubles(splitting.Constraints.Variables);
    private readonly Block _compliance = workspace.Doubles(splitting.Pieces > 1 ? splitting.Constraints.Variables : 0);

    /// <summary>The rows' system, which holds nothing between projections.</summary>
    public RowSystem? System => _newton?.System;

    /// <summary>The pieces of the last answer.</summary>
    public Span<double> Pieces => _pieces;

    /// <summary>
    /// Writes the point that minimises ⟨costs, pieces⟩ + Σ (xⱼ - targetⱼ)² / (2 complianceⱼ), and its multipliers, starting
    /// from the splitting's. An empty compliance is 1, and leaves the costs out. False if it found no feasible point.
    /// </summary>
    public bool TryProject(ReadOnlySpan<double> target, ReadOnlySpan<double> compliance, Span<double> nearest, Budget? budget, bool roughly = false)
    {
        Aim(target, ref compliance);
        bool found = _newton?.TryProject(_target, compliance, _pieces, splitting.Multipliers, budget) ?? false;
        if (!found && _newton is not null && budget?.HasEnded != true && !Vec.IsZero(splitting.Multipliers))
        {
            splitting.Multipliers.Clear();
            found = _newton.TryProject(_target, compliance, _pieces, splitting.Multipliers, budget);
        }

        found = found || (compliance.IsEmpty && interior is not null && interior.TryProject(_target, _pieces, roughly, budget));
        if (found)
        {
            splitting.Join(_pieces, nearest);
        }
        else
        {
            splitting.Multipliers.Clear();
        }

        return found;
    }

    private void Aim(ReadOnlySpan<double> target, ref ReadOnlySpan<double> compliance)
    {
        splitting.Aim(target, _target);
        if (!compliance.IsEmpty && splitting.Pieces > 1)
        {
            splitting.Spread(compliance, _compliance);
            compliance = _compliance;
        }

        if (!compliance.IsEmpty && !splitting.Costs.IsEmpty)
        {
            Vec.Multiply(splitting.Costs, compliance, _pieces);
            Vec.AddScaled(_target, -1, _pieces, _target);
        }

        double distance = Vec.MaxAbsolute(_target);
        if (distance > Farthest && Math.Max(Vec.MaxAbsolute(splitting.Constraints.ImpliedLower), Vec.MaxAbsolute(splitting.Constraints.ImpliedUpper)) is var size
            && distance > Farthest * size)
        {
            Vec.Scale(_target, Farthest * size / distance, _target);
        }
    }
}
