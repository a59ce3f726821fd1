namespace Ucgs.Programs;

/// <summary>A copy of the constraints' enclosure, for while they hold another.</summary>
internal sealed class SavedEnclosure(Workspace workspace, Constraints constraints)
{
    public Block Least { get; } = workspace.Doubles(constraints.Variables);

    public Block Most { get; } = workspace.Doubles(constraints.Variables);

    public void Keep()
    {
        constraints.ImpliedLower.CopyTo(Least);
        constraints.ImpliedUpper.CopyTo(Most);
    }

    public void Restore()
    {
        Least.Span.CopyTo(constraints.ImpliedLower);
        Most.Span.CopyTo(constraints.ImpliedUpper);
    }
}
