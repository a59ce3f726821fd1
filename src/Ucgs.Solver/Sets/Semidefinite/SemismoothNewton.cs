namespace Ucgs.Sets;

/// <summary>
/// Projects G on {X ⪰ 0, lower ≤ A(X) ≤ upper} by Newton's method on the rows' multipliers (Qi and Sun). Given those,
/// the point is the positive part of G - A*(y), and they minimise |that part|² / 2 + the support of the sides at y.
/// </summary>
internal sealed class SemismoothNewton(SemidefiniteRows rows)
{
    private const int MostSteps = 100, MostBacktracks = 12, MostProducts = 300;

    private readonly ConjugateGradients _solver = new(rows.Count);
    private readonly Block _residuals = Block.Allocate(rows.Count), _slopes = Block.Allocate(rows.Count);
    private readonly Block _step = Block.Allocate(rows.Count), _origin = Block.Allocate(rows.Count);
    private readonly Block _diagonal = Block.Allocate(rows.Count);
    private double _dual, _noise;

    public PositivePart Point { get; } = new(rows);

    /// <summary>y: where a projection starts, and where it ended.</summary>
    public Block Multipliers { get; } = Block.Filled(rows.Count, 0);

    /// <summary>Steps until the rows' residual is no longer than the goal, or cannot be made shorter.</summary>
    public void Project(Compute compute, ReadOnlySpan<double> target, double goal, Budget? budget)
    {
        // By weak duality the dual function falls below this only if the set is empty.
        double size = Vec.Norm(target), trace = rows.Trace.Most, floor = -2 * trace * (size + trace);
        double residual = Evaluate(compute, target), caution = 1;
        for (int round = 0, idle = 0; round < MostSteps && idle < 3 && _dual >= floor; round++)
        {
            double rounding = 4 * Ulp * Math.Sqrt(rows.Order) * Point.Spread, last = residual, dual = _dual;
            if (!(residual > Math.Max(goal, rounding)) || budget?.Allows() == false)
            {
                return;
            }

            double share = Math.Min(1, residual / Point.Norm);
            double damping = 1e-2 * caution * Math.Min(1, residual / (Point.Spread + residual));
            FindStep(damping, Math.Max(Math.Min(0.03, share), 0.3 * goal / residual), budget);
            (residual, double length) = Search(compute, target, residual, budget);
            caution = length < 1 ? Math.Min(1e8, caution * 2 / length) : Math.Max(1e-2, caution / 4);
            idle = residual > last / 2 && !(_dual < dual - _noise) ? idle + 1 : 0;
        }
    }

    // Returns the length of the residual: each row's distance from the side that it presses on or breaks.
    [MethodImpl(Hot)]
    private double Evaluate(Compute compute, ReadOnlySpan<double> target)
    {
        Span<double> y = Multipliers, residuals = _residuals;
        Point.Take(compute, target, y);
        rows.Apply(compute, new Panel(Point.Factor, rows.Order, Point.Width), residuals);
        for (int k = 0; k < rows.Count; k++)
        {
            residuals[k] = rows.Residual(k, residuals[k], y[k]);
        }

        (double support, double size) = rows.Support(y);
        _dual = (Point.Norm * Point.Norm / 2) + support;
        _noise = 16 * Ulp * (size + (Math.Sqrt(rows.Order) * Point.Norm * Point.Spread));
        return Vec.Norm(residuals);
    }

    [MethodImpl(Hot)]
    private void FindStep(double damping, double share, Budget? budget)
    {
        Span<double> y = Multipliers, inverses = _solver.Preconditioner, diagonal = _diagonal;
        Point.Differentiate(diagonal);
        double typical = Vec.Sum(diagonal) / rows.Count;
        for (int k = 0; k < rows.Count; k++)
        {
            // An inequality is left out if it is slack, or if a step for it alone would free it.
            double inverse = 1 / (diagonal[k] + (1e-2 * typical) + damping);
            bool isFreed = y[k] == 0 ? _residuals[k] == 0 : y[k] * (y[k] + (inverse * _residuals[k])) <= 0;
            inverses[k] = isFreed && !rows.IsEquality(k) ? 0 : inverse;
        }

        _solver.Solve(Point, damping / (typical + damping), _residuals, share, MostProducts, _step, budget);
        for (int k = 0; k < rows.Count; k++)
        {
            _step[k] = inverses[k] == 0 ? -y[k] : _step[k];
        }
    }

    // Armijo's rule. Once the dual function's changes are lost in rounding, the residual judges.
    [MethodImpl(Hot)]
    private (double Residual, double Length) Search(
        Compute compute, ReadOnlySpan<double> target, double residual, Budget? budget)
    {
        Span<double> y = Multipliers;
        y.CopyTo(_origin);
        _residuals.Span.CopyTo(_slopes);
        (double dual, double length) = (_dual, 1);
        for (int trial = 0; ; trial++)
        {
            double promise = 0;
            for (int k = 0; k < rows.Count; k++)
            {
                // An inequality's multiplier stops at 0, where the dual function has a kink.
                double moved = _origin[k] + (length * _step[k]), side = _origin[k] != 0 ? _origin[k] : _slopes[k];
                y[k] = rows.IsEquality(k) || moved * side > 0 ? moved : 0;
                promise += _slopes[k] * (y[k] - _origin[k]);
            }

            double reached = Evaluate(compute, target), gain = dual - _dual;
            bool passes = gain > Math.Max(_noise, 1e-4 * promise) || (gain >= -_noise && reached < residual);
            if (passes || Math.Abs(promise) <= _noise || trial == MostBacktracks || budget?.Allows() == false)
            {
                return (reached, length);
            }

            // The least point of the parabola through both values and the first slope.
            length *= promise > 0 && gain < promise ? Math.Clamp(promise / (2 * (promise - gain)), 0.1, 0.5) : 0.25;
        }
    }
}
