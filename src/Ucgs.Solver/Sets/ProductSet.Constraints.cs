namespace Ucgs.Sets;

public sealed partial class ProductSet : IPolyhedral, IOpen
{
    private IPolyhedral[]? _polyhedral;

    internal override IPolyhedral? Polyhedral => _parts.All(part => part.Set is not Polyhedron { IsCurved: true } && part.Set.Polyhedral is not null) ? this : null;

    Outline IPolyhedral.Outline
    {
        get
        {
            _polyhedral ??= [.. _parts.Select(part => part.Set.Polyhedral!)];
            Outline[] each = [.. _polyhedral.Select(part => part.Outline)];
            return new Outline(each.Sum(part => part.Rows), each.Sum(part => part.Entries), each.Max(part => part.Layers));
        }
    }

    bool IOpen.LacksBounds => _composition.IsOpen(thorough: false);

    bool IOpen.RestsOnReach => _composition.RestsOnReach;

    void IPolyhedral.WriteBounds(VariableSplitting splitting, int first)
    {
        for (int i = 0; i < _parts.Length; i++)
        {
            _polyhedral![i].WriteBounds(splitting, first + _parts[i].Variables.Start.Value);
        }
    }

    void IPolyhedral.WriteRows(VariableSplitting splitting, int first)
    {
        for (int i = 0; i < _parts.Length; i++)
        {
            _polyhedral![i].WriteRows(splitting, first + _parts[i].Variables.Start.Value);
        }
    }

    bool IOpen.IsOpen(bool thorough) => _composition.IsOpen(thorough);

    void IOpen.Enclose(ReadOnlySpan<double> center, ReadOnlySpan<double> radii)
    {
        foreach ((FeasibleSet set, Range variables) in _parts)
        {
            set.Openness?.Enclose(center[variables], radii[variables]);
        }
    }
}
