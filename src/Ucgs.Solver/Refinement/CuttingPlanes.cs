using Ucgs.Certification;

namespace Ucgs.Refinement;

/// <summary>
/// A bound from many stored tangents, for an optimum at a kink, where no single gradient is small. It plays the tangents
/// against stored feasible points as a matrix game. The tangents' weights give a cut, which the oracle turns into a
/// bound; the points' weights say where to take the next tangent. Any weights are valid, so the game's own accuracy
/// never enters the certificate.
/// </summary>
internal sealed class CuttingPlanes
{
    private const int MostStored = 256, LeastStored = 16, MostDoubles = 1 << 21, OracleCallsPerRound = 6;
    private const int FirstWait = 24, RoundsPerBurst = 16;

    private readonly Problem _problem;
    private readonly Certificate _certificate;
    private readonly Iterates _iterates;
    private readonly int _dimension;
    private readonly MatrixGame _game;
    private readonly Cut _mixture;
    private readonly Point _probe;
    private readonly Block _slopes, _offsets, _offsetErrors, _slopeSizes, _points, _scratch;
    private double _gapWhenWaitBegan;
    private int _waited, _wait, _roundsLeft;

    private CuttingPlanes(Workspace workspace, Problem problem, Certificate certificate, Iterates iterates, int capacity)
    {
        (_problem, _certificate, _iterates, _dimension) = (problem, certificate, iterates, problem.Set.Dimension);
        _game = new MatrixGame(workspace, capacity);
        (_mixture, _probe) = (new Cut(workspace, _dimension), problem.NewPoint(workspace));
        (_slopes, _points) = (workspace.Doubles((long)capacity * _dimension), workspace.Doubles((long)capacity * _dimension));
        (_offsets, _offsetErrors) = (workspace.Doubles(capacity), workspace.Doubles(capacity));
        (_slopeSizes, _scratch) = (workspace.Doubles(capacity), workspace.Doubles(capacity));
    }

    public static CuttingPlanes? IfApplicable(Workspace workspace, Problem problem, Certificate certificate, Iterates iterates)
    {
        long dimension = problem.Set.Dimension, capacity = Math.Min(Math.Min((2 * dimension) + LeastStored, MostStored), MostDoubles / (2 * dimension));
        return problem.Objective.IsSmooth || capacity < LeastStored || problem.Laziness is { IsStrict: true }
            ? null
            : new CuttingPlanes(workspace, problem, certificate, iterates, (int)capacity);
    }

    public void Reset()
    {
        _game.Clear();
        (_gapWhenWaitBegan, _waited, _wait, _roundsLeft) = (double.PositiveInfinity, 0, FirstWait, 0);
    }

    /// <summary>
    /// Called after every iteration. When the gap has failed to halve for a while, it plays a round after each iteration,
    /// for as long as the rounds gain. A burst that gains nothing lengthens the next wait.
    /// </summary>
    public void Refine()
    {
        if (_certificate.IsClosed || _problem.Budget.HasEnded || (_roundsLeft == 0 && !BeginsBurst()))
        {
            return;
        }

        double gap = _certificate.Gap;
        PlayRound();
        if (_certificate.Gap < 0.97 * gap)
        {
            (_roundsLeft, _wait) = (RoundsPerBurst, FirstWait);
        }
        else if (--_roundsLeft == 0)
        {
            _wait += _wait / 8;
        }
    }

    private bool BeginsBurst()
    {
        // A user's objective may well be smooth, and then a lazy solve's gap only pauses between its calls.
        if (_problem.Objective.IsCustom && _problem.Laziness is { IsOn: true, HasStuck: false })
        {
            return false;
        }

        if (_certificate.Gap <= _gapWhenWaitBegan / 2)
        {
            (_gapWhenWaitBegan, _waited) = (_certificate.Gap, 0);
        }

        if (++_waited <= _wait)
        {
            return false;
        }

        (_gapWhenWaitBegan, _waited, _roundsLeft) = (_certificate.Gap, 0, RoundsPerBurst);
        return true;
    }

    private void PlayRound()
    {
        if (_game.Columns == 0)
        {
            AddPoint(_certificate.Best);
        }

        AddCut(_iterates.Tangent);
        for (int call = 0; call < OracleCallsPerRound && MixCuts(); call++)
        {
            _certificate.Prove(_mixture, _certificate.Tolerance / 4);
            double gain = _game.Value - _mixture.At(_certificate.Vertex);
            if (_certificate.IsClosed || _problem.Budget.HasEnded || gain <= Math.Max(_certificate.Upper - _game.Value, _certificate.Tolerance) / 8)
            {
                break;
            }

            AddPoint(_certificate.Vertex);
        }

        ProbeTowardsMinimum();
    }

    // The model's own minimum jumps about, so the next tangent is taken halfway there from the best point.
    private void ProbeTowardsMinimum()
    {
        Span<double> weights = _scratch.Slice(0, _game.Columns);
        if (_certificate.IsClosed || !_game.TryGetColumnWeights(weights))
        {
            return;
        }

        // Blended one by one, so that no entry leaves the range of those blended.
        _certificate.Best.CopyTo(_probe.X);
        double total = 1;
        for (int i = 0; i < weights.Length; i++)
        {
            if (weights[i] > 0)
            {
                Vec.Blend(_probe.X, _points.Row(i, _dimension), weights[i] / (total += weights[i]), _probe.X);
            }
        }

        _problem.Lift(_probe);
        if (_iterates.TryLinearizeAt(_probe))
        {
            _certificate.Offer(_iterates.Probe);
            AddCut(_iterates.Tangent);
        }
    }

    private bool MixCuts()
    {
        int count = _game.Rows;
        Span<double> weights = _scratch.Slice(0, count);
        if (!_game.TryGetRowWeights(weights))
        {
            return false;
        }

        _mixture.Slope.Clear();
        DenseRows.Add(_slopes.Slice(0, count * _dimension), weights, _mixture.Slope);
        double summing = Ulp * (2 + Math.Sqrt(count));
        _mixture.Offset = Vec.Dot(weights, _offsets.Slice(0, count));
        _mixture.OffsetError = Vec.Dot(weights, _offsetErrors.Slice(0, count)) + (summing * Vec.AbsoluteDot(weights, _offsets.Slice(0, count)));
        _mixture.SlopeError = summing * Vec.Dot(weights, _slopeSizes.Slice(0, count));
        return true;
    }

    private void AddCut(Cut tangent)
    {
        if (!double.IsFinite(tangent.Offset))
        {
            return;
        }

        Span<double> payoffs = _scratch.Slice(0, _game.Columns);
        DenseRows.Dot(_points.Slice(0, payoffs.Length * _dimension), tangent.Slope, payoffs);
        Vec.Shift(payoffs, tangent.Offset, payoffs);
        if (_game.AddRow(payoffs, _problem.Budget) is var slot and >= 0)
        {
            tangent.Slope.CopyTo(_slopes.Row(slot, _dimension));
            (_offsets[slot], _offsetErrors[slot], _slopeSizes[slot]) = (tangent.Offset, tangent.OffsetError, Vec.MaxAbsolute(tangent.Slope));
        }
    }

    private void AddPoint(ReadOnlySpan<double> point)
    {
        Span<double> payoffs = _scratch.Slice(0, _game.Rows);
        DenseRows.Dot(_slopes.Slice(0, payoffs.Length * _dimension), point, payoffs);
        Vec.AddScaled(payoffs, 1, _offsets.Slice(0, payoffs.Length), payoffs);
        if (_game.AddColumn(payoffs, _problem.Budget) is var slot and >= 0)
        {
            point.CopyTo(_points.Row(slot, _dimension));
        }
    }
}
