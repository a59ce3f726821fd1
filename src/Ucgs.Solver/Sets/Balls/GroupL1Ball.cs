namespace Ucgs.Sets;

/// <summary>{Σ over groups of the Euclidean norm of x - c within the group ≤ r}: the constraint of the group lasso.</summary>
public sealed class GroupL1Ball : NormBall
{
    private readonly int[] _groupOf;
    private readonly int _largestGroup;
    private readonly Block _norms, _shrunk, _scaled;

    /// <summary>Builds the set.</summary>
    /// <param name="groups">A label for each variable. Those with equal labels form a group.</param>
    /// <param name="radius">r, not negative.</param>
    /// <param name="center">c; zero if empty.</param>
    public GroupL1Ball(ReadOnlySpan<int> groups, double radius = 1, ReadOnlySpan<double> center = default)
        : base(groups.Length, radius, center)
    {
        Dictionary<int, int> numbers = [];
        _groupOf = [.. groups.ToArray().Select(label => numbers.TryAdd(label, numbers.Count) ? numbers.Count - 1 : numbers[label])];
        _largestGroup = _groupOf.CountBy(group => group).Max(group => group.Value);
        (_norms, _shrunk, _scaled) = (Block.Allocate(numbers.Count), Block.Allocate(numbers.Count), Block.Allocate(Dimension));
    }

    /// <inheritdoc/>
    public override bool CanProject => true;

    private protected override int? UnitNonzeros => _largestGroup;

    private protected override double MinimizeOnUnit(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        MeasureGroups(direction);
        int chosen = Vec.IndexOfMaxAbsolute(_norms);
        for (int i = 0; i < vertex.Length; i++)
        {
            vertex[i] = _groupOf[i] == chosen ? direction[i] : 0;
        }

        L2Ball.Oppose(vertex, vertex);
        return 0;
    }

    private protected override double Norm(Span<double> offset) => MeasureGroups(offset) * Vec.Sum(_norms);

    private protected override void ProjectOffset(Span<double> offset, Span<double> nearest)
    {
        double unit = MeasureGroups(offset);
        Vec.Scale(_norms, unit, _norms);
        Simplex.Project(_norms, Radius, atMost: true, _shrunk);
        for (int i = 0; i < nearest.Length; i++)
        {
            nearest[i] = _shrunk[_groupOf[i]] > 0 ? offset[i] * (_shrunk[_groupOf[i]] / _norms[_groupOf[i]]) : 0;
        }
    }

    // Writes each group's norm in the returned unit, in which no square overflows.
    [MethodImpl(Hot)]
    private double MeasureGroups(ReadOnlySpan<double> x)
    {
        Span<double> norms = _norms, scaled = _scaled;
        double unit = Vec.Normalize(x, scaled);
        norms.Clear();
        for (int i = 0; i < scaled.Length; i++)
        {
            norms[_groupOf[i]] += scaled[i] * scaled[i];
        }

        foreach (ref double norm in norms)
        {
            norm = Math.Sqrt(norm);
        }

        return unit;
    }
}
