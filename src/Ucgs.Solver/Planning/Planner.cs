namespace Ucgs.Planning;

/// <summary>The solvers of programs.</summary>
internal enum Route
{
    DualActiveSet,
    PrimalActiveSet,
    InteriorPoint,
}

/// <summary>A choice of solver, with its reason in words.</summary>
internal readonly record struct Plan(Route Route, string Reason)
{
    public string Name => Route switch
    {
        Route.DualActiveSet => "the dual active-set method",
        Route.PrimalActiveSet => "a feasible start",
        _ => "the interior-point method",
    };
}

/// <summary>What is known of a quadratic program when a solve begins.</summary>
/// <param name="HasDual">Whether the dual active-set method is ready for it.</param>
/// <param name="HasPrimal">Whether a method that keeps a feasible point is.</param>
/// <param name="HasInterior">Whether the interior-point method is.</param>
/// <param name="IsStronglyConvex">Whether its curvature is proven definite.</param>
internal readonly record struct Prospects(bool HasDual, bool HasPrimal, bool HasInterior, bool IsStronglyConvex);

/// <summary>Chooses among the solvers of programs. Every threshold of that choice is here.</summary>
internal static class Planner
{
    /// <summary>Another method must promise this many times less work than the primal active-set method.</summary>
    public const double WalkAdvantage = 4;

    // With at most so many rows tight at once, their dense system beats a sparse factor.
    private const int FewRows = 160;

    // The dual active-set method keeps a dense matrix over all constraints.
    private const int MostDualVariables = 128, MostDualConstraints = 384;

    // Below this many variables the primal active-set method is always cheap.
    private const int LeastPairVariables = 512;

    // Where the interior-point method is only a second chance, it is not worth a long analysis or much memory.
    private const long MostSpareEntries = 40_000, MostSparePieces = 1 << 17, MostEntries = 1 << 24;

    // The dense system of the rows that a projection finds tight.
    private const int MostTightRows = 4096;

    // Newton steps from products alone would triple a solver's memory, and gain less than twice the speed.
    private const int MostRoomyVariables = 1 << 19;

    // In a wider box a method that follows edges can drift along a flat direction until the values have no digits left.
    private const double Wide = 1e5;

    /// <summary>Whether the active-set methods, and Newton's method on the multipliers, suit some constraints.</summary>
    public static bool HasFewRows(in Outline outline, int variables) =>
        outline.Cones is null or [] && Math.Min(outline.Rows, variables) <= FewRows;

    /// <summary>The most rows that Newton's method on the multipliers should hold in a projection; -1 not to use it.</summary>
    public static int TightRows(in Outline outline, int variables) =>
        HasFewRows(outline, variables) ? Math.Min((2 * variables) + 16, MostTightRows) : -1;

    /// <summary>Whether a set keeps an interior-point method for its own start, projection and oracle.</summary>
    public static bool KeepsInterior(in Outline outline, int variables) =>
        !HasFewRows(outline, variables) || (long)variables * (1 + outline.Layers) <= MostSparePieces;

    /// <summary>Whether one ellipsoid is met by a search on its multiplier, and not as a cone.</summary>
    public static bool SearchesMultiplier(in Outline others, int variables) =>
        HasFewRows(others, variables) && variables <= PrimalActiveSet.MostMembers;

    /// <summary>Whether a product is solved as one program. Many small parts are quicker to project one by one.</summary>
    public static bool JoinsParts(in Outline whole, int variables, bool somePartNeedsInterior) =>
        somePartNeedsInterior || HasFewRows(whole, variables);

    /// <summary>Whether to analyse a Hessian with so many entries for the interior-point method.</summary>
    public static bool Affords(long entries, Constraints constraints, bool asSpare)
    {
        // On a narrow set the walk seldom needs help, and a dense Hessian's analysis would double the set-up.
        bool isDense = constraints.Variables > MostDualVariables && 4 * entries > (long)constraints.Variables * constraints.Variables;
        return asSpare ? entries <= MostSpareEntries && (!isDense || IsWide(constraints)) : entries <= MostEntries;
    }

    public static bool SuitsDual(VariableSplitting splitting) =>
        splitting is { Pieces: 1, Curved: null, Constraints.Cones: [], Dimension: <= MostDualVariables }
        && splitting.Dimension + splitting.Constraints.Rows <= MostDualConstraints;

    /// <summary>Whether the dual method's rounding is often too much for a diagonal proof, so that a bound would take two attempts.</summary>
    public static bool ProvesDenselyAtOnce(int variables) => variables > 32;

    public static bool SuitsPairs(VariableSplitting splitting) =>
        splitting is { Dimension: >= LeastPairVariables, Pieces: 1, Constraints.Rows: 1, Curved: null };

    /// <summary>Whether conjugate gradients should stand by: where a face may outgrow the dense methods, or there is no other.</summary>
    public static bool SuitsConjugateGradients(in Outline outline, int variables, bool hasInterior) =>
        outline.Cones is null or []
        && (HasFewRows(outline, variables) ? variables > PrimalActiveSet.MostMembers * 3 / 4 : !hasInterior);

    /// <summary>Whether a problem is so large that memory goes only to the steps that are sure to pay.</summary>
    public static bool IsHuge(int variables) => variables > MostRoomyVariables;

    /// <summary>Whether the implied bounds leave a variable room to run far out.</summary>
    public static bool IsWide(Constraints constraints) =>
        !(Math.Max(Vec.MaxAbsolute(constraints.ImpliedLower), Vec.MaxAbsolute(constraints.ImpliedUpper)) < Wide);

    /// <summary>Chooses the first solver for a quadratic objective.</summary>
    public static Plan ForQuadratic(Constraints constraints, in Prospects prospects) =>
        prospects.HasDual && 2 * constraints.Lower.Count(double.NegativeInfinity) > constraints.Variables
            ? new(Route.DualActiveSet, "it is small, and most variables have no bound")
        : prospects is { HasInterior: true, HasPrimal: false }
            ? new(Route.InteriorPoint, constraints.Cones is [] ? "it has many rows" : "it has cones")
        : prospects is { HasInterior: true, IsStronglyConvex: false } && IsWide(constraints)
            ? new(Route.InteriorPoint, "it may be flat or unbounded along a variable that can run far")
        : new(Route.PrimalActiveSet, "it has few rows");
}
