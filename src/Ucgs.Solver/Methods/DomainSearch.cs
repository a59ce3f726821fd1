using Ucgs.Certification;

namespace Ucgs.Methods;

/// <summary>
/// Finds a point of the set with a finite value and slope, when the start has none. Domains tend to hold the set's
/// middle, so it averages ever more vertices. A domain that is small beside the set is looked for near that mean.
/// </summary>
internal sealed class DomainSearch(Workspace workspace, Problem problem, Iterates iterates)
{
    private const int RandomVertices = 512, Rays = 8, HalvingsOfRay = 56;

    private readonly Block _mean = workspace.Doubles(problem.Dimension), _vertex = workspace.Doubles(problem.Dimension);
    private readonly Block _direction = workspace.Doubles(problem.Dimension), _candidate = workspace.Doubles(problem.Dimension);
    private ulong _noise;
    private long _count;

    /// <summary>Begins the iterates again inside the domain, or else ends the solve.</summary>
    public void MoveInside()
    {
        iterates.Probe.X.CopyTo(_mean);
        (_count, _noise) = (1, 1);
        bool found = TryNearestToOrigin();
        found = found || TryFollowingHints();
        found = found || TryAlongRays();
        found = found || TryMeanOfExtremes();
        found = found || TryAlongRays();
        if (!found)
        {
            problem.Budget.Stop(SolveStatus.NonFiniteValue);
        }
    }

    // On a simplex this is the middle, and in a wide set it is where the values are moderate.
    private bool TryNearestToOrigin()
    {
        if (!problem.Set.CanProject || !problem.Budget.Allows())
        {
            return false;
        }

        _direction.Span.Clear();
        problem.Project(_direction, _mean);
        return Try(_mean);
    }

    // The objective names a direction in which its domain lies. Averaging the answers is the perceptron's rule.
    private bool TryFollowingHints()
    {
        for (int round = 0; round < RandomVertices && problem.Objective.Domain is { } domain; round++)
        {
            _direction.Span.Clear();
            domain.PointInward(iterates.Probe.X, iterates.Probe.Image, _direction);
            if (Vec.IsZero(_direction) || problem.Budget.HasEnded)
            {
                return false;
            }

            AddVertex();
            if (Try(_mean))
            {
                return true;
            }
        }

        return false;
    }

    // Each variable's two extremes, and then vertices at random. The mean is tried whenever their number has doubled.
    private bool TryMeanOfExtremes()
    {
        long extremes = 2L * problem.Dimension;
        for (long next = 0; next < extremes + RandomVertices && problem.Budget.IsRunning; next++)
        {
            Aim(next < extremes ? (int)(next / 2) : -1, next % 2 == 0 ? -1 : 1);
            AddVertex();
            if ((long.IsPow2(next + 1) || next + 1 == extremes) && Try(_mean))
            {
                return true;
            }
        }

        return Try(_mean);
    }

    // From the mean towards a vertex, halving the step. The first rays raise or lower all variables at once.
    private bool TryAlongRays()
    {
        for (int ray = 0; ray < Rays && problem.Budget.IsRunning; ray++)
        {
            Aim(axis: -1, sign: 1);
            if (ray < 2)
            {
                _direction.Span.Fill(ray == 0 ? -1 : 1);
            }

            Ask();
            for (int halvings = 1; halvings <= HalvingsOfRay; halvings++)
            {
                Vec.Blend(_mean, _vertex, Math.ScaleB(1, -halvings), _candidate);
                if (Try(_candidate))
                {
                    return true;
                }
            }
        }

        return false;
    }

    // Along an axis, or at random for none.
    private void Aim(int axis, double sign)
    {
        for (int i = 0; i < _direction.Length; i++)
        {
            _noise = (_noise * 6364136223846793005) + 1442695040888963407;
            _direction[i] = axis < 0 ? (long)_noise / (double)long.MaxValue : i == axis ? sign : 0;
        }
    }

    private void Ask()
    {
        // An oracle that takes only gradients most often takes only costs that are not negative.
        if (problem.Laziness is { IsStrict: true })
        {
            Vec.Shift(_direction, Vec.MaxAbsolute(_direction), _direction);
        }

        problem.Minimize(_direction, 0, _mean, _vertex);
    }

    private void AddVertex()
    {
        Ask();
        Vec.Blend(_mean, _vertex, 1.0 / ++_count, _mean);
    }

    private bool Try(ReadOnlySpan<double> point) => problem.Budget.Allows() && iterates.TryBegin(point);
}
