using Ucgs.Certification;

namespace Ucgs.Sliding;

/// <summary>The loop of the inner solvers that use the oracle alone: ask it, test the gap, move.</summary>
/// <param name="workspace">The solver's buffers.</param>
/// <param name="problem">The set to ask.</param>
/// <param name="patience">The steps after which a gap of η is enough.</param>
internal abstract class OracleSlider(Workspace workspace, Problem problem, int patience) : Slider
{
    // An error below this share of an answer's terms can be rounding, in the oracle or in the point.
    private const double Missed = 1e-6;

    private readonly Block _direction = workspace.Doubles(problem.Set.Dimension), _vertex = workspace.Doubles(problem.Set.Dimension);

    /// <summary>∇φ at the present point.</summary>
    protected Span<double> Direction => _direction;

    protected ReadOnlySpan<double> Vertex => _vertex;

    public sealed override void Slide(in Subproblem subproblem, Span<double> solution)
    {
        Begin(subproblem, solution);
        SlidingRule rule = subproblem.Rule;
        double lastGap = 0;
        for (int step = 1; step <= rule.MostSteps; step++)
        {
            subproblem.Direction(solution, _direction);
            double wanted = step > patience ? subproblem.AllowedGap : subproblem.WantedGap(solution), error = 0;
            bool steers = rule.TightGap is not null;
            double tolerance = steers ? Math.Max(wanted, lastGap) / 4 : rule.OracleSlack / step;
            bool asked = !steers || !problem.TryEstimate(_direction, tolerance, _vertex);
            if (asked)
            {
                error = problem.Minimize(_direction, tolerance, solution, _vertex);
            }

            if (problem.Budget.HasEnded)
            {
                return;
            }

            Move move = Vec.Measure(_direction, solution, _vertex);
            move = move with { LengthSquared = subproblem.Norm.LengthSquared(move, solution, _vertex) };
            double gap = lastGap = -move.Slope;
            bool jumps = step == 1 && rule.MayJump && CanJump && subproblem.AllowedGap >= 6 * subproblem.Proximity * move.LengthSquared * (1 - 1e-9);

            // An answer that is worse than the present point, or may be far from the best, cannot end the subproblem.
            if (asked && Math.Max(-gap, error) > Math.Max(4 * tolerance, Missed * move.Magnitude))
            {
                problem.Laziness?.NoteMiss();
            }

            // With no descent left beyond rounding, only a more accurate answer could help.
            bool exhausted = gap <= Ulp * move.Magnitude && (error == 0 || error > tolerance);
            if (jumps)
            {
                Vertex.CopyTo(solution);
            }
            else if (gap + error <= wanted || exhausted || (gap > 0 && !Advance(subproblem, move, solution)))
            {
                break;
            }
        }
    }

    /// <summary>Whether the solver's only state is its point, so that the point may be replaced.</summary>
    protected virtual bool CanJump => false;

    /// <summary>Writes u⁰.</summary>
    protected abstract void Begin(in Subproblem subproblem, Span<double> solution);

    /// <summary>Improves the point with the help of <see cref="Vertex"/>. False if it cannot.</summary>
    protected abstract bool Advance(in Subproblem subproblem, in Move toVertex, Span<double> solution);
}
