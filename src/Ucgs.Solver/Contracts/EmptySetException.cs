namespace Ucgs;

/// <summary>Constraints contradict each other. The proof of that has been checked, and uses only those that are named.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1032", Justification = "It never exists without its proof.")]
public sealed class EmptySetException : ArgumentException
{
    private const int MostNamed = 12;

    internal EmptySetException(IReadOnlyList<int> rows, int[] limits, int[] bounds, int[]? cones = null, double? reach = null)
        : base(Describe(
            [.. rows.Select(i => $"row {i}"), .. limits.Select(i => $"limit {i}"), .. (cones ?? []).Select(i => $"cone {i}")],
            bounds.Select(j => $"variable {j}")) + (reach is null ? "" : $" The reach of {reach} stands in for missing bounds there.")) =>
        (Rows, Limits, Bounds, Cones, BlamesReach) = (rows, limits, bounds, cones ?? [], reach is not null);

    /// <summary>The rows that take part, from 0.</summary>
    public IReadOnlyList<int> Rows { get; }

    /// <summary>The balls that take part, by their place among the polyhedron's limits.</summary>
    public IReadOnlyList<int> Limits { get; }

    /// <summary>The variables whose bounds take part.</summary>
    public IReadOnlyList<int> Bounds { get; }

    /// <summary>The cones that take part.</summary>
    internal IReadOnlyList<int> Cones { get; }

    /// <summary>Whether some of those bounds are only the reach.</summary>
    internal bool BlamesReach { get; }

    /// <summary>The message, for constraints and variables that go by the given names.</summary>
    internal static string Describe(IEnumerable<string> constraints, IEnumerable<string> variables) =>
        $"The set is empty: no point satisfies {List(constraints)}{(variables.Any() ? $" within the bounds of {List(variables)}" : "")}.";

    private static string List(IEnumerable<string> names) => names.ToArray() switch
    {
        [string only] => only,
        { Length: > MostNamed } all => $"{string.Join(", ", all[..MostNamed])} and {all.Length - MostNamed} more",
        [.. var most, string last] => $"{string.Join(", ", most)} and {last}",
        _ => "it",
    };
}
