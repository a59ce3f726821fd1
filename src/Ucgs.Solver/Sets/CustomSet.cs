namespace Ucgs.Sets;

/// <summary>A user's set in the shape of a built-in one. Outputs are cleared first, so that none shows what an earlier call left.</summary>
internal sealed class CustomSet(IFeasibleSet set) : FeasibleSet(set.Dimension), IEstimator
{
    public override double? Diameter => set.Diameter;

    public override int? VertexNonzeros => set.VertexNonzeros;

    public override long? Revision => set.Revision;

    public override bool CanTestMembership => set.CanTestMembership;

    public override bool CanProject => set.CanProject;

    internal IFeasibleSet Wrapped => set;

    internal override bool IsCustom => true;

    internal override SetHints Hints =>
        (set.PrefersLazy ? new SetHints(InnerSolver.Lazy) : base.Hints) with { IsFragile = set is IBudgeted };

    internal override IApproach? Approacher => set as IApproach;

    internal override IPositive? Positives => set as IPositive;

    internal override IEnumerable<object> Exclusive => set is IBudgeted ? [this, set] : [this];

    private protected override Budget? Budget
    {
        set => (set as IBudgeted)?.Budget = value;
    }

    public override void ForgetWarmStart() => set.ForgetWarmStart();

    internal override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex) => set.MinimizeLinear(direction, tolerance, Cleared(vertex));

    bool IEstimator.Estimate(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex) => set.TryEstimateLinear(direction, tolerance, Cleared(vertex));

    internal override bool StartCore(Span<double> start) => set.TryGetStart(Cleared(start));

    internal override bool ContainsCore(ReadOnlySpan<double> x, double tolerance) => set.Contains(x, tolerance);

    internal override void ProjectCore(ReadOnlySpan<double> x, Span<double> nearest) => set.Project(x, Cleared(nearest));

    private static Span<double> Cleared(Span<double> output)
    {
        output.Clear();
        return output;
    }
}

internal sealed class DelegateSet(
    int dimension,
    Action<ReadOnlySpan<double>, Span<double>> minimizeLinear,
    double? diameter,
    Func<ReadOnlySpan<double>, double, bool>? contains,
    Action<ReadOnlySpan<double>, Span<double>>? project) : IFeasibleSet
{
    public int Dimension => dimension;

    public double? Diameter => diameter;

    public bool CanTestMembership => contains is not null;

    public bool CanProject => project is not null;

    public double MinimizeLinear(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        minimizeLinear(direction, vertex);
        return 0;
    }

    public bool Contains(ReadOnlySpan<double> x, double tolerance) => (contains ?? throw new NotSupportedException("This set has no membership test."))(x, tolerance);

    public void Project(ReadOnlySpan<double> x, Span<double> nearest) => project!(x, nearest);
}
