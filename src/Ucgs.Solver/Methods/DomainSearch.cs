using Ucgs.Certification;

namespace Ucgs.Methods;

/// <summary>
/// Finds a point of the set with a finite value and slope, when the start has none. Most domains hold the set's middle or
/// its positive points, so it looks for those. A domain that is small beside the set is looked for along rays.
/// </summary>
internal sealed class DomainSearch(Workspace workspace, Problem problem, Certificate certificate, Iterates iterates)
{
    private const int MostRounds = 512, Rays = 6, HalvingsOfRay = 64;

    private readonly Block _home = workspace.Doubles(problem.Dimension), _mean = workspace.Doubles(problem.Dimension);
    private readonly Block _direction = workspace.Doubles(problem.Dimension), _vertex = workspace.Doubles(problem.Dimension);
    private readonly Point _candidate = problem.NewPoint(workspace);
    private ulong _noise;
    private long _count;

    /// <summary>Begins the iterates again inside the domain, or else ends the solve.</summary>
    public void MoveInside()
    {
        iterates.Probe.X.CopyTo(_home);
        _noise = 1;
        bool found = TryNearestToOrigin();
        found = found || TryReflecting();
        found = found || TryPositivePoints();
        found = found || TryFollowingHints();
        found = found || TryMeanOfExtremes(signs: [-1]);
        found = found || TryMeanOfExtremes(signs: [-1, 1]);
        found = found || TryRandomRays();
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
        problem.Project(_direction, _home);
        return Try(_home);
    }

    // Heads for the positive points of the set. An entry that a projection leaves at 0 or below is pushed harder each time.
    private bool TryReflecting()
    {
        double size = Vec.MaxAbsolute(_home) is var largest and > 0 ? largest : 1;
        _home.Span.CopyTo(_mean);
        _vertex.Span.Fill(size / 1024);
        for (int round = 0; round < MostRounds && problem.Set.CanProject && problem.Budget.IsRunning && Vec.Min(_mean) <= 0; round++)
        {
            for (int i = 0; i < _mean.Length; i++)
            {
                _vertex[i] = _mean[i] > 0 ? _vertex[i] / 3 : 2 * (_vertex[i] - _mean[i]);
                _direction[i] = _mean[i] + Math.Min(_vertex[i], 1e15 * size);
            }

            problem.Project(_direction, _mean);
            if ((int.IsPow2(round + 1) || Vec.Min(_mean) > 0) && Try(_mean))
            {
                return true;
            }
        }

        return false;
    }

    // Among rows of mixed units a projection pays no heed to the small variables, but the set itself can.
    private bool TryPositivePoints()
    {
        for (double share = 0.25; share > Ulp && problem.Set.Positives is { } set && problem.Budget.Allows(); share /= 16)
        {
            if (set.TryFindPositive(share, _vertex))
            {
                return Try(_vertex);
            }
        }

        return false;
    }

    // The objective names a direction in which its domain lies. Averaging the answers is the perceptron's rule.
    private bool TryFollowingHints()
    {
        BeginMean();
        for (int round = 0; round < MostRounds && problem.Objective.Domain is { } domain; round++)
        {
            if (Try(_mean))
            {
                return TryRayTo(_mean) || Try(_mean);
            }

            _direction.Span.Clear();
            domain.PointInward(iterates.Probe.X, iterates.Probe.Image, _direction);
            if (Vec.IsZero(_direction) || problem.Budget.HasEnded)
            {
                return false;
            }

            AddVertex();
        }

        return false;
    }

    // The mean of all variables' greatest values, or of both extremes. It is tried whenever their number has doubled.
    private bool TryMeanOfExtremes(ReadOnlySpan<double> signs)
    {
        BeginMean();
        _count = 0;
        foreach (double sign in signs)
        {
            _direction.Span.Fill(sign);
            AddVertex();
            if (TryRayTo(_mean))
            {
                return true;
            }
        }

        for (long next = 0; next < (long)signs.Length * problem.Dimension && problem.Budget.IsRunning; next++)
        {
            _direction.Span.Clear();
            _direction[(int)(next / signs.Length)] = signs[(int)(next % signs.Length)];
            AddVertex();
            if (long.IsPow2(_count) && Try(_mean))
            {
                return true;
            }
        }

        return TryRayTo(_mean);
    }

    // With no projection to find the point nearest to 0, the middle of the set is the best home for the rays.
    private bool TryRandomRays()
    {
        if (!problem.Set.CanProject)
        {
            _mean.Span.CopyTo(_home);
        }

        for (int round = 0; round < MostRounds && problem.Budget.IsRunning; round++)
        {
            foreach (ref double entry in _direction.Span)
            {
                _noise = (_noise * 6364136223846793005) + 1442695040888963407;
                entry = (long)_noise / (double)long.MaxValue;
            }

            AddVertex();
            if ((round < Rays && TryRayTo(_vertex)) || (int.IsPow2(round + 1) && TryRayTo(_mean)))
            {
                return true;
            }
        }

        return false;
    }

    // Halves the way from home to a point while the values are infinite or still falling, and tries the best.
    private bool TryRayTo(ReadOnlySpan<double> end)
    {
        (double least, int best) = (double.PositiveInfinity, 0);
        for (int halvings = 0; halvings <= HalvingsOfRay && problem.Budget.IsRunning; halvings++)
        {
            Vec.Blend(_home, end, Math.ScaleB(0.75, -halvings), _candidate.X);
            problem.Lift(_candidate);
            problem.Evaluate(_candidate);
            if (_candidate.Value < least)
            {
                (least, best) = (_candidate.Value, halvings);
            }
            else if (double.IsFinite(least))
            {
                break;
            }
        }

        // Values that fall all the way lead to home itself, whose slope is infinite.
        Vec.Blend(_home, end, Math.ScaleB(0.75, best == HalvingsOfRay ? 0 : -best), _candidate.X);
        return double.IsFinite(least) && Try(_candidate.X);
    }

    private void BeginMean()
    {
        _home.Span.CopyTo(_mean);
        _count = 1;
    }

    private void AddVertex()
    {
        // An oracle that takes only gradients most often takes only costs that are not negative.
        if (problem.Laziness is { IsStrict: true })
        {
            Vec.Shift(_direction, 2 * Vec.MaxAbsolute(_direction), _direction);
        }

        problem.Minimize(_direction, 0, _mean, _vertex);
        Vec.Blend(_mean, _vertex, 1.0 / ++_count, _mean);
    }

    private bool Try(ReadOnlySpan<double> point) =>
        problem.Budget.Allows() && certificate.Feasibility.Admits(point) && iterates.TryBegin(point);
}
