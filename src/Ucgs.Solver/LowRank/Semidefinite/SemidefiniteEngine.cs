using Ucgs.Sets;

namespace Ucgs.LowRank;

/// <summary>
/// The loop of a semidefinite program in factors: step, now and then review, and stop with the right status.
/// </summary>
internal sealed class SemidefiniteEngine
{
    private const int LeastStall = 5000;

    // Between two reviews the search does this many times a review's work, and this share of all its work so far.
    private const double ReviewPatience = 2, ReviewShare = 0.15;

    // Before a point or a bound that cannot end the solve, it does this many times the work of that.
    private const double ReportPatience = 8;

    // The share of the tolerance that a proof aims for. The rest is for its rounding.
    private const double Aim = 0.95;

    private readonly Budget _budget = new();
    private readonly SymmetricCost _cost;
    private readonly SemidefiniteRows _rows;
    private readonly FactorSearch _search;
    private readonly Block _vector;
    private readonly int _widest;
    private Compute _compute = Compute.Managed;
    private double _work, _nextReview, _lastOffer, _lastProof, _offerWork;

    // Unproven: the value of a point near the iterate, and the gap that a proof would leave, now and at the last
    // review.
    private double _guess, _likelyGap, _lastLikelyGap;
    private double _likelyGapAtProgress, _gapAtProgress;
    private int _iterations, _lastProgress;
    private long _reviews;
    private bool _remembers, _costIsNew;

    public SemidefiniteEngine(SymmetricCost cost, SemidefiniteRows rows, int rankCapacity, int maxRank)
    {
        (_cost, _rows, _search, _vector) = (cost, rows, FactorSearch.For(cost, rows), Block.Allocate(rows.Order));
        (Point, Bound) = (new FeasibleFactor(cost, rows), new EigenvalueBound(cost, rows));

        // Some solution has a rank r with r (r + 1) / 2 ≤ rows (Barvinok; Pataki). Growth may take half of the memory.
        long bytesPerColumn = (long)sizeof(double) * rows.Order * (_search.Panels + FeasibleFactor.Panels);
        long room = Math.Min(
            GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2 / bytesPerColumn, Array.MaxLength / 2 / rows.Order);
        EnoughWidth = Panel.Padded(Math.Min(rows.Order, (int)Math.Sqrt(2.0 * rows.Count) + 2));
        _widest = Panel.Padded((int)Math.Clamp(Math.Min(room, maxRank), 1, EnoughWidth));
        int capacity = Panel.Padded(Math.Min(_widest, Math.Max(_search.FirstWidth, rankCapacity)));
        Block.RequireBytes(bytesPerColumn * capacity);
        Reserve(capacity);
    }

    public FeasibleFactor Point { get; }

    public EigenvalueBound Bound { get; }

    private int EnoughWidth { get; }

    private double Gap => Point.Value - Bound.Value;

    // In the cost's unit. Before there is a point, the search's guess stands in for its value.
    private double Tolerance => _budget.ToleranceAt(_cost.Unit * (Point.Width > 0 ? Point.Value : _guess)) / _cost.Unit;

    public void UpdateCost(ReadOnlySpan<double> values)
    {
        double unit = _cost.Unit;
        _cost.Load(values);
        Vec.Scale(_search.Multipliers, Math.Min(unit / _cost.Unit, 2), _search.Multipliers);
        Bound.Reset();
        _costIsNew = true;
    }

    public SolveResult Solve(
        Compute compute, bool resume, in SolveLimits limits, IterationObserver? observer, CancellationToken token)
    {
        _budget.Begin(limits, token);
        _budget.NoteScale(_cost.Unit * _rows.Trace.Most);
        Start(compute, resume && _remembers);
        Judge(stopRequested: false);
        while (_budget.Allows())
        {
            _search.Step(compute);
            (_iterations, _work) = (_iterations + 1, _work + _search.StepWork);
            if (_work >= _nextReview && _search.IsAtPause)
            {
                Review();
            }

            Judge(stopRequested: _budget.IsRunning && observer?.Invoke(Describe()) == ObserverAction.Stop);
        }

        _remembers = _budget.Status is not (SolveStatus.NonFiniteValue or SolveStatus.Infeasible);
        return Finish();
    }

    private void Start(Compute compute, bool warm)
    {
        (_compute, _remembers, _iterations, _reviews, _lastProgress) = (compute, false, 0, 0, 0);
        (_work, _lastOffer, _lastProof, _guess) = (0, 0, 0, 0);
        _likelyGap = _likelyGapAtProgress = _gapAtProgress = _lastLikelyGap = double.PositiveInfinity;
        if (!warm)
        {
            _search.Reset(compute, Math.Min(_search.FirstWidth, _widest));
            Point.Clear();
            Bound.Reset();
        }
        else if (_costIsNew)
        {
            _search.Restart(compute);
            Point.Revalue(compute);
        }

        (_costIsNew, _nextReview, _offerWork) = (false, 8 * _search.StepWork, 16 * _search.StepWork);
        if (Point.Width == 0 && _rows.OnlyFixDiagonal)
        {
            Offer(allowance: 0);
        }
    }

    /// <summary>Guesses the gap, and spends on a point, a proof or more columns where that promises to pay.</summary>
    private void Review()
    {
        Assessment state = Examine();
        double hope = Math.Max(Bound.Hope, Bound.Value);
        _likelyGap = Math.Abs(_guess - hope) + (0.1 * state.Doubt);
        bool isNear = _likelyGap <= Aim * Tolerance && !(Point.Value - hope <= Aim * Tolerance);
        if (_work - _lastOffer >= (isNear ? 1 : ReportPatience) * _offerWork || _rows.OnlyFixDiagonal)
        {
            Offer(allowance: isNear ? _work : _work / ReportPatience);
        }

        Prove();
        _nextReview = _work + Math.Max(ReviewPatience * Bound.GuessWork, ReviewShare * _work);
        if (Point.Width == 0 && Bound.Hope > 2 * _cost.Norm * _rows.Trace.Most)
        {
            SeekConflict();
        }
        else if (!(Gap <= Tolerance))
        {
            WidenIfStuck(state.Residual);
        }
    }

    private Assessment Examine()
    {
        _reviews++;
        Assessment state = _search.Assess(_compute);
        _guess = state.Value;
        Bound.Examine(_search.Multipliers, Tolerance);
        if (!double.IsFinite(_guess * _cost.Unit))
        {
            _budget.Stop(SolveStatus.NonFiniteValue);
        }

        return state;
    }

    private void Offer(double allowance)
    {
        // Noise may cost a share of the gap that is in sight.
        double price = 0.2 * Math.Max(Tolerance, Math.Min(_likelyGap, Math.Abs(_guess - Bound.Value)));
        double blur = _rows.OnlyFixDiagonal ? 0 : Math.Min(price / Bound.MeanEigenvalue, 0.01 * _rows.Trace.Most);
        Point.Offer(_compute, _search, blur, allowance, _budget);
        (_lastOffer, _offerWork) = (_work, Point.Work);
    }

    private void Prove()
    {
        double enough = Point.Value - (Aim * Tolerance);
        if (Bound.Hope > enough && !(Gap <= Tolerance))
        {
            Bound.TryProve(_compute, enough, _budget);
            _lastProof = _work;
        }
        else if (_work - _lastProof >= ReportPatience * Bound.ProofWork && 4 * _likelyGap < _guess - Bound.Value)
        {
            Bound.ProveNearHope(_compute, Tolerance, attempts: 1, _budget);
            _lastProof = _work;
        }
    }

    // No matrix of the set costs as much as the multipliers seem to prove. If they prove ⟨0, X⟩ > 0, there is none.
    private void SeekConflict()
    {
        double resolution = Bound.Hope / 8;
        Bound.Reset(withCost: false);
        Bound.Examine(_search.Multipliers, resolution, withCost: false);
        if (Bound.Hope > 0)
        {
            Bound.TryProve(_compute, Bound.Hope / 2, _budget);
        }

        if (Bound.Value > 0)
        {
            _budget.Stop(SolveStatus.Infeasible);
        }

        // That bound was for no cost, so it stays only as the proof of this status.
        if (_budget.Status != SolveStatus.Infeasible)
        {
            Bound.Reset();
        }
    }

    // V is nearly stationary, yet S has a negative eigenvalue that does not shrink: V lacks that direction.
    private void WidenIfStuck(double residual)
    {
        bool isStuck = -Bound.Eigenvalue > 10 * residual && _likelyGap > 0.7 * _lastLikelyGap;
        if (_search.Width < _widest && (isStuck || _search.IsBlocked) && _search.HasFullRank(_compute))
        {
            int width = Math.Min(_widest, Panel.Padded(_search.Width + (_search.Width / 2)));
            if (width > _search.Capacity)
            {
                Reserve(width);
            }

            Bound.FindVector(_vector);
            _search.Widen(_compute, width, _vector);
            (_lastProgress, _lastLikelyGap) = (_iterations, double.PositiveInfinity);
            return;
        }

        _lastLikelyGap = _likelyGap;
    }

    /// <summary>The stopping test. Convergence is looked at before any limit.</summary>
    private void Judge(bool stopRequested)
    {
        SolveStatus limit = IsStalled() ? SolveStatus.Stalled
            : stopRequested ? SolveStatus.Stopped
            : _iterations >= _budget.MaxIterations ? SolveStatus.IterationLimit
            : SolveStatus.NotSolved;
        if (limit is SolveStatus.Stalled or SolveStatus.IterationLimit && _budget.IsRunning && !(Gap <= Tolerance))
        {
            Examine();
            Offer(allowance: double.PositiveInfinity);
            Bound.ProveNearHope(_compute, Tolerance, attempts: 8, _budget);
        }

        if (limit == SolveStatus.Stalled && Gap <= 64 * Bound.Rounding)
        {
            _budget.NoteRounding(Gap * _cost.Unit);
            limit = SolveStatus.PrecisionLimit;
        }

        // Where the set has no interior, the violation that a point may keep can be worth more than the tolerance.
        _budget.Stop(Gap < -Tolerance ? SolveStatus.PrecisionLimit : Gap <= Tolerance ? SolveStatus.Converged : limit);
    }

    // The guessed gap is lost in rounding, or has not shrunk by a tenth in three times the iterations that it took to
    // get there.
    private bool IsStalled()
    {
        if (_likelyGap < 0.9 * _likelyGapAtProgress || Gap < 0.9 * _gapAtProgress)
        {
            (_lastProgress, _gapAtProgress) = (_iterations, Gap);
            _likelyGapAtProgress = Math.Min(_likelyGap, _likelyGapAtProgress);
        }

        return (_likelyGap < Bound.Rounding / 4 && Bound.Rounding > (1 - Aim) * Tolerance)
            || _iterations - _lastProgress > Math.Max(LeastStall, 3L * _lastProgress);
    }

    private string StallCause() =>
        _search.Width == _widest && _widest < EnoughWidth
            ? "The solution may need a higher rank than maxRank, or the memory, allows."
        : Point.Width == 0 ? "No matrix that satisfies the rows was found, and no proof that there is none."
        : "The search converges too slowly, as it can when the rows leave the set no interior.";

    private void Reserve(int capacity)
    {
        _search.Reserve(capacity);
        Point.Reserve(capacity);
    }

    // The rows forgive a little, so a point can cost slightly less than the bound.
    private double LowerBound() => _cost.Unit * Math.Min(Bound.Value, Point.Value);

    private SolveResult Finish() => new()
    {
        Status = _budget.Status,
        Value = Point.Width > 0 ? _cost.Unit * Point.Value : double.NaN,
        LowerBound = _budget.Status == SolveStatus.Infeasible ? double.PositiveInfinity : LowerBound(),
        Iterations = _iterations,
        GradientEvaluations = _iterations,
        LinearOptimizations = _reviews,
        StallCause = _budget.Status == SolveStatus.Stalled ? StallCause() : null,
        Tolerance = _cost.Unit * Tolerance,
        Elapsed = _budget.Elapsed,
    };

    private Iteration Describe() => new()
    {
        Number = _iterations,
        Value = _cost.Unit * Point.Value,
        LowerBound = LowerBound(),
        Tolerance = _cost.Unit * Tolerance,
        GradientEvaluations = _iterations,
        LinearOptimizations = _reviews,
        Elapsed = _budget.Elapsed,
        IterateValue = _cost.Unit * (_reviews > 0 ? _guess : Point.Value),
    };
}
