using Ucgs.Certification;

namespace Ucgs.Sliding;

/// <summary>
/// The lazy inner solver for a set of blocks. It sweeps over them, and in each moves weight from the dearer atoms to
/// the cheapest, by exact steps in a diagonal metric. It never calls the oracle.
/// </summary>
internal sealed class BlockSlider : Slider
{
    private const int MostSweeps = 2;

    private readonly Budget _budget;
    private readonly BlockHulls _hulls;
    private readonly Block _metric, _direction, _slopes, _curvatures, _difference, _pull, _costs;

    public BlockSlider(Workspace workspace, Problem problem, SolverOptions options)
    {
        int n = problem.Dimension;
        _budget = problem.Budget;
        _hulls =
            new BlockHulls(workspace, problem.Set, options.CorrectiveCapacity, BlockHulls.RoomFor(problem.Set.Blocks!));
        (_metric, _direction, _costs) =
            (workspace.Doubles(n), workspace.Doubles(n), workspace.Doubles(_hulls.MostAtoms));
        (_slopes, _curvatures) = (workspace.Doubles(n), workspace.Doubles(n));
        (_difference, _pull) = (workspace.Doubles(n), workspace.Doubles(n));
        problem.Laziness = Laziness.Always(_hulls, problem, options);
    }

    public static bool Suits(Problem problem) =>
        problem.Set.Blocks is not null && problem.Norm.Metric is null or { IsDiagonal: true };

    public override void Reset(ReadOnlySpan<double> start) => _hulls.Reset(start);

    public override bool TryCarryOver(Span<double> point)
    {
        bool valid = _hulls.TryRescale();
        if (valid)
        {
            _hulls.WritePoint(point);
        }

        return valid;
    }

    public override void Slide(in Subproblem subproblem, Span<double> solution)
    {
        _metric.Span.Fill(subproblem.Proximity);
        subproblem.Norm.Apply(_metric).CopyTo(_metric);
        Minimize(
            subproblem.Gradient,
            subproblem.Center,
            _metric,
            subproblem.Rule.TightGap.GetValueOrDefault(),
            MostSweeps,
            solution);
    }

    /// <summary>Lowers ⟨g, u⟩ + |u - x|² / 2 over the hulls, in the norm of a diagonal that may have zeros.</summary>
    public void Minimize(
        ReadOnlySpan<double> gradient,
        ReadOnlySpan<double> center,
        ReadOnlySpan<double> diagonal,
        double tightGap,
        int mostSweeps,
        Span<double> solution)
    {
        _hulls.WritePoint(solution);
        Vec.AddScaled(solution, -1, center, _direction);
        Vec.Multiply(_direction, diagonal, _direction);
        Vec.AddScaled(gradient, 1, _direction, _direction);
        double first = 0;
        for (int sweep = 0; sweep < mostSweeps && _budget.Allows(); sweep++)
        {
            double gap = Sweep(diagonal);
            first = Math.Max(first, gap);
            if (gap <= Math.Max(tightGap, first / 16))
            {
                break;
            }
        }

        _hulls.WritePoint(solution);
    }

    // Returns the sum of the gaps that the blocks had when their turns came.
    [MethodImpl(Hot)]
    private double Sweep(ReadOnlySpan<double> diagonal)
    {
        double gap = 0;
        foreach (int block in _hulls.Open)
        {
            gap += Balance(_hulls[block], _hulls.ScaleOf(block), diagonal);
        }

        return gap;
    }

    [MethodImpl(Hot)]
    private double Balance(in Hull hull, double scale, ReadOnlySpan<double> diagonal)
    {
        Span<double> slopes = hull.Gather(_direction, _slopes);
        Span<double> weights = hull.Weights, costs = _costs.Slice(0, hull.Count);
        int best = 0;
        for (int atom = 0; atom < costs.Length; atom++)
        {
            costs[atom] = Vec.Dot(hull.VariedPart(atom), slopes);
            best = costs[atom] < costs[best] ? atom : best;
        }

        double gap = 0;
        for (int atom = 0; atom < costs.Length; atom++)
        {
            gap += weights[atom] * (costs[atom] - costs[best]);
        }

        if (!(gap > 0))
        {
            return 0;
        }

        Span<double> curvatures = hull.Gather(diagonal, _curvatures);
        Span<double> difference = _difference.Slice(0, hull.Varied), pull = _pull.Slice(0, hull.Varied);
        for (int atom = 0; atom < costs.Length; atom++)
        {
            if (atom != best && weights[atom] > 0)
            {
                Vec.AddScaled(hull.VariedPart(best), -1, hull.VariedPart(atom), difference);
                Vec.Multiply(difference, curvatures, pull);
                double step = -Vec.Dot(difference, slopes) / (scale * Vec.Dot(difference, pull));
                step = double.IsNaN(step) ? 0 : Math.Clamp(step, -weights[best], weights[atom]);
                (weights[atom], weights[best]) = (weights[atom] - step, weights[best] + step);
                Vec.AddScaled(slopes, step * scale, pull, slopes);
            }
        }

        for (int i = 0; i < slopes.Length; i++)
        {
            _direction[hull.Variables[i]] = slopes[i];
        }

        return scale * gap;
    }
}
