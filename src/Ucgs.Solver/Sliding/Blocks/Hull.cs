namespace Ucgs.Sliding;

/// <summary>
/// One block's atoms, as the rows of a small dense matrix over the variables that any of them uses. The columns in
/// which they differ come first, and only those matter to a step.
/// </summary>
internal readonly ref struct Hull(Span<int> variables, Span<double> numbers, int varied)
{
    private readonly Span<double> _numbers = numbers;

    public Span<int> Variables { get; } = variables;

    /// <summary>The number of columns in which the atoms differ.</summary>
    public int Varied => varied;

    public int Count { get; } = numbers.Length / (variables.Length + 1);

    /// <summary>The atoms' shares, which sum to 1.</summary>
    public Span<double> Weights => _numbers[..Count];

    public Span<double> Atom(int row) => _numbers.Slice(Count + (row * Variables.Length), Variables.Length);

    public Span<double> VariedPart(int row) => _numbers.Slice(Count + (row * Variables.Length), varied);

    /// <summary>Copies a vector's entries at the varied columns to the front of a buffer, and returns them.</summary>
    [MethodImpl(Inline)]
    public Span<double> Gather(ReadOnlySpan<double> vector, Span<double> buffer)
    {
        Span<double> entries = buffer[..varied];
        for (int i = 0; i < entries.Length; i++)
        {
            entries[i] = vector[Variables[i]];
        }

        return entries;
    }

    /// <summary>Adds a multiple of entries for the varied columns to a vector.</summary>
    [MethodImpl(Inline)]
    public void Scatter(double factor, ReadOnlySpan<double> entries, Span<double> vector)
    {
        for (int i = 0; i < entries.Length; i++)
        {
            vector[Variables[i]] += factor * entries[i];
        }
    }
}
