namespace Ucgs.Sets;

/// <summary>The points within bounds that keep ⟨normal, x⟩ as it is. A variable at one of its bounds is fixed.</summary>
internal readonly struct Face(Block lower, Block upper, Block normal)
{
    /// <summary>An inequality this close to its limit, relatively, counts as an equality.</summary>
    public const double Tight = 1 - 1e-12;

    public Span<double> Lower => lower;

    public Span<double> Upper => upper;

    public Span<double> Normal => normal;

    public Face Part(int start, int length) => new(lower.Part(start, length), upper.Part(start, length), normal.Part(start, length));

    public void GatherNormal(ReadOnlySpan<int> variables, Span<double> destination)
    {
        ReadOnlySpan<double> entries = normal;
        for (int i = 0; i < variables.Length; i++)
        {
            destination[i] = entries[variables[i]];
        }
    }
}
