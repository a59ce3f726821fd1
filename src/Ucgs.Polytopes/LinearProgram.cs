namespace Ucgs.Polytopes;

/// <summary>
/// Linear minimisation by iterative refinement. GLOP's tolerances are absolute, so one solve sees nothing that is far
/// smaller than the box or the largest cost. Each further solve finds a correction to the point and the multipliers,
/// with what is still wrong magnified to about 1.
/// </summary>
internal sealed class LinearProgram : IDisposable
{
    private const int Rounds = 16;

    // Shares of a row's terms: the violation that an answer aims for, and the most that it may have.
    private const double Aim = 1.0 / (1L << 45), Allowed = 16 * Region.Rounding;

    // What is this small after magnification has escaped GLOP's tolerances.
    private const double Unseen = 1e-5;

    // Each setback moves on to the next. Give is the share of its terms by which each row is relaxed.
    private static readonly (double Tolerance, double Give, bool Rescale)[] Attempts =
    [
        (1e-13, 0, false), (1e-11, Aim / 16, false), (1e-10, Aim, false), (1e-9, 8 * Aim, true),
        (1e-9, Region.Rounding, false), (1e-8, 8 * Region.Rounding, false), (1e-7, 8 * Region.Rounding, true),
    ];

    private readonly Region _region;
    private readonly Glop _glop;
    private readonly Multipliers _multipliers;
    private readonly double[] _anchor, _trial, _step, _dualStep, _excesses, _sizes;
    private readonly double _wholeZoom, _leastGive;
    private double _zoom, _dualZoom, _give;

    /// <summary>Sets the program up.</summary>
    /// <param name="region">Where to search. Its bounds are finite.</param>
    /// <param name="box">The same rows, with the finite bounds over which errors are proved.</param>
    /// <param name="anchor">A point of the region, up to rounding.</param>
    public LinearProgram(Region region, Region box, double[] anchor)
    {
        (int n, int m) = (region.Dimension, region.Rows.Length);
        (_region, _anchor, _multipliers, _glop) = (region, anchor, new Multipliers(box), new Glop(region.Rows, n));
        (Point, _trial, _step) = (new double[n], new double[n], new double[n]);
        (_dualStep, _excesses, _sizes) = (new double[m], new double[m], new double[m]);
        _wholeZoom = ZoomFor(region.Lower.Zip(region.Upper, Region.Reach).Max());
        double violation = region.Violation(anchor);
        _leastGive = violation > Aim ? 2 * violation : 0;
    }

    /// <summary>The latest answer. It keeps the bounds exactly, and each row up to the rounding of its terms.</summary>
    public double[] Point { get; }

    /// <summary>The multipliers that the latest solve ended with.</summary>
    public Multipliers Multipliers => _multipliers;

    public long Iterations => _glop.Iterations;

    /// <summary>Finds <see cref="Point"/> for costs of at most about 1, and returns its proven error.</summary>
    public double Minimize(double[] costs, double tolerance = 0, Budget? budget = null)
    {
        double error = Begin(costs);
        int attempt = 0;
        for (int round = 0; round < Rounds && attempt < Attempts.Length && budget?.Allows() != false; round++)
        {
            if (!TryCorrect(costs, attempt, budget))
            {
                SetBack(ref attempt);
                continue;
            }

            double violation = _region.Violation(_trial), trialError = _multipliers.Error(_trial);
            double enough = Math.Max(tolerance, RoundingOfValue(costs));
            bool done = violation <= Aim + _give && trialError <= enough;
            error = Math.Min(error, _multipliers.Error(Point));
            bool cheaper = IsCheaper(costs);
            if (done || (violation <= Allowed && (cheaper || trialError <= error)))
            {
                _trial.CopyTo(Point, 0);
                error = cheaper ? Math.Min(error, trialError) : trialError;
            }

            if (done || !TryMagnify(enough / (costs.Length + _sizes.Length), ref attempt))
            {
                break;
            }
        }

        return error;
    }

    public void ForgetBasis() => _glop.ForgetBasis();

    public void Dispose() => _glop.Dispose();

    private static double ZoomFor(double size) => size > 0 ? Math.ScaleB(1, -Math.Max(Math.ILogB(size), -900)) : 1;

    // The anchor with no multipliers is an answer, however poor, so a call may stop at any time.
    private double Begin(double[] costs)
    {
        _anchor.CopyTo(Point, 0);
        _multipliers.Clear(costs);
        Array.Clear(_trial);
        (_zoom, _dualZoom) = (_wholeZoom, 1);
        MeasureRows(sizesAt: _anchor);
        return _multipliers.Error(Point);
    }

    private void SetBack(ref int attempt)
    {
        _dualZoom = 1;
        if (++attempt > 1)
        {
            _glop.ForgetBasis();
        }
    }

    private bool TryCorrect(double[] costs, int attempt, Budget? budget)
    {
        (double tolerance, double give, bool rescale) = Attempts[attempt];
        _give = Math.Max(give, _leastGive);
        PoseCorrection();
        bool magnified = _zoom != _wholeZoom || _dualZoom != 1;

        // The dual method mends a basis that is optimal but for its violations, though it cycles on magnified costs.
        // It also gives a retry another path.
        bool dual = _dualZoom == 1 && (_zoom != _wholeZoom ? !rescale : attempt % 2 == 1);
        var settings = new Glop.Settings(magnified ? Math.Max(tolerance, 1e-10) : tolerance, rescale, dual);
        if (!_glop.TryMinimize(settings, budget, _step, _dualStep))
        {
            return false;
        }

        for (int j = 0; j < _trial.Length; j++)
        {
            _trial[j] = Corrected(j, noise: (magnified ? 2 : 32) * Aim * _region.Floors[j]);
        }

        _multipliers.Add(_dualStep, _dualZoom, costs);
        MeasureRows(sizesAt: _trial);
        return true;
    }

    // For a step d with t = Ad, the cost c'd is r'd + y't.
    private void PoseCorrection()
    {
        for (int j = 0; j < _trial.Length; j++)
        {
            _glop.Pose(j, _multipliers.ReducedCost(j) * _dualZoom, StepTo(_region.Lower, j), StepTo(_region.Upper, j));
        }

        for (int i = 0; i < _sizes.Length; i++)
        {
            // A row that holds up to rounding is left as it is, or its large terms would drown those of small rows.
            double middle = _give == 0 && IsTight(i) ? 0 : -_excesses[i], give = _give * _sizes[i];
            double least = _region.Rows[i].IsEquality ? middle - give : double.NegativeInfinity;
            _glop.Pose(_trial.Length + i, _multipliers[i] * _dualZoom, least * _zoom, (middle + give) * _zoom);
        }
    }

    private double StepTo(double[] side, int j) => (side[j] - _trial[j]) * _zoom;

    private bool IsTight(int row) => Math.Abs(_excesses[row]) <= (Aim + _give) * _sizes[row];

    // Bounds and zeros are met exactly, so that a row of zeros has no violation at all.
    private double Corrected(int j, double noise)
    {
        double lower = _region.Lower[j], upper = _region.Upper[j], moved = _trial[j] + (_step[j] / _zoom);
        return _step[j] <= StepTo(_region.Lower, j) ? lower
            : _step[j] >= StepTo(_region.Upper, j) ? upper
            : Math.Clamp(Math.Abs(moved) < noise ? 0 : moved, lower, upper);
    }

    private void MeasureRows(double[] sizesAt)
    {
        for (int i = 0; i < _sizes.Length; i++)
        {
            _excesses[i] = _region.Rows[i].Excess(_trial).Value;
            _sizes[i] = _region.Rows[i].Size(sizesAt, _region.Floors);
        }
    }

    private bool IsCheaper(double[] costs)
    {
        ExactSum gain = default;
        for (int j = 0; j < costs.Length; j++)
        {
            gain.Add(costs[j], Point[j]);
            gain.Add(costs[j], -_trial[j]);
        }

        return gain.Value > gain.Error;
    }

    private double RoundingOfValue(double[] costs)
    {
        double terms = 0;
        for (int j = 0; j < costs.Length; j++)
        {
            terms += Math.Abs(costs[j]) * Math.Max(Math.Abs(_trial[j]), _region.Floors[j]);
        }

        for (int i = 0; i < _sizes.Length; i++)
        {
            terms += Math.Abs(_multipliers[i]) * _sizes[i];
        }

        return ((Aim / 16) + (2 * _give)) * terms;
    }

    // The error is a sum of rates times distances. In each term that matters, the factor that GLOP could not see is
    // the one to magnify. False if there is nothing to magnify.
    private bool TryMagnify(double negligible, ref int attempt)
    {
        double primal = 0, dual = 0;
        void Note(double rate, double distance)
        {
            (double seenRate, double seenDistance) = (rate * _dualZoom, distance * _zoom);
            if (rate * distance > negligible && Math.Min(seenRate, seenDistance) < Unseen)
            {
                primal = seenDistance < seenRate ? Math.Max(primal, distance) : primal;
                dual = seenDistance < seenRate ? dual : Math.Max(dual, rate);
            }
        }

        for (int j = 0; j < _trial.Length; j++)
        {
            Note(Math.Abs(_multipliers.ReducedCost(j)), _multipliers.Distance(j, _trial[j]));
        }

        for (int i = 0; i < _sizes.Length; i++)
        {
            if (!IsTight(i))
            {
                primal = Math.Max(primal, _region.Rows[i].Violation(_excesses[i]));
                Note(Math.Abs(_multipliers[i]), Math.Abs(_excesses[i]));
            }
        }

        if (primal * _zoom is > 0.25 and < 4)
        {
            // The same violation is back.
            attempt++;
        }

        _zoom = primal > 0 ? ZoomFor(primal) : _wholeZoom;
        _dualZoom = primal == 0 ? ZoomFor(dual) : _dualZoom;
        return primal > 0 || dual > 0;
    }
}
