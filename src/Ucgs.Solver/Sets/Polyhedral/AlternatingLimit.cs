namespace Ucgs.Sets;

/// <summary>
/// A polyhedron within any ball, by projections onto each in turn: Dykstra's method, accelerated. Its answers are feasible
/// but only near to exact, and it is slow where the two sets barely meet.
/// </summary>
internal sealed class AlternatingLimit(Workspace workspace, VariableSplitting splitting, Projector projector, LinearProgram program, NormBall ball)
    : CurvedLimit(workspace, splitting, program, ball)
{
    private const int MostRounds = 2000, MostDescents = 200;

    private readonly Block _ahead = workspace.Doubles(splitting.Dimension), _next = workspace.Doubles(splitting.Dimension);
    private readonly Block _shifted = workspace.Doubles(splitting.Dimension), _inBall = workspace.Doubles(splitting.Dimension);
    private readonly Block _target = workspace.Doubles(splitting.Dimension);

    public override void Forget(bool moved) => Splitting.Normal.Clear();

    // It heads for ever larger copies of the ball, so that the first one that it reaches leaves room to spare.
    public override bool TryMoveInside(Span<double> x, Budget? budget)
    {
        for (double room = 0.5; room > 1e-12; room *= room > 1e-3 ? 0.1 : 1e-3)
        {
            x.CopyTo(_ahead);
            for (int round = 0, age = 0; round < MostRounds; round++, age++)
            {
                if (Ball.NormOf(x) <= (1 - (room / 2)) * Ball.Radius)
                {
                    return true;
                }

                Ball.ProjectOntoShrunk(_ahead, 1 - room, _inBall);
                if (!projector.TryProject(_inBall, default, _next, budget) || budget?.Allows() == false || Push(x, ref age) <= 1e-15 * Vec.Norm(x))
                {
                    break;
                }
            }
        }

        Ball.ProjectOntoShrunk(x, 1, _inBall);
        Vec.AddScaled(x, -1, _inBall, Splitting.Normal);
        return Ball.ContainsCore(x, 1e-13);
    }

    public override bool TryProject(ReadOnlySpan<double> x, ReadOnlySpan<double> anchor, Span<double> nearest, Budget? budget)
    {
        Span<double> normal = Splitting.Normal;
        normal.CopyTo(_ahead);
        for (int round = 0, age = 0; round < MostRounds; round++, age++)
        {
            Vec.AddScaled(x, -1, _ahead, _shifted);
            if (!projector.TryProject(_shifted, default, nearest, budget))
            {
                return false;
            }

            Vec.AddScaled(nearest, 1, _ahead, _shifted);
            Ball.ProjectOntoShrunk(_shifted, 1, _inBall);
            Vec.AddScaled(_shifted, -1, _inBall, _next);
            if (Push(normal, ref age) <= 8 * Ulp * Vec.Norm(_shifted) || budget?.Allows() == false)
            {
                break;
            }
        }

        DrawInside(anchor, nearest);
        return true;
    }

    // Proximal steps: each is a projection, whose multipliers over the step's length are nearly the linear program's.
    protected override void Descend(ReadOnlySpan<double> cost, double tolerance, ReadOnlySpan<double> anchor, Span<double> x, Budget? budget)
    {
        double length = Math.Max(Ball.Diameter.GetValueOrDefault() / Vec.Norm(cost), 1e-200), best = double.PositiveInfinity;
        for (int descent = 0, idle = 0; descent < MostDescents && idle < 8; descent++)
        {
            Splitting.ScaleMultipliers(length);
            Vec.AddScaled(x, -length, cost, _target);
            if (!TryProject(_target, anchor, x, budget))
            {
                anchor.CopyTo(x);
                Splitting.ForgetMultipliers();
                return;
            }

            Splitting.ScaleMultipliers(1 / length);
            double gap = Program.Gap.Measure(cost, x);
            if (gap <= Math.Max(tolerance, 8 * Program.Gap.Rounding))
            {
                return;
            }

            (best, idle, length) = (Math.Min(best, gap), gap < 0.9 * best ? 0 : idle + 1, descent < 8 ? 2 * length : length);
        }
    }

    // Takes the next point as the present one, looks ahead with momentum, and returns how far the plain step went.
    private double Push(Span<double> present, ref int age)
    {
        double stride = Math.Sqrt(Vec.DistanceSquared(_next, _ahead));
        Vec.AddScaled(_next, -1, present, _shifted);
        age = Vec.Measure(_shifted, _next, _ahead).Slope > 0 ? 0 : age;
        Vec.AddScaled(_next, age / (age + 3.0), _shifted, _ahead);
        _next.Span.CopyTo(present);
        return stride;
    }
}
