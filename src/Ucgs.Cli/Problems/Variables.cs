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

    /// <summary>Whether an intercept follows them in a solution.</summary>
    public bool HasIntercept { get; init; }

    public string NameOf(int index)
    {
        if (index == Count)
        {
            return InterceptName;
        }

        if (Shape is not (_, int columns))
        {
            return Names?[index] ?? $"x[{index + 1}]";
        }

        (int row, int column) = Math.DivRem(index, columns);
        return $"X[{Sides.Rows?[row] ?? $"{row + 1}"},{Sides.Columns?[column] ?? $"{column + 1}"}]";
    }

    public string[] FirstNames(int count) => [.. Enumerable.Range(0, count).Select(NameOf)];
}

/// <summary>A problem that is ready for a solver.</summary>
/// <param name="Title">The objective and the set, in words.</param>
/// <param name="Objective">The function.</param>
/// <param name="Set">The feasible set.</param>
/// <param name="Variables">The unknowns.</param>
/// <param name="Setup">The time that building the objective and the set took.</param>
internal sealed record Problem(
    string Title, IObjective Objective, IFeasibleSet Set, Variables Variables, TimeSpan Setup)
{
    /// <summary>The intercept, if there is one, which the solver sees in other terms than the user.</summary>
    public Intercept? Intercept { get; init; }

    /// <summary>What the set holds that must be released after the solve.</summary>
    public IDisposable? Resource { get; init; }
}
