namespace Ucgs.Sets;

/// <summary>
/// The base of the built-in sets. Each has a membership test and a diameter. To write your own, implement
/// <see cref="IFeasibleSet"/> or call <see cref="Create"/>.
/// </summary>
public abstract class FeasibleSet : ProblemPart, IFeasibleSet
{
    /// <summary>A relative violation that is rounding, and needs no repair.</summary>
    internal const double Negligible = 1e-14;

    private protected FeasibleSet(long dimension)
        : base(dimension)
    {
    }

    /// <inheritdoc/>
    public abstract double? Diameter { get; }

    /// <inheritdoc/>
    public virtual int? VertexNonzeros => null;

    /// <inheritdoc/>
    public virtual bool CanTestMembership => true;

    /// <inheritdoc/>
    public virtual bool CanProject => false;

    /// <inheritdoc/>
    bool IFeasibleSet.PrefersLazy => Hints.Inner == InnerSolver.Lazy;

    internal virtual SetHints Hints => new(CanProject ? InnerSolver.Projection : InnerSolver.Corrective);

    // A set has a capability by implementing its interface. One whose capability depends on its data overrides these.
    internal virtual IEstimator? Estimator => this as IEstimator;

    internal virtual IApproach? Approacher => this as IApproach;

    internal virtual IPositive? Positives => this as IPositive;

    internal virtual IFlatFaces? Faces => this as IFlatFaces;

    internal virtual IBlocks? Blocks => this as IBlocks;

    internal virtual IPolyhedral? Polyhedral => this as IPolyhedral;

    internal virtual IOpen? Openness => this as IOpen;

    /// <summary>The set as one program, brought up to date, if it is written as constraints.</summary>
    internal virtual SetProgram? Program => null;

    /// <summary>Whether it, or a part, is a set of constraints, whose diameter costs linear programs and needs a point.</summary>
    internal virtual bool HasProgram => Program is not null;

    /// <summary>A set from functions. The oracle is all that is needed.</summary>
    /// <param name="dimension">The number of variables.</param>
    /// <param name="minimizeLinear">An exact oracle: given a direction, it writes a minimising point. For an inexact one, implement <see cref="IFeasibleSet"/>.</param>
    /// <param name="diameter">An upper bound on the distance between two points.</param>
    /// <param name="contains">Given a point and a relative tolerance, says whether the point is in the set.</param>
    /// <param name="project">Given a point, writes the nearest one of the set.</param>
    public static FeasibleSet Create(
        int dimension,
        Action<ReadOnlySpan<double>, Span<double>> minimizeLinear,
        double? diameter = null,
        Func<ReadOnlySpan<double>, double, bool>? contains = null,
        Action<ReadOnlySpan<double>, Span<double>>? project = null) =>
        new CustomSet(new DelegateSet(dimension, Require.NotNull(minimizeLinear), diameter is { } given ? Require.NonNegative(given, nameof(diameter)) : null, contains, project));

    /// <inheritdoc/>
    public double MinimizeLinear(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        RequireQuery(direction, tolerance, vertex);
        return MinimizeCore(direction, tolerance, vertex);
    }

    /// <inheritdoc/>
    public bool TryEstimateLinear(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        RequireQuery(direction, tolerance, vertex);
        return Estimator?.Estimate(direction, tolerance, vertex) ?? false;
    }

    /// <inheritdoc/>
    public bool TryGetStart(Span<double> start)
    {
        Require.Length(start, Dimension);
        return StartCore(start);
    }

    /// <inheritdoc/>
    public bool Contains(ReadOnlySpan<double> x, double tolerance)
    {
        Require.Length(x, Dimension);
        Require.NonNegative(tolerance);
        return Vec.IsFinite(x) && ContainsCore(x, tolerance);
    }

    /// <inheritdoc/>
    /// <exception cref="NotSupportedException"><see cref="CanProject"/> is false.</exception>
    public void Project(ReadOnlySpan<double> x, Span<double> nearest)
    {
        RequirePair(x, nearest);
        Require.Finite(x, Dimension);
        if (!CanProject)
        {
            throw new NotSupportedException("This set has no projection.");
        }

        ProjectCore(x, nearest);
    }

    /// <inheritdoc/>
    public virtual void ForgetWarmStart()
    {
    }

    /// <summary>The error of an oracle that is called, outside a solve, on a set that nothing bounds.</summary>
    internal static ArgumentException Unbounded() => new(
        "A variable has no bound, and the constraints prove none, so the oracle may have no answer. "
        + "Give it a bound, or give the set a reach: a distance that no variable will exceed.");

    internal static FeasibleSet From(IFeasibleSet set) => set as FeasibleSet ?? new CustomSet(Require.NotNull(set));

    // The solver has checked its arguments already, so it calls these.
    internal abstract double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex);

    internal abstract bool StartCore(Span<double> start);

    internal abstract bool ContainsCore(ReadOnlySpan<double> x, double tolerance);

    internal virtual void ProjectCore(ReadOnlySpan<double> x, Span<double> nearest) => throw new NotSupportedException();

    private void RequireQuery(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        RequirePair(direction, vertex);
        Require.Finite(direction, Dimension);
        Require.Between(tolerance, 0, double.PositiveInfinity);
    }
}
