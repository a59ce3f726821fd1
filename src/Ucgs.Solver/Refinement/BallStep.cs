using Ucgs.Certification;
using Ucgs.Sets;

namespace Ucgs.Refinement;

/// <summary>
/// The Newton step over a whole Euclidean ball, which is a trust-region problem: exact for a quadratic. With o the offset
/// from the centre, the step solves (H + λI) d = -(g + λo), and λ rises by Moré and Sorensen's rule until |o + d| fits.
/// </summary>
internal sealed class BallStep : NewtonStep
{
    private const int UsualFactorisations = 6, MostFactorisations = 40;

    private readonly NormBall _ball;
    private readonly Block _hessian, _step, _reached, _solved;
    private readonly int[] _everyVariable;

    public BallStep(Workspace workspace, Problem problem, NormBall ball)
        : base(workspace, problem)
    {
        (_ball, _hessian, _everyVariable) = (ball, workspace.Doubles(Capacity * Capacity), workspace.Integers(Capacity));
        (_step, _reached, _solved) = (workspace.Doubles(Capacity), workspace.Doubles(Capacity), workspace.Doubles(Capacity));
        for (int i = 0; i < _everyVariable.Length; i++)
        {
            _everyVariable[i] = i;
        }
    }

    public override double Plan(ReadOnlySpan<double> x) => _ball.Radius > 0 ? Cost(Capacity, UsualFactorisations) : double.PositiveInfinity;

    public override bool TryMove(ReadOnlySpan<double> image, ReadOnlySpan<double> slope, Span<double> x)
    {
        ReadOnlySpan<double> offset = _ball.Offset(x);
        double largest = FormHessian(image, _everyVariable, _hessian), multiplier = 0;
        for (int round = 0; round < MostFactorisations; round++)
        {
            Span<double> shifted = Factor.Reset(Capacity);
            _hessian.Span.CopyTo(shifted);
            if (!TryFactor(Capacity, largest, multiplier, shifted))
            {
                return false;
            }

            Vec.AddScaled(slope, multiplier, offset, _step);
            Factor.SolveStep(_step, default);
            Vec.AddScaled(offset, 1, _step, _reached);
            double length = Vec.Norm(_reached);
            if (!(length > _ball.Radius * (1 + 1e-13)))
            {
                break;
            }

            Vec.Divide(_reached, length, _reached);
            _reached.Span.CopyTo(_solved);
            Factor.SolveStep(_solved, default);
            multiplier += ((length / _ball.Radius) - 1) / -Vec.Dot(_reached, _solved);
        }

        Vec.AddScaled(x, 1, _step, x);
        return Vec.IsFinite(x);
    }
}
