namespace Ucgs.Methods;

/// <summary>
/// The best feasible point and the best proven lower bound. Every bound of every method passes through
/// <see cref="Prove"/>, which takes off the oracle's error and an allowance for rounding.
/// </summary>
internal sealed class Certificate(Workspace workspace, Problem problem)
{
    // An objective can lose digits that we cannot see, to cancellation or to single precision. Answers that contradict
    // convexity by up to this share of the largest terms met are put down to such noise; beyond it they are inconsistent.
    private const double UnseenRounding = 1e-6;

    private readonly Block _best = workspace.Doubles(problem.Set.Dimension), _vertex = workspace.Doubles(problem.Set.Dimension);
    private double _lower, _known, _largestTerm, _valueError, _vertexError, _oracleError, _noise, _valueErrorAtNoise;
    private bool _valueIsDirect;

    public ReadOnlySpan<double> Best => _best;

    /// <summary>The oracle's answer for the latest bound.</summary>
    public ReadOnlySpan<double> Vertex => _vertex;

    public double Upper { get; private set; }

    /// <summary>The best bound, less any noise that the answers have shown. A bound above the value is such noise.</summary>
    public double Lower => Math.Max(Math.Min(_known, Upper), Math.Min(_lower, Upper) - Math.Max(Noise, _lower - Upper));

    /// <summary>The largest contradiction seen that passed as noise, scaled down if the values have since shrunk.</summary>
    public double Noise => _valueError >= _valueErrorAtNoise ? _noise : _noise * (_valueError / _valueErrorAtNoise);

    public double Gap => Upper - Lower;

    /// <summary>ε, as it stands.</summary>
    public double Tolerance => problem.Budget.ToleranceAt(Upper);

    public bool IsClosed => Gap <= Tolerance;

    /// <summary>The allowance for rounding in a bound at the present point.</summary>
    public double Resolution => _valueError + _vertexError;

    /// <summary>Whether the rounding of the values alone keeps the gap open. That of a bound can still shrink with the gradient.</summary>
    public bool IsAtResolution => _lower - Upper > Tolerance || (Resolution + Noise > Tolerance && Gap <= 4 * (_valueError + Noise));

    /// <summary>Whether the gap is small enough for rounding or the oracle's error to explain a lack of progress.</summary>
    public bool IsNearResolution => Gap <= (1e4 * (Resolution + Noise)) + (2 * _oracleError);

    /// <summary>The squared distance from the best point to the farthest vertex seen: an estimate of D².</summary>
    public double ReachSquared { get; set; }

    /// <summary>Starts from one feasible point, and no bound but the objective's own.</summary>
    public void Reset(ReadOnlySpan<double> start)
    {
        start.CopyTo(_best);
        start.CopyTo(_vertex);
        (Upper, _lower, _known, _valueIsDirect) = (double.NaN, double.NegativeInfinity, problem.Objective.KnownLowerBound, true);
        (_largestTerm, _valueError, _vertexError, _oracleError, _noise, _valueErrorAtNoise) = (0, 0, 0, 0, 0, 0);
    }

    /// <summary>Keeps an evaluated feasible point if it is the best so far.</summary>
    public bool Offer(Point point)
    {
        if (point.Value < Upper || double.IsNaN(Upper))
        {
            point.X.CopyTo(_best);
            (Upper, _valueIsDirect) = (point.Value, point.Drift == 0);
        }

        return BoundsHold();
    }

    /// <summary>Checks a new tangent against the best point. A wrong gradient shows here long before it spoils a bound.</summary>
    public bool Examine(Cut tangent)
    {
        _valueError = tangent.OffsetError;
        double size = Math.Abs(Upper) + Vec.AbsoluteDot(tangent.Slope, _best);
        _largestTerm = Math.Max(_largestTerm, size);
        return Holds(tangent.At(_best) - Upper - (Cut.Rounding * size));
    }

    /// <summary>Judges something that convexity makes at most 0: as rounding, as noise, or as the end of the solve.</summary>
    public bool Holds(double violation)
    {
        if (!(violation > 16 * _valueError))
        {
            return true;
        }

        if (violation > Noise)
        {
            (_noise, _valueErrorAtNoise) = (violation, _valueError);
        }

        return violation <= (Tolerance / 4) + (UnseenRounding * _largestTerm) || problem.Budget.Stop(SolveStatus.InconsistentOracle);
    }

    /// <summary>Minimises a cut over the set, and keeps the bound that this proves.</summary>
    public bool Prove(Cut cut, double tolerance, out double bound)
    {
        bound = double.NegativeInfinity;
        if (!problem.Minimize(cut.Slope, tolerance, _best, _vertex, out _oracleError))
        {
            // A resumed solve takes the vertex for a feasible point, and it may be half written.
            Best.CopyTo(_vertex);
            return false;
        }

        double reached = NoteVertex(cut), size = Vec.AbsoluteDot(cut.Slope, _vertex);
        if (!double.IsFinite(size))
        {
            return problem.Budget.Stop(SolveStatus.PrecisionLimit);
        }

        _vertexError = Cut.Rounding * size;
        _largestTerm = Math.Max(_largestTerm, size);
        double averagingError = cut.SlopeError == 0 ? 0 : cut.SlopeError * (Vec.SumAbsolute(_vertex) + Vec.SumAbsolute(_best));
        bound = reached - _oracleError - _vertexError - cut.OffsetError - averagingError;

        // No feasible point may beat the oracle's answer by more than the error that it admitted.
        if (!Holds(bound - cut.At(_best)))
        {
            return false;
        }

        _lower = bound > _lower ? bound : _lower;
        return BoundsHold();
    }

    /// <summary>Proves a cut's bound only if it may be worth the oracle call. <paramref name="witness"/> is any feasible point.</summary>
    public bool ProveIfPromising(Cut cut, ReadOnlySpan<double> witness)
    {
        if (IsClosed || Math.Min(cut.At(witness), cut.At(_vertex)) <= Math.Max(_lower, _known))
        {
            return true;
        }

        double tolerance = Tolerance / 4;
        if (problem.TryEstimate(cut.Slope, double.IsFinite(Gap) ? Math.Max(tolerance, Gap / 64) : tolerance, _vertex))
        {
            // A proof costs far more than an estimate, so it must close the gap or most of it.
            double hope = Upper - NoteVertex(cut);
            if (hope > Tolerance && hope > Gap / 4)
            {
                return true;
            }

            tolerance = Math.Max(tolerance, hope / 8);
        }

        return Prove(cut, tolerance, out _);
    }

    /// <summary>Replaces a best value that came from a blended image by one computed from the point itself.</summary>
    public bool Confirm(Point scratch)
    {
        if (_valueIsDirect)
        {
            return true;
        }

        Best.CopyTo(scratch.X);
        if (!problem.Lift(scratch, evenIfStopped: true) || !problem.Evaluate(scratch, evenIfStopped: true))
        {
            return false;
        }

        (Upper, _valueIsDirect) = (scratch.Value, true);
        return BoundsHold();
    }

    private bool BoundsHold() => Holds(Math.Max(_lower, _known) - Upper);

    private double NoteVertex(Cut cut)
    {
        ReachSquared = Math.Max(ReachSquared, Vec.DistanceSquared(_vertex, _best));
        return cut.At(_vertex);
    }
}
