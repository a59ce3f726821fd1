namespace Ucgs.LowRank;

/// <summary>The loop of a completion in factors: step, review, report, and stop with the right status.</summary>
internal sealed class CompletionEngine
{
    // The gap swings, so a lull is taken for a stall far sooner when rounding or a cap on the rank explains it.
    private const int LeastExplainedStall = 200, LeastStall = 5000;

    // For each vector of the block, the numbers kept along a row, a column and the block itself, with some to spare.
    private const int PerRow = 4, PerColumn = 7, PerVector = 26;

    private readonly Budget _budget = new();
    private readonly Observations _observations;
    private readonly PrimalDual _search;
    private readonly NormProof _proof;
    private readonly CompletionCertificate _certificate;
    private readonly int _maxRank, _widest;
    private double _radius = double.NaN, _hopeAtLastProgress;
    private int _iterations, _lastProgress;

    public CompletionEngine(Observations observations, int rankCapacity, int maxRank, bool mayFactor)
    {
        (_observations, _maxRank, _search) = (observations, maxRank, new PrimalDual(observations, maxRank));
        _proof = mayFactor && NormProof.TriangleFits(observations)
            ? new CholeskyProof(_search.Residual, observations.LongestLines())
            : new TraceProof(_search.Residual, observations.LongestLines());
        _certificate = new CompletionCertificate(observations, _search, _proof, _budget);

        int width = _search.WidthToHold(rankCapacity);
        Block.RequireBytes(BytesAt(width));
        Reserve(width);

        // Growth may take half of the memory, which leaves room for the buffers that it replaces.
        long room = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2;
        _widest = width;
        while (_widest < _search.WidthFor(maxRank) && Fits(_widest + Panel.Group, room))
        {
            _widest += Panel.Group;
        }
    }

    public Factors Best => _certificate.Best;

    private bool LacksRank => _search.Terms >= _maxRank;

    private bool LacksMemory => _search.NextWidth > _widest;

    private bool IsValueFinite => double.IsFinite(Unscaled(_certificate.Upper));

    public SolveResult Solve(
        Compute compute, double radius, bool resume, in SolveLimits limits, IterationObserver? observer,
        CancellationToken token)
    {
        _budget.Begin(limits, token);
        _budget.NoteScale(Unscaled(Vec.Dot(_observations.Values, _observations.Values) / 2));
        (_iterations, _lastProgress, _hopeAtLastProgress) = (0, 0, double.PositiveInfinity);

        // In these units a radius this large holds M itself, so a larger one changes nothing.
        Start(compute, Math.Min(radius / _observations.Unit, 1e30), resume);
        Judge(compute, stopRequested: false);
        while (_budget.Allows())
        {
            Step(compute);
            _certificate.Offer(_radius);
            _certificate.Review(compute, _iterations);
            Judge(compute, stopRequested: observer is not null && observer(Describe()) == ObserverAction.Stop);
        }

        return Finish();
    }

    private void Start(Compute compute, double radius, bool resume)
    {
        if (!resume || double.IsNaN(_radius))
        {
            _search.Reset();
            _certificate.Reset();
        }
        else if (radius != _radius)
        {
            _search.Repair(compute, radius);
            _certificate.Reset();
        }

        _radius = radius;
        _certificate.Begin();
        _certificate.Offer(radius);
    }

    private void Step(Compute compute)
    {
        int width = Math.Min(_search.NextWidth, _widest);
        if (width > _search.Point.Capacity)
        {
            Reserve(Math.Min(Panel.Padded(width + (width / 2)), _widest));
        }

        _search.Advance(compute, _radius, width);
        _iterations++;
    }

    /// <summary>The stopping test. Convergence is looked at before any limit.</summary>
    private void Judge(Compute compute, bool stopRequested)
    {
        if (!IsValueFinite)
        {
            _budget.Stop(SolveStatus.NonFiniteValue);
            return;
        }

        SolveStatus limit = FindLimit(stopRequested);
        if (limit is not (SolveStatus.NotSolved or SolveStatus.Stopped))
        {
            _certificate.Settle(compute);
        }

        if (limit == SolveStatus.PrecisionLimit)
        {
            _budget.NoteRounding(Unscaled(_certificate.Gap));
        }

        if (_certificate.IsClosed)
        {
            _budget.Stop(SolveStatus.Converged);
        }
        else if (limit != SolveStatus.NotSolved)
        {
            _budget.Stop(limit);
        }
    }

    private SolveStatus FindLimit(bool stopRequested)
    {
        bool stalled = IsStalled();
        return _certificate.IsAtResolution || (stalled && _certificate.IsNearResolution) ? SolveStatus.PrecisionLimit
            : stalled ? SolveStatus.Stalled
            : stopRequested ? SolveStatus.Stopped
            : _iterations >= _budget.MaxIterations ? SolveStatus.IterationLimit
            : SolveStatus.NotSolved;
    }

    private string StallCause() =>
        LacksRank ? "The solution needs a higher rank than maxRank allows."
        : LacksMemory ? "The solution needs a higher rank than fits in memory."
        : "The search converges too slowly, as it can at a radius that only just fits every entry.";

    // The gap has not shrunk by a hundredth in as many iterations as it took to get there.
    private bool IsStalled()
    {
        if (_certificate.Hope < 0.99 * _hopeAtLastProgress)
        {
            (_lastProgress, _hopeAtLastProgress) = (_iterations, _certificate.Hope);
        }

        bool isExplained = _certificate.IsNearResolution || LacksRank || LacksMemory;
        return _iterations - _lastProgress > Math.Max(isExplained ? LeastExplainedStall : LeastStall, _lastProgress);
    }

    private void Reserve(int capacity)
    {
        _certificate.Reserve(capacity);
        _search.Reserve(capacity);
    }

    private long BytesAt(long width) => sizeof(double) * width
        * (((long)PerRow * _observations.Rows) + ((long)PerColumn * _observations.Columns) + (PerVector * width));

    private bool Fits(long width, long room) =>
        BytesAt(width) <= room
        && (width + (2 * Panel.Group)) * Math.Max(_observations.Rows, 2 * width) < Array.MaxLength;

    private double Unscaled(double value) => value * _observations.Unit * _observations.Unit;

    private SolveResult Finish() => new()
    {
        Status = _budget.Status,
        Value = Unscaled(_certificate.Upper),
        LowerBound = IsValueFinite ? Unscaled(_certificate.Lower) : double.NegativeInfinity,
        Iterations = _iterations,
        GradientEvaluations = _iterations + 1,
        LinearOptimizations = _certificate.OracleCalls,
        Projections = _iterations,
        StallCause = _budget.Status == SolveStatus.Stalled ? StallCause() : null,
        Tolerance = _budget.ToleranceAt(Unscaled(_certificate.Upper)),
        Elapsed = _budget.Elapsed,
    };

    private Iteration Describe() => new()
    {
        Number = _iterations,
        Value = Unscaled(_certificate.Upper),
        LowerBound = Unscaled(_certificate.Lower),
        Tolerance = _budget.ToleranceAt(Unscaled(_certificate.Upper)),
        GradientEvaluations = _iterations + 1,
        LinearOptimizations = _certificate.OracleCalls,
        Elapsed = _budget.Elapsed,
        IterateValue = Unscaled(_search.Value),
        Step = new StepParameters(1, 1 / _search.Step, 0),
    };
}
