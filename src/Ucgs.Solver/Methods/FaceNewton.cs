using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Methods;

/// <summary>
/// A Newton step on the face of the set where the last projection landed: exact for a quadratic once that face is right.
/// It only fixes variables at their bounds; the outer loop frees them. Its result is one more candidate point, so the
/// certificate owes it nothing. It runs when the outer loop has done as much work as the step will cost.
/// </summary>
internal sealed class FaceNewton
{
    private const int MostVariables = 1024, MostDampings = 4;

    // Keeps a singular Hessian's factor finite. A step along its null space then runs to a bound.
    private const double LeastPivot = 1e-13;

    private readonly Problem _problem;
    private readonly Certificate _certificate;
    private readonly Iterates _iterates;
    private readonly Face _face;
    private readonly Curvature _curvature;
    private readonly UpdatableCholesky _factor;
    private readonly Block _gradient, _step, _normal;
    private readonly int[] _free;
    private double _work, _workAtFailure, _patience, _lastUpper;

    private FaceNewton(Workspace workspace, Problem problem, Certificate certificate, Iterates iterates)
    {
        (_problem, _certificate, _iterates) = (problem, certificate, iterates);
        int dimension = problem.Set.Dimension, capacity = Math.Min(dimension, MostVariables);
        _face = new Face(workspace.Doubles(dimension), workspace.Doubles(dimension), workspace.Doubles(dimension));
        _curvature = new Curvature(workspace, dimension, capacity, problem.Budget);
        _factor = new UpdatableCholesky(workspace, capacity);
        (_gradient, _step, _normal) = (workspace.Doubles(capacity), workspace.Doubles(capacity), workspace.Doubles(capacity));
        _free = workspace.Integers(capacity);
    }

    // In multiply-adds, like every cost here. Counting work and not time keeps solves repeatable.
    private double TrialCost => _problem.Objective.GradientCost + (100.0 * _problem.Set.Dimension) + 2000;

    public static FaceNewton? IfApplicable(Workspace workspace, Problem problem, Certificate certificate, Iterates iterates) =>
        problem.Objective.HasCurvature && problem.Set.FaceEqualities <= 1 ? new FaceNewton(workspace, problem, certificate, iterates) : null;

    /// <summary>A warm solve is likely on the right face already, so it inherits the work that paid for the last step.</summary>
    public void Reset(bool warm) => (_work, _workAtFailure, _patience, _lastUpper) = (warm ? _work - _workAtFailure : 0, 0, 1, _certificate.Upper);

    public void NoteTrial() => _work += TrialCost;

    public bool Refine()
    {
        double upper = _certificate.Upper, gap = _certificate.Gap, outerGain = _lastUpper - upper;
        _lastUpper = upper;
        int size = _certificate.IsClosed ? 0 : CountFreeVariables();
        double cost = _problem.Objective.CurvatureCost(size) + ((double)size * size * ((size / 3.0) + 100));
        if (size == 0 || size > _free.Length || _patience * cost > _work - _workAtFailure || !ListFreeVariables(size))
        {
            return true;
        }

        if (!TakeStep(size))
        {
            return false;
        }

        _lastUpper = _certificate.Upper;
        bool paidOff = _certificate.Gap <= gap / 2 || (upper - _lastUpper) * TrialCost > outerGain * (cost + TrialCost);
        (_workAtFailure, _patience) = paidOff ? (_workAtFailure, 1) : (_work, 2 * _patience);
        return true;
    }

    private int CountFreeVariables()
    {
        _problem.Set.DescribeFace(_iterates.Center.X, _face);
        return Vec.CountInside(_iterates.Center.X, _face.Lower, _face.Upper);
    }

    // False if the face is a single point.
    [MethodImpl(Hot)]
    private bool ListFreeVariables(int size)
    {
        ReadOnlySpan<double> x = _iterates.Center.X, lower = _face.Lower, upper = _face.Upper;
        for (int i = 0, found = 0; found < size; i++)
        {
            if (lower[i] < x[i] && x[i] < upper[i])
            {
                _free[found++] = i;
            }
        }

        return size > 1 || _face.Normal[_free[0]] == 0;
    }

    private bool TakeStep(int size)
    {
        Point origin = _iterates.Probe, candidate = _iterates.NextAverage;
        if (!_iterates.Linearize(stepWeight: 1) || !_certificate.Offer(origin) || !Factor(size))
        {
            return _problem.Budget.IsRunning;
        }

        origin.X.CopyTo(candidate.X);
        if (!Descend(size, candidate.X) || !MakeFeasible(candidate) || !_problem.Lift(candidate))
        {
            return _problem.Budget.IsRunning;
        }

        // Away from a quadratic the full step can be too long.
        double noise = 4 * _iterates.Tangent.OffsetError;
        for (int dampings = 0; _problem.Evaluate(candidate) && candidate.Value > origin.Value + noise && dampings < MostDampings; dampings++)
        {
            candidate.Blend(candidate, origin, 0.75);
        }

        if (!_problem.Budget.IsRunning || candidate.Value > _certificate.Upper + noise)
        {
            return _problem.Budget.IsRunning;
        }

        origin.CopyFrom(candidate);
        if (!_certificate.Offer(origin) || !_iterates.LinearizeProbe())
        {
            return false;
        }

        _iterates.RestartAtProbe();
        return _certificate.ProveIfPromising(_iterates.Tangent, origin.X);
    }

    private bool Factor(int size)
    {
        Span<double> hessian = _factor.Reset(size);
        hessian.Clear();
        _curvature.Select(_free.AsSpan(0, size));
        _problem.Objective.AddCurvature(_iterates.Probe.Image, 1, _curvature, hessian);
        double largest = 0;
        for (int i = 0; i < size; i++)
        {
            largest = Math.Max(largest, hessian[i * (size + 1)]);
            _gradient[i] = _iterates.Tangent.Slope[_free[i]];
        }

        bool factored = largest is > 0 and < double.PositiveInfinity;
        for (int i = 0; i < size; i++)
        {
            hessian[i * (size + 1)] += LeastPivot * (hessian[i * (size + 1)] + (LeastPivot * largest));
        }

        for (int first = 0; first < size && factored; first += Cholesky.Panel)
        {
            factored = _problem.Budget.Allows() && Cholesky.FactorPanel(size, first, LeastPivot * LeastPivot * largest, hessian);
        }

        return factored;
    }

    // Moves towards the model's minimum on the face. A variable that meets a bound stays there, and the rest go on.
    [MethodImpl(Hot)]
    private bool Descend(int size, Span<double> x)
    {
        ReadOnlySpan<double> lower = _face.Lower, upper = _face.Upper;
        for (; size > 0 && _problem.Budget.Allows(); size--)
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

        return _problem.Budget.IsRunning && Vec.IsFinite(x);
    }

    private static void RemoveComponent(ReadOnlySpan<double> normal, Span<double> x)
    {
        if (Vec.Dot(normal, normal) is var square and > 0)
        {
            Vec.AddScaled(x, -Vec.Dot(normal, x) / square, normal, x);
        }
    }

    // A face says nothing of the constraints that were slack on it.
    private bool MakeFeasible(Point candidate)
    {
        if (_problem.Set.ContainsCore(candidate.X, Cut.Rounding))
        {
            return true;
        }

        Span<double> outside = _iterates.NextCenter.X;
        candidate.X.CopyTo(outside);
        return _problem.Project(outside, candidate.X);
    }
}
