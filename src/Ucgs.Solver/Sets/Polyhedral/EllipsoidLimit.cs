namespace Ucgs.Sets;

/// <summary>A polyhedron within an ellipsoid or a round ball, whose problems are all solved exactly by one more multiplier.</summary>
internal sealed class EllipsoidLimit(Workspace workspace, VariableSplitting splitting, Projector projector, LinearProgram program, NormBall ball, QuadraticLimit search)
    : CurvedLimit(workspace, splitting, program, ball)
{
    private readonly Block _slope = workspace.Doubles(splitting.Dimension);

    public override void Forget(bool moved) => search.Forget();

    public override bool TryMoveInside(Span<double> x, Budget? budget)
    {
        search.Center(x, budget);
        return Ball.ContainsCore(x, 1e-13);
    }

    public override bool TryProject(ReadOnlySpan<double> x, ReadOnlySpan<double> anchor, Span<double> nearest, Budget? budget)
    {
        Splitting.Normal.Clear();
        if (!projector.TryProject(x, default, nearest, budget))
        {
            return false;
        }

        if (!Ball.ContainsCore(nearest, 4 * Ulp))
        {
            DrawInside(anchor, nearest);
            Vec.AddScaled(nearest, -1, x, _slope);
            search.Solve(new ProgramGoal(projector.Identity!, Budget: budget), _slope, nearest);
            DrawInside(anchor, nearest);
        }

        return true;
    }

    protected override void Descend(ReadOnlySpan<double> cost, double tolerance, ReadOnlySpan<double> anchor, Span<double> x, Budget? budget)
    {
        search.Solve(new ProgramGoal(Program.Flat, Budget: budget), cost, x);
        DrawInside(anchor, x);
    }
}
