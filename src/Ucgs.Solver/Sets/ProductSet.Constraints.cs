namespace Ucgs.Sets;

// A product of sets of constraints is itself one. A solve treats it so where the planner says that this is quicker.
public sealed partial class ProductSet : IPolyhedral, IOpen
{
    private IPolyhedral[]? _polyhedral;
    private StrongBox<SetProgram?>? _joint;

    Outline IPolyhedral.Outline
    {
        get
        {
            _polyhedral ??= [.. _parts.Select(part => part.Set.Polyhedral!)];
            (Outline[] each, List<ConeRows> cones, int rows) = ([.. _polyhedral.Select(part => part.Outline)], [], 0);
            foreach (Outline part in each)
            {
                cones.AddRange((part.Cones ?? []).Select(cone => cone with { First = rows + cone.First }));
                rows += part.Rows;
            }

            return new Outline(rows, each.Sum(part => part.Entries), each.Max(part => part.Layers), [.. cones]);
        }
    }

    bool IOpen.LacksBounds => _composition.IsOpen;

    double? IOpen.GivenReach => _composition.GivenReach;

    bool IOpen.IsOpen => _composition.IsOpen;

    internal override IPolyhedral? Polyhedral =>
        _parts.All(part => part.Set.Program is not { IsCurved: true } && part.Set.Polyhedral is not null) ? this : null;

    internal override SetProgram? Program => (_joint ??= new(Join())).Value?.Prepare();

    private protected override Budget? Budget
    {
        get => base.Budget;
        set
        {
            base.Budget = value;
            _joint?.Value?.Budget = value;
        }
    }

    // Outside a solve the parts answer for themselves.
    private SetProgram? Solving => Budget is null ? null : _joint?.Value;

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

    bool IOpen.LiesAtReach(ReadOnlySpan<double> x) => _composition.LiesAtReach(x);

    void IOpen.Enclose(ReadOnlySpan<double> center, ReadOnlySpan<double> radii)
    {
        Solving?.Enclose(center, radii);
        foreach ((FeasibleSet set, Range variables) in _parts)
        {
            set.Openness?.Enclose(center[variables], radii[variables]);
        }
    }

    internal override void Reserve()
    {
        base.Reserve();
        _ = _joint?.Value?.Interior.Solver;
    }

    private SetProgram? Join()
    {
        SetProgram[] programs = [.. _parts.Select(part => part.Set.Program).OfType<SetProgram>()];
        return programs is not [] && CanProject && Polyhedral is { } whole
            && Planner.JoinsParts(whole.Outline, Dimension, programs.Any(part => !part.HasFewRows))
            ? new SetProgram(this, whole, null, null)
            : null;
    }
}
