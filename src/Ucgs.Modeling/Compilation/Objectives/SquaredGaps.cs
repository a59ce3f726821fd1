using Ucgs.Objectives;

namespace Ucgs.Modeling;

/// <summary>Σ dⱼ (xⱼ - tⱼ)² / 2. It is not multiplied out, so that no digits cancel near a large target.</summary>
internal sealed class SquaredGaps : DiagonalObjective
{
    private readonly double[] _targets, _scratch;
    private long _version;

    /// <summary>Builds it from pieces w (a xⱼ + b)², no two of which have the same variable.</summary>
    public SquaredGaps(ParameterMap map, ColumnMap columns, List<Piece> pieces)
        : this(map, new ParametricVector(map, columns.Count), new ParametricVector(map, columns.Count), columns, pieces)
    {
    }

    private SquaredGaps(
        ParameterMap map, ParametricVector weights, ParametricVector targets, ColumnMap columns, List<Piece> pieces)
        : base(weights.Values)
    {
        foreach ((Affine argument, Affine weight, _) in pieces)
        {
            Term term = argument.Terms[^1];
            weights.Add(columns[term.Column], weight, 0.5 / (term.Value * term.Value));
            targets.Add(columns[term.Column], argument.Offset, -term.Value);
        }

        (_targets, _scratch) = (targets.Finish().Values, new double[Dimension]);
        map.When(weights.Finish().Mask, () => _version++);
        map.When(weights.Mask | targets.Mask, BeginCommit);
    }

    public override long? Version => _version;

    public override double ProductCost => Dimension;

    internal override bool IsSmooth => true;

    public override void AddDiagonalBelow(double factor, Span<double> diagonal) => AddDiagonal(factor, diagonal);

    public override void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
    }

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image) =>
        GradientAt(x, image, _scratch, out _);

    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        Vec.AddScaled(x, -1, _targets, gradient);
        Vec.Multiply(gradient, Diagonal, gradient);
        magnitude = Vec.AbsoluteDot(gradient, _targets);
        return Vec.Measure(gradient, _targets, x).Slope / 2;
    }
}
