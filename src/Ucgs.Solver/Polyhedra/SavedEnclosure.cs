namespace Ucgs.Polyhedra;

/// <summary>A copy of the facets' enclosure, for while they hold another.</summary>
internal sealed class SavedEnclosure(Workspace workspace, Facets facets)
{
    public Block Least { get; } = workspace.Doubles(facets.Variables);

    public Block Most { get; } = workspace.Doubles(facets.Variables);

    public void Keep()
    {
        facets.Least.CopyTo(Least);
        facets.Most.CopyTo(Most);
    }

    public void Restore()
    {
        Least.Span.CopyTo(facets.Least);
        Most.Span.CopyTo(facets.Most);
    }
}
