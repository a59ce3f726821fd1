namespace Ucgs.Sets;

/// <summary>What a solver should know of a set when it is built.</summary>
/// <param name="Inner">The inner solver that suits it.</param>
internal readonly record struct SetHints(InnerSolver Inner)
{
    /// <summary>An upper bound on the number of vertices.</summary>
    public int VertexCount { get; init; } = int.MaxValue;

    /// <summary>Whether a blend of far points can break a constraint by more than its terms at the blend forgive.</summary>
    public bool IsFragile { get; init; }
}

/// <summary>A set with a cheaper oracle, whose error is not proven.</summary>
internal interface IEstimator
{
    /// <summary>Writes a point of the set. False if it has no answer this time.</summary>
    bool Estimate(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex);
}

/// <summary>A set whose membership test is a search, which heeds the budget.</summary>
internal interface IApproach
{
    /// <summary>Writes a feasible point near x. False if x is proven to lie outside by more than the tolerance.</summary>
    bool Approach(ReadOnlySpan<double> x, double tolerance, Span<double> nearby);
}

/// <summary>A set of linear constraints that can search for a positive point, which is where most domains lie.</summary>
internal interface IPositive
{
    /// <summary>
    /// Writes a point of the set in which every variable that can be positive is at least a share of its natural unit.
    /// False if it found none.
    /// </summary>
    bool TryFindPositive(double share, Span<double> point);
}

/// <summary>A set whose faces are flat, and quickly told from a point on them.</summary>
internal interface IFlatFaces
{
    /// <summary>The most equalities that a face needs beside its bounds.</summary>
    int Equalities { get; }

    /// <summary>Describes the constraints that are tight at a feasible point, and the bounds of the variables that they leave free.</summary>
    void DescribeFace(ReadOnlySpan<double> x, Face face);
}

/// <summary>A set that may lack bounds. Its oracle then works within a box that the solver gives it.</summary>
internal interface IOpen
{
    /// <summary>The user's reach, if it stands in for a bound.</summary>
    double? GivenReach { get; }

    /// <summary>Whether a bound is missing, whatever the other constraints imply.</summary>
    bool LacksBounds { get; }

    /// <summary>Whether one is missing that no single constraint implies.</summary>
    bool IsOpen { get; }

    /// <summary>Whether a point lies at a bound that only the user's reach put there.</summary>
    bool LiesAtReach(ReadOnlySpan<double> x);

    /// <summary>Gives the oracle such a box, until the solve ends. A set that serves twice gets two, and keeps both within one.</summary>
    void Enclose(ReadOnlySpan<double> center, ReadOnlySpan<double> radii);
}
