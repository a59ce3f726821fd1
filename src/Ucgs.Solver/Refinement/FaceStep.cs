using Ucgs.Certification;
using Ucgs.Sets;

namespace Ucgs.Refinement;

/// <summary>
/// The Newton step on the flat face where a point lies: exact for a quadratic once that face is right. It only fixes
/// variables at their bounds; the outer loop frees them.
/// </summary>
internal sealed class FaceStep : NewtonStep
{
    private readonly IFlatFaces _faces;
    private readonly UpdatableCholesky _factor;
    private readonly Face _face;
    private readonly Block _gradient, _step, _normal;
    private readonly int[] _free;

    public FaceStep(Workspace workspace, Problem problem, Hessian hessian)
        : base(problem, hessian)
    {
        (int dimension, int capacity) = (problem.Dimension, hessian.Capacity);
        (_faces, _factor) = (problem.Set.Faces!, new UpdatableCholesky(workspace, capacity));
        _face = new Face(workspace.Doubles(dimension), workspace.Doubles(dimension), workspace.Doubles(dimension));
        (_gradient, _step, _normal, _free) = (workspace.Doubles(capacity), workspace.Doubles(capacity), workspace.Doubles(capacity), workspace.Integers(capacity));
    }

    public override bool IsWhole => false;

    public override double Plan(ReadOnlySpan<double> x)
    {
        _faces.DescribeFace(x, _face);
        int size = Vec.CountInside(x, _face.Lower, _face.Upper);
        bool isVertex = size == 0 || (size == 1 && !Vec.IsZero(_face.Normal));
        return isVertex || size > Hessian.Capacity ? double.PositiveInfinity : Hessian.Curvature.BlockCost(size) + FactorCost(size);
    }

    // Moves towards the model's minimum on the face. A variable that meets a bound stays there, and the rest go on.
    [MethodImpl(Hot)]
    public override bool TryMove(ReadOnlySpan<double> slope, Span<double> x, in StepGoal goal)
    {
        ReadOnlySpan<double> lower = _face.Lower, upper = _face.Upper;
        int size = 0;
        for (int i = 0; i < x.Length; i++)
        {
            if (lower[i] < x[i] && x[i] < upper[i])
            {
                (_free[size], _gradient[size]) = (i, slope[i]);
                size++;
            }
        }

        Span<double> hessian = _factor.Reset(size);
        if (!TryFactor(size, Hessian.WriteBlock(_free.AsSpan(0, size), hessian), shift: 0, hessian))
        {
            return false;
        }

        for (; size > 0 && Problem.Budget.Allows(); size--)
        {
            Span<double> gradient = _gradient.Slice(0, size), step = _step.Slice(0, size), normal = _normal.Slice(0, size);
            Span<int> free = _free.AsSpan(0, size);
            _face.GatherNormal(free, normal);
            RemoveComponent(normal, gradient);
            gradient.CopyTo(step);
            _factor.SolveStep(step, normal);

            // An ill-conditioned factor leaves the step slightly off the face.
            _face.GatherNormal(free, normal);
            RemoveComponent(normal, step);
            (double length, int blocked) = (1, -1);
            for (int i = 0; i < size; i++)
            {
                double room = (step[i] < 0 ? lower : upper)[free[i]] - x[free[i]];
                if (Math.Abs(room) < length * Math.Abs(step[i]))
                {
                    (length, blocked) = (room / step[i], i);
                }
            }

            for (int i = 0; i < size; i++)
            {
                int j = free[i];
                x[j] = i == blocked ? (step[i] < 0 ? lower : upper)[j] : Math.Clamp(x[j] + (length * step[i]), lower[j], upper[j]);
            }

            if (blocked < 0)
            {
                break;
            }

            Vec.Scale(gradient, 1 - length, gradient);
            gradient[(blocked + 1)..].CopyTo(gradient[blocked..]);
            free[(blocked + 1)..].CopyTo(free[blocked..]);
            _factor.Remove(blocked);
        }

        return Problem.Budget.IsRunning && Vec.IsFinite(x);
    }

    private static void RemoveComponent(ReadOnlySpan<double> normal, Span<double> x)
    {
        if (Vec.Dot(normal, normal) is var square and > 0)
        {
            Vec.AddScaled(x, -Vec.Dot(normal, x) / square, normal, x);
        }
    }
}
