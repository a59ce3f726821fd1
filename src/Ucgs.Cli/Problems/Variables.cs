namespace Ucgs.Cli.Problems;

/// <summary>What is known of the unknowns: how many, what they are called, and whether they form a matrix.</summary>
internal sealed record Variables(int Count, IReadOnlyList<string>? Names = null, (int Rows, int Columns)? Shape = null)
{
    public string NameOf(int index) =>
        Shape is (_, int columns) ? $"X[{(index / columns) + 1},{(index % columns) + 1}]" : Names?[index] ?? $"x[{index + 1}]";

    public void RequireSameOrder(IReadOnlyList<string>? labels, string source) => LabelOrder.Require(source, labels, "the objective", Names);
}

/// <summary>A problem that is ready for a solver.</summary>
/// <param name="Title">The objective and the set, in words.</param>
/// <param name="Objective">The function.</param>
/// <param name="Set">The feasible set.</param>
/// <param name="Variables">The unknowns.</param>
/// <param name="Setup">The time that building the objective and the set took.</param>
internal sealed record Problem(string Title, IObjective Objective, IFeasibleSet Set, Variables Variables, TimeSpan Setup);
