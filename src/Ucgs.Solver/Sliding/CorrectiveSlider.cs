using Ucgs.Methods;

namespace Ucgs.Sliding;

/// <summary>Wolfe's nearest-point method, on an active set that outlives the subproblem.</summary>
internal sealed class CorrectiveSlider(Workspace workspace, Problem problem, int? capacity) : OracleSlider(workspace, problem, patience: 1000)
{
    private readonly ActiveSet _active = new(workspace, problem.Set.Dimension, problem.Set.VertexNonzeros, capacity ?? DefaultCapacity(problem.Set));

    public override void Reset(ReadOnlySpan<double> start) => _active.Reset(start);

    protected override void Begin(in Subproblem subproblem, Span<double> solution)
    {
        subproblem.Direction(_active.Point, Direction);
        _active.Retarget(Direction, subproblem.Proximity);
        _active.Point.CopyTo(solution);
    }

    protected override bool Advance(in Subproblem subproblem, in Move toVertex, Span<double> solution)
    {
        bool advanced = _active.Add(Vertex, Direction, subproblem.Proximity);
        _active.Point.CopyTo(solution);
        return advanced;
    }

    // No point needs more than n + 1 atoms. Beyond that, the atoms stay within 128 MB.
    private static int DefaultCapacity(Sets.FeasibleSet set) =>
        (int)Math.Min(Math.Min(set.Dimension, set.VertexCount) + 2L, Math.Clamp((1 << 24) / Math.Max(1, set.VertexNonzeros ?? set.Dimension), 8, 512));
}
