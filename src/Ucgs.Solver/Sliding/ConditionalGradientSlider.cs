using Ucgs.Certification;

namespace Ucgs.Sliding;

/// <summary>The paper's ACGM procedure: from the centre, step towards each vertex with exact line search.</summary>
internal sealed class ConditionalGradientSlider(Workspace workspace, Problem problem) : OracleSlider(workspace, problem, patience: 50)
{
    protected override bool CanJump => true;

    protected override void Begin(in Subproblem subproblem, Span<double> solution) => subproblem.Center.CopyTo(solution);

    protected override bool Advance(in Subproblem subproblem, in Move toVertex, Span<double> solution)
    {
        // α, clamped to 1. The slope is negative, so a zero length cannot make it NaN.
        Vec.Blend(solution, Vertex, Math.Min(1, -toVertex.Slope / (subproblem.Proximity * toVertex.LengthSquared)), solution);
        return true;
    }
}
