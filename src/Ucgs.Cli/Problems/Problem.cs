using Ucgs.Cli.Running;
using Ucgs.Objectives;

namespace Ucgs.Cli.Problems;

/// <summary>A problem that is ready for a solver.</summary>
/// <param name="Title">The objective and the set, in words.</param>
/// <param name="Variables">The unknowns.</param>
/// <param name="Setup">The time that building the objective and the set took.</param>
internal abstract record PosedProblem(string Title, Variables Variables, TimeSpan Setup)
{
    /// <summary>Whether the solver minimises the negative of the user's objective.</summary>
    public bool Maximizes { get; init; }

    /// <summary>What a second try takes, if this one is refused for want of bounds.</summary>
    public virtual PosedProblem? Fallback() => null;

    /// <summary>Builds its solver. The start is in the user's terms.</summary>
    public abstract ISolverRun Open(Call call, SolverOptions options, double[]? start);
}

/// <summary>An objective on a set.</summary>
internal sealed record Problem(
    string Title, IObjective Objective, IFeasibleSet Set, Variables Variables, TimeSpan Setup)
    : PosedProblem(Title, Variables, Setup)
{
    /// <summary>How the solver's variables differ from the user's, if they do.</summary>
    public IChangeOfVariables? Change { get; init; }

    /// <summary>Terms that are added once, however many ranks share <see cref="Objective"/>.</summary>
    public IObjective[] Costs { get; init; } = [];

    /// <summary>The set's constraints by name, if it is a polyhedron.</summary>
    public Constraints? Constraints { get; init; }

    /// <summary>Builds the set with its bounds of 1e20 and beyond as written; null if it has none.</summary>
    public Func<IFeasibleSet>? LiteralSet { get; init; }

    public IObjective WithCosts() =>
        Costs is [] ? Objective : new WeightedSum([(1, Objective), .. Costs.Select(cost => (1.0, cost))]);

    public override PosedProblem? Fallback() =>
        LiteralSet is null ? null : this with { Set = LiteralSet(), LiteralSet = null };

    public override ISolverRun Open(Call call, SolverOptions options, double[]? start) =>
        new GeneralRun(call, this, options, start);
}

/// <summary>Matrix completion on a nuclear ball, for a solver that never forms the matrix.</summary>
internal sealed record FactoredProblem(string Title, SparseMatrix Observed, double Radius, Variables Variables)
    : PosedProblem(Title, Variables, TimeSpan.Zero)
{
    public override ISolverRun Open(Call call, SolverOptions options, double[]? start) =>
        new FactoredRun(this, options);
}

/// <summary>Takes a point between the user's terms and the solver's.</summary>
internal interface IChangeOfVariables
{
    double[] ForSolver(double[] point);

    double[] ForUser(double[] point);
}
