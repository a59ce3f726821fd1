namespace Ucgs.Conic;

/// <summary>A primal and dual point of the interior-point method, or a step of one.</summary>
internal sealed class Iterate(Workspace workspace, int unknowns, Barrier barrier)
{
    private readonly Block _unknowns = workspace.Doubles(unknowns);
    private readonly Block _slacks = workspace.Doubles(barrier.Capacity), _duals = workspace.Doubles(barrier.Capacity);

    /// <summary>The pieces x, the rows' multipliers y, and in a step the KKT system's extra unknowns.</summary>
    public Span<double> Unknowns => _unknowns;

    /// <summary>s: one for each of the barrier's slots.</summary>
    public Span<double> Slacks => _slacks.Slice(0, barrier.Count);

    /// <summary>z: likewise.</summary>
    public Span<double> Duals => _duals.Slice(0, barrier.Count);

    /// <summary>Becomes a multiple of another iterate.</summary>
    public void Scale(Iterate other, double factor)
    {
        Vec.Scale(other.Unknowns, factor, Unknowns);
        Vec.Scale(other.Slacks, factor, Slacks);
        Vec.Scale(other.Duals, factor, Duals);
    }
}
