namespace Ucgs.LowRank;

/// <summary>
/// The best point and the best proven bound, in the units of the <see cref="Observations"/>. Estimates only say when
/// a proof is worth its cost, and at which level. The bound rises in <see cref="Prove"/>, or else by way of σ ≤ |G|.
/// </summary>
internal sealed class CompletionCertificate(
    Observations observations, PrimalDual search, NormProof proof, Budget budget)
{
    // A gap within the first multiple of the rounding cannot shrink, and one within the second may well be stuck.
    private const double Unresolvable = 4, Doubtful = 1e4;

    // Proofs that only report progress may take this share of the work.
    private const double InterimShare = 0.2;

    private const int LongestPause = 10;

    private readonly NormEstimate _estimate = new(search.Residual);
    private readonly BlockGuess _guess = new(search.Residual);
    private DualBound _bound;
    private double _lower, _level, _reach, _proofError, _workSinceProof;
    private int _failures, _wait;

    public Factors Best { get; } = new(observations);

    public double Upper { get; private set; }

    public double Lower => Math.Min(_lower, Upper);

    public double Gap => Upper - Lower;

    /// <summary>The gap that a proof seemed able to give, at the last look.</summary>
    public double Hope => Math.Min(Gap, _reach);

    /// <summary>Estimates and proofs of σ, each of which stands for one call of the ball's oracle.</summary>
    public long OracleCalls { get; private set; }

    public bool IsClosed => Gap <= Tolerance;

    public bool IsAtResolution => Resolution > Tolerance && Hope <= Unresolvable * Resolution;

    public bool IsNearResolution => Hope <= Doubtful * Resolution;

    private double Tolerance =>
        budget.ToleranceAt(Upper * observations.Unit * observations.Unit) / observations.Unit / observations.Unit;

    private double Resolution => _bound.ValueError + _proofError;

    public void Reserve(int capacity)
    {
        proof.Reserve(capacity);
        Best.Reserve(capacity);
        _guess.Reserve(capacity);
    }

    /// <summary>Forgets the best point and every bound.</summary>
    public void Reset() => (Upper, _lower, _level, _proofError) = (double.PositiveInfinity, 0, 0, 0);

    /// <summary>Begins a call, with the bounds of the last one.</summary>
    public void Begin() =>
        (OracleCalls, _reach, _workSinceProof, _failures, _wait) = (0, double.PositiveInfinity, 0, 0, 0);

    /// <summary>Takes in the search's present point.</summary>
    public void Offer(double radius)
    {
        if (search.Value < Upper)
        {
            Upper = search.Value;
            Best.CopyFrom(search.Point, search.Terms);
        }

        _bound = new DualBound(search.Residual.Values.Span, observations.Values, radius);
        _lower = Math.Max(_lower, _bound.At(_bound.Square));
    }

    /// <summary>After a step: estimates the gap when that is due, and proves it when that pays.</summary>
    public void Review(Compute compute, int iterations)
    {
        _workSinceProof += search.Work;
        if (IsClosed || --_wait > 0 || !Look(compute))
        {
            return;
        }

        // Where the entries fall into separate groups, no subspace iteration crosses from one to another by itself.
        search.Point.Suggest(_estimate.Start);
        double least = _reach + Resolution;
        if (least <= 0.8 * Tolerance)
        {
            Prove(compute, least + (0.7 * (Tolerance - least)));
        }
        else if (least < Gap / 4 && least > 8 * Tolerance && InterimShare * _workSinceProof >= proof.Work)
        {
            Prove(compute, 1.5 * least);
        }

        // The gap seldom falls by more than a third in a step. Each failed proof doubles the pause.
        double steps = Math.Min(LongestPause, Math.Log(Math.Max(1, Hope / Math.Max(Tolerance, Resolution)), 1.5));
        _wait = Math.Max(Math.Max((int)steps, iterations / 16), (1 << Math.Min(_failures, 20)) - 1);
    }

    /// <summary>Before a solve ends short of its tolerance: proves what can be proven at the present point.</summary>
    public void Settle(Compute compute)
    {
        if (IsClosed || !Look(compute))
        {
            return;
        }

        double aim = 1.25 * (_reach + Resolution);
        while (aim < 0.9 * Gap && budget.IsRunning && !Prove(compute, aim))
        {
            aim *= 4;
        }
    }

    // Estimates σ², ever more finely until the gap that it promises is well above the estimate's own error.
    private bool Look(Compute compute)
    {
        if (!budget.Allows())
        {
            return false;
        }

        _guess.Write(compute, search.Point.Right, _estimate.Start);
        double finest = Math.Max(Tolerance, Resolution), coarseness = Math.Max(finest, Hope / 4);
        while (true)
        {
            double guess = _level > 0 ? _level : _bound.Square / observations.Columns;
            double accuracy = _bound.LevelChange(guess, coarseness) / (8 << Math.Min(2 * _failures, 20));
            _level = _estimate.Largest(budget, Math.Clamp(accuracy, 1e-14 * guess, 0.1 * guess));
            OracleCalls++;
            if (!budget.IsRunning)
            {
                return false;
            }

            _reach = Math.Max(0, Upper - _bound.At(_level));
            _proofError = _bound.At(_level) - _bound.At(_level * (1 + (2 * proof.Rounding)));
            if (coarseness <= Math.Max(finest, _reach))
            {
                return true;
            }

            coarseness = Math.Max(finest, _reach / 4);
        }
    }

    private bool Prove(Compute compute, double gap)
    {
        double level = _bound.LevelFor(Upper - gap);
        bool proven = level > _level && _level > 0 && proof.Shows(compute, budget, level, _level, search.Point.Right);
        (OracleCalls, _workSinceProof) = (OracleCalls + 1, 0);
        _failures += proven ? 0 : 1;
        _lower = proven ? Math.Max(_lower, _bound.At(level)) : _lower;
        return proven;
    }
}
