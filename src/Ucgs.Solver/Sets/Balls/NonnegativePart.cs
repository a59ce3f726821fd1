namespace Ucgs.Sets;

/// <summary>
/// The part x ≥ 0 of a ball about 0 whose norm ignores signs. Such a ball's oracle and projection keep the signs of their
/// argument, so it is enough to drop the entries that point the wrong way.
/// </summary>
internal sealed class NonnegativePart : FeasibleSet
{
    private readonly NormBall _ball;
    private readonly Block _kept;

    public NonnegativePart(NormBall ball)
        : base(ball.Dimension) => (_ball, _kept, Children) = (ball, Block.Allocate(ball.Dimension), [ball]);

    public override double? Diameter => _ball.Diameter / Math.Sqrt(Dimension > 1 ? 2 : 4);

    public override int? VertexNonzeros => _ball.VertexNonzeros;

    public override bool CanProject => _ball.CanProject;

    internal override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        Vec.Scale(direction, -1, _kept);
        Vec.Excess(_kept, 0, _kept);
        Vec.Scale(_kept, -1, _kept);
        double error = _ball.MinimizeCore(_kept, tolerance, vertex);
        for (int i = 0; i < vertex.Length; i++)
        {
            vertex[i] = direction[i] < 0 ? Math.Abs(vertex[i]) : 0;
        }

        return error;
    }

    internal override bool StartCore(Span<double> start)
    {
        start.Clear();
        return true;
    }

    internal override bool ContainsCore(ReadOnlySpan<double> x, double tolerance) =>
        Vec.Min(x) >= -tolerance * Vec.MaxAbsolute(x) && _ball.ContainsCore(x, tolerance);

    internal override void ProjectCore(ReadOnlySpan<double> x, Span<double> nearest)
    {
        Vec.Excess(x, 0, _kept);
        _ball.ProjectCore(_kept, nearest);
        Vec.Excess(nearest, 0, nearest);
    }
}
