namespace Ucgs.Cli.Problems;

/// <summary>What is known of the unknowns: how many, what they are called, and whether they form a matrix.</summary>
/// <param name="Count">The number that the set constrains.</param>
/// <param name="Names">What to show for them.</param>
/// <param name="Shape">Their rows and columns, if they form a matrix.</param>
internal sealed record Variables(int Count, IReadOnlyList<string>? Names = null, (int Rows, int Columns)? Shape = null)
{
    public const string InterceptName = "(intercept)";

    /// <summary>The names that the objective's file gives them, which other files must match.</summary>
    public IReadOnlyList<string>? Header { get; init; }

    /// <summary>The names of a matrix variable's rows and columns, where its file gives them.</summary>
    public (IReadOnlyList<string>? Rows, IReadOnlyList<string>? Columns) Sides { get; init; }

    /// <summary>
    /// The number of a matrix variable's first row and column: 0 only if its triplets count from there.
    /// </summary>
    public int FirstIndex { get; init; } = 1;

    /// <summary>Whether --named-out writes a matrix variable as a table, and not as a line for each entry.</summary>
    public bool IsTable { get; init; }

    /// <summary>Whether an intercept follows them in a solution.</summary>
    public bool HasIntercept { get; init; }

    /// <summary>The classes whose intercepts follow them in a solution.</summary>
    public IReadOnlyList<string> ClassIntercepts { get; init; } = [];

    /// <summary>The length of a solution, intercepts included.</summary>
    public int Length => Count + (HasIntercept ? 1 : 0) + ClassIntercepts.Count;

    public string NameOf(int index)
    {
        if (index >= Count && ClassIntercepts.Count > 0)
        {
            return $"X[{ClassIntercepts[index - Count]},{InterceptName}]";
        }

        if (index == Count)
        {
            return InterceptName;
        }

        if (Shape is not (_, int columns))
        {
            return Names?[index] ?? $"x[{index + 1}]";
        }

        (int row, int column) = Math.DivRem(index, columns);
        return $"X[{RowName(row)},{ColumnName(column)}]";
    }

    public string RowName(int row) => Sides.Rows?[row] ?? $"{row + FirstIndex}";

    public string ColumnName(int column) => Sides.Columns?[column] ?? $"{column + FirstIndex}";

    public string[] FirstNames(int count) => [.. Enumerable.Range(0, count).Select(NameOf)];
}
