namespace Ucgs.Modeling;

/// <summary>Collects terms for rows in any order.</summary>
internal sealed class Triplets(int rows)
{
    private readonly List<(int Row, Term Term)> _entries = [];

    public void Add(int row, Term term) => _entries.Add((row, term));

    /// <summary>Sorts them into their rows by counting, and adds up like terms.</summary>
    [MethodImpl(Hot)]
    public Form ToForm()
    {
        var next = new int[rows + 1];
        foreach ((int row, _) in _entries)
        {
            next[row + 1]++;
        }

        for (int row = 0; row < rows; row++)
        {
            next[row + 1] += next[row];
        }

        Term[] terms = GC.AllocateUninitializedArray<Term>(_entries.Count);
        foreach ((int row, Term term) in _entries)
        {
            terms[next[row]++] = term;
        }

        var builder = new FormBuilder(terms.Length);
        for (int row = 0, start = 0; row < rows; start = next[row++])
        {
            builder.Add(terms.AsSpan(start..next[row]), 1);
            builder.EndRow();
        }

        return builder.Finish();
    }
}
