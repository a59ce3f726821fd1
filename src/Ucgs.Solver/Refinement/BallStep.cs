using Ucgs.Certification;
using Ucgs.Sets;

namespace Ucgs.Refinement;

/// <summary>
/// The Newton step over a Euclidean ball, which is a trust-region problem. With o the offset from the centre, the step
/// solves (H + λI) d = -(g + λo), and λ moves by Moré and Sorensen's rule until |o + d| fits. Past the size of a dense
/// factor, conjugate gradients solve it.
/// </summary>
internal sealed class BallStep(Workspace workspace, Problem problem, Hessian hessian, NormBall ball) : NewtonStep(problem, hessian)
{
    private const int UsualSolves = 6, MostSolves = 40, UsualProducts = 20, MostProducts = 500;

    private readonly UpdatableCholesky _factor = new(workspace, hessian.IsSmall ? problem.Dimension : 0);
    private readonly Block _step = workspace.Doubles(problem.Dimension), _reached = workspace.Doubles(problem.Dimension);
    private readonly Block _solved = workspace.Doubles(problem.Dimension), _residual = workspace.Doubles(problem.Dimension);
    private readonly Block _course = workspace.Doubles(problem.Dimension), _bend = workspace.Doubles(problem.Dimension);
    private readonly Block _scales = workspace.Doubles(problem.Dimension);
    private double _multiplier;

    private int Size => Problem.Dimension;

    private bool IsDense => Hessian.IsSmall;

    public override void Reset(bool warm) => _multiplier = warm ? _multiplier : 0;

    public override double Plan(ReadOnlySpan<double> x) =>
        ball.Radius == 0 ? double.PositiveInfinity
        : IsDense ? Hessian.Curvature.BlockCost(Size) + (UsualSolves * FactorCost(Size))
        : UsualSolves * UsualProducts * Hessian.Curvature.ProductCost;

    public override bool TryMove(ReadOnlySpan<double> slope, Span<double> x, in StepGoal goal)
    {
        ReadOnlySpan<double> offset = ball.Offset(x);
        bool ready = !IsDense || Hessian.TryForm();

        // With no curvature at all, this λ alone gives the answer.
        double most = Vec.Norm(slope) / ball.Radius, flat = ready && Vec.Max(Hessian.Diagonal) > 0 ? 0 : most;
        _multiplier = flat > 0 && IsDense ? flat : double.IsFinite(_multiplier) ? _multiplier : 0;
        for (int round = 0; round < MostSolves; round++)
        {
            if (!ready || !TryPrepare())
            {
                return false;
            }

            Vec.AddScaled(slope, _multiplier, offset, _step);
            Solve(_step);
            Vec.AddScaled(offset, 1, _step, _reached);
            double length = Vec.Norm(_reached), miss = (length / ball.Radius) - 1;
            if (!(miss > 1e-13 || (miss < -1e-11 && _multiplier > 0 && length > 0)) || (!IsDense && Math.Abs(miss) < 1e-9))
            {
                break;
            }

            Vec.Divide(_reached, length, _reached);
            _reached.Span.CopyTo(_solved);
            Solve(_solved);
            double next = _multiplier + (miss / -Vec.Dot(_reached, _solved));
            _multiplier = next > 0 ? next : round < 2 ? _multiplier / 16 : 0;
        }

        Vec.AddScaled(x, 1, _step, x);
        return Vec.IsFinite(x) && Problem.Budget.IsRunning;
    }

    public override bool TryStepOnFace(ReadOnlySpan<double> slope, ReadOnlySpan<double> x, Span<double> step)
    {
        Vec.AddScaled(slope, _multiplier, ball.Offset(x), step);
        Solve(step);
        return true;
    }

    private bool TryPrepare()
    {
        if (!IsDense)
        {
            Vec.Shift(Hessian.Diagonal, _multiplier, _scales);
            Diagonals.FillGaps(_scales);
            return Problem.Budget.Allows();
        }

        Span<double> shifted = _factor.Reset(Size);
        for (int i = 0; i < Size; i++)
        {
            Hessian.Row(i).CopyTo(shifted[(i * Size)..]);
        }

        return TryFactor(Size, Vec.Max(Hessian.Diagonal) + _multiplier, _multiplier, shifted);
    }

    // Replaces a slope s by -(H + λI)⁻¹ s.
    private void Solve(Span<double> slope)
    {
        if (IsDense)
        {
            _factor.SolveStep(slope, default);
            return;
        }

        Vec.Scale(slope, -1, _residual);
        slope.Clear();
        _course.Span.Clear();
        (double first, double last) = (0, double.PositiveInfinity);
        for (int round = 0; round < MostProducts && Problem.Budget.Allows(); round++)
        {
            Vec.Divide(_residual, _scales, _bend);
            double gain = Vec.Dot(_residual, _bend);
            if (!(gain > 1e-16 * (first = Math.Max(first, gain))))
            {
                return;
            }

            Vec.AddScaled(_bend, gain / last, _course, _course);
            Vec.Scale(_course, _multiplier, _bend);
            Hessian.AddProduct(_course, _bend);
            double length = gain / Math.Max(Vec.Dot(_course, _bend), 1e-12 * gain);
            Vec.AddScaled(slope, length, _course, slope);
            Vec.AddScaled(_residual, -length, _bend, _residual);
            last = gain;
        }
    }
}
