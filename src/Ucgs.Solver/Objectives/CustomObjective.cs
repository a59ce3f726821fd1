namespace Ucgs.Objectives;

/// <summary>A user's objective in the shape of a built-in one.</summary>
internal sealed class CustomObjective(IObjective objective) : Objective(objective.Dimension)
{
    public override double KnownLowerBound => objective.KnownLowerBound is var bound and < double.PositiveInfinity ? bound : double.NegativeInfinity;

    public override long? Revision => objective.Revision;

    internal override bool IsCustom => true;

    internal override bool IsProven => false;

    internal override bool IsSmooth => Curvature is not null;

    internal override ICurvature? Curvature { get; } = objective is IHessianProduct or IHessianDiagonal ? new CustomCurvature(objective) : null;

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image) => objective.Value(x);

    internal override double GradientAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        // An objective that writes only its nonzeros must not see what an earlier call left.
        magnitude = 0;
        gradient.Clear();
        return objective.ValueAndGradient(x, gradient);
    }
}

internal sealed class DelegateObjective(
    int dimension, Func<ReadOnlySpan<double>, Span<double>, double> valueAndGradient, Func<ReadOnlySpan<double>, double>? value, double knownLowerBound) : IObjective
{
    private readonly Func<ReadOnlySpan<double>, Span<double>, double> _valueAndGradient = Require.NotNull(valueAndGradient);
    private readonly Func<ReadOnlySpan<double>, double>? _value = value;
    private readonly Block _unusedGradient = Block.Allocate(value is null ? Math.Max(dimension, 0) : 0);

    public int Dimension { get; } = dimension;

    public double KnownLowerBound { get; } = Require.Between(knownLowerBound, double.NegativeInfinity, double.MaxValue);

    public double Value(ReadOnlySpan<double> x)
    {
        _unusedGradient.Span.Clear();
        return _value is not null ? _value(x) : _valueAndGradient(x, _unusedGradient);
    }

    public double ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient) => _valueAndGradient(x, gradient);
}
