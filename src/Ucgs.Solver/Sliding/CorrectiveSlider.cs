using Ucgs.Certification;
using Ucgs.Sets;

namespace Ucgs.Sliding;

/// <summary>
/// Wolfe's nearest-point method, on an active set that outlives the subproblem. While a solve is lazy, a pool of earlier
/// answers takes the oracle's place.
/// </summary>
internal sealed class CorrectiveSlider : OracleSlider
{
    private readonly MinimumNormPoint _active;
    private readonly VertexPool? _pool;

    public CorrectiveSlider(Workspace workspace, Problem problem, SolverOptions options, InnerSolver inner)
        : base(workspace, problem, patience: 1000)
    {
        FeasibleSet set = problem.Set;
        int capacity = options.CorrectiveCapacity ?? DefaultCapacity(set);
        _active = new MinimumNormPoint(workspace, set.Dimension, set.VertexNonzeros, capacity, options.Metric);

        // The built-in oracles are cheap, so only a user's own may turn lazy unasked.
        if (inner == InnerSolver.Lazy || (options.Inner == InnerSolver.Auto && set.IsCustom))
        {
            _pool = new VertexPool(workspace, set.Dimension, set.VertexNonzeros, Math.Min(capacity, int.MaxValue - 32) + 16);
            problem.Laziness = inner == InnerSolver.Lazy
                ? Laziness.Always(_pool, problem, options)
                : new Laziness(_pool, always: false, strict: false);
        }
    }

    public override void Reset(ReadOnlySpan<double> start)
    {
        _active.Reset(start);
        _pool?.Reset(start);
    }

    public override void Recenter(ReadOnlySpan<double> point) => _active.Reset(point);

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
    private static int DefaultCapacity(FeasibleSet set) => (int)Math.Min(
        Math.Min(set.Dimension, set.Hints.VertexCount) + 2L,
        Math.Clamp((1 << 24) / Math.Max(1, set.VertexNonzeros ?? set.Dimension), 8, 512));
}
