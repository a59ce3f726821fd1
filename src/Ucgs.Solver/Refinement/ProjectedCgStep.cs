using Ucgs.Certification;

namespace Ucgs.Refinement;

/// <summary>
/// The Newton step over a polyhedral set from products with the Hessian alone, for any number of variables. After Moré and
/// Toraldo, a projected step in the diagonal's metric finds a face, and conjugate gradients cross it. A factor model is
/// first solved through its dual, which leaves those little to do.
/// </summary>
internal sealed class ProjectedCgStep : NewtonStep
{
    private const int UsualProducts = 8, MostRounds = 40, MostProducts = 600, MostShortenings = 30;

    private readonly ProjectedFace _face;
    private readonly FactorNewton? _factors;
    private readonly Block _compliance, _gradient, _target, _trial, _move, _bend, _kept;
    private readonly Block _residual, _scaled, _course, _step;
    private double _stride, _gain;

    public ProjectedCgStep(Workspace workspace, Problem problem, Hessian hessian, ProgramView view)
        : base(problem, hessian)
    {
        (int n, int pieces, int rows) = (problem.Dimension, view.Splitting.Constraints.Variables, view.Splitting.Constraints.Rows);
        (View, _face) = (view, new ProjectedFace(workspace, view.Splitting));
        _factors = FactorNewton.IfApplicable(workspace, problem, hessian, _face);
        (_compliance, _gradient, _target) = (workspace.Doubles(n), workspace.Doubles(n), workspace.Doubles(n));
        (_trial, _move, _bend) = (workspace.Doubles(n), workspace.Doubles(n), workspace.Doubles(n));
        (_residual, _scaled) = (workspace.Doubles(pieces), workspace.Doubles(pieces));
        (_course, _step, _kept) = (workspace.Doubles(pieces), workspace.Doubles(pieces), workspace.Doubles(rows));
    }

    public override ProgramView View { get; }

    public override string Name => "projected conjugate gradients";

    public override bool IsIterative => !Hessian.Curvature.IsDiagonal && _factors is null;

    private VariableSplitting Splitting => View.Splitting;

    public override double Plan(ReadOnlySpan<double> x) =>
        (IsIterative ? UsualProducts : 2) * (Hessian.Curvature.ProductCost + (100.0 * x.Length));

    public override bool TryMove(ReadOnlySpan<double> slope, Span<double> x, in StepGoal goal)
    {
        View.Refresh();
        Splitting.ForgetMultipliers();
        slope.CopyTo(_gradient);
        Hessian.Diagonal.CopyTo(_move);
        Diagonals.FillGaps(_move);
        _compliance.Span.Fill(1);
        Vec.Divide(_compliance, _move, _compliance);
        (_stride, _gain) = (1, 0);
        if (_factors?.TryMinimize(Hessian, _gradient, x, _trial) == true && MeasureTrial(x) is var change and < 0)
        {
            AcceptTrial(x, change);
        }

        Splitting.ForgetMultipliers();
        IStrongConvexity? convexity = Problem.ProvenConvexity;
        double products = Math.Max(16 * UsualProducts, goal.Allowance / (Hessian.Curvature.ProductCost + (40.0 * x.Length)));
        for (int round = 0; round < MostRounds && TryFindFace(x); round++)
        {
            double wanted = goal.Accuracy.At(goal.Accuracy.Value - _gain);
            double gap = products > 0 ? View.Gap.Measure(_gradient, x, convexity) : 0;
            if (gap <= Math.Max(wanted, 1e-3 * _gain))
            {
                break;
            }

            Splitting.Multipliers.CopyTo(_kept);
            products -= 4 + CrossFace((int)Math.Min(MostProducts, 4 * products), double.IsFinite(gap) ? wanted / gap : 0);
            FollowCrossing(x);
            _kept.Span.CopyTo(Splitting.Multipliers);
        }

        return _gain > 0 && Problem.Budget.IsRunning;
    }

    private bool TryFindFace(Span<double> x)
    {
        for (int shortenings = 0; shortenings < MostShortenings && Problem.Budget.Allows(); shortenings++)
        {
            Vec.Scale(_compliance, _stride, _bend);
            Vec.Multiply(_gradient, _bend, _target);
            Vec.AddScaled(x, -1, _target, _target);
            Problem.CountProjection();
            if (!_face.Projector.TryProject(_target, _bend, _trial, Problem.Budget))
            {
                return false;
            }

            double change = MeasureTrial(x), curvature = Vec.Dot(_move, _bend);
            Vec.Divide(_move, _compliance, _target);
            double suited = Vec.Dot(_move, _target) / curvature;
            if (!(_stride > 1.5 * suited))
            {
                _stride = suited > 0 ? Math.Min(suited, 1e3 * _stride) : _stride;
                AcceptTrial(x, change);
                return true;
            }

            _stride = suited;
        }

        return false;
    }

    // Leaves the step in the pieces' space, and returns the products that it took. The gap follows the residual's length,
    // of which only a share may be left.
    [MethodImpl(Hot)]
    private int CrossFace(int mostProducts, double share)
    {
        _face.Describe(_compliance);
        Splitting.SpreadSlope(_gradient, _residual);
        Vec.Scale(_residual, -1, _residual);
        _step.Span.Clear();
        _course.Span.Clear();
        (double first, double last, double best, int inside) = (0, double.PositiveInfinity, 0, CountInside());
        for (int round = 0; round < mostProducts && Problem.Budget.Allows(); round++)
        {
            double size = _face.Precondition(_residual, _scaled);
            if (!(size > Math.Max(1e-20, share * share / 16) * (first = Math.Max(first, size))))
            {
                return round;
            }

            Vec.AddScaled(_scaled, size / last, _course, _course);
            Splitting.Sum(_course, _move);
            Hessian.Multiply(_move, _bend);
            double length = size / Math.Max(Vec.Dot(_move, _bend), 1e-10 * size);
            Vec.AddScaled(_step, length, _course, _step);
            Splitting.Spread(_bend, _scaled);
            Vec.AddScaled(_residual, -length, _scaled, _residual);
            (last, best) = (size, Math.Max(best, length * size));

            // Once it has left the face, accuracy on it is wasted.
            if (length * size <= best / 10 && CountInside() < inside)
            {
                return round;
            }
        }

        return mostProducts;
    }

    private int CountInside()
    {
        Vec.AddScaled(_face.Pieces, 1, _step, _scaled);
        return Vec.CountInside(_scaled, Splitting.Constraints.Lower, Splitting.Constraints.Upper);
    }

    private void FollowCrossing(Span<double> x)
    {
        for (double share = 1; share > 1e-6 && !Vec.IsZero(_step); share /= 4)
        {
            Splitting.Sum(_step, _move);
            Vec.AddScaled(x, share, _move, _target);

            // So small a compliance has the same metric, and leaves the costs no say.
            Vec.Scale(_compliance, 1e-30, _bend);
            Splitting.ForgetMultipliers();
            if (!_face.Projector.TryProject(_target, _bend, _trial, Problem.Budget))
            {
                return;
            }

            if (MeasureTrial(x) is var change and <= 0)
            {
                AcceptTrial(x, change);
                return;
            }
        }
    }

    // Returns the model's change, and leaves the move and H times it.
    private double MeasureTrial(ReadOnlySpan<double> x)
    {
        Vec.AddScaled(_trial, -1, x, _move);
        Hessian.Multiply(_move, _bend);
        double change = Vec.Dot(_move, _gradient) + (Vec.Dot(_move, _bend) / 2);
        if (!Splitting.Costs.IsEmpty)
        {
            Splitting.Split(x, _scaled);
            change += Vec.Measure(Splitting.Costs, _scaled, _face.Projector.Pieces).Slope;
        }

        return change;
    }

    private void AcceptTrial(Span<double> x, double change)
    {
        _trial.Span.CopyTo(x);
        Vec.AddScaled(_gradient, 1, _bend, _gradient);
        _gain += Math.Max(-change, double.Epsilon);
    }
}
