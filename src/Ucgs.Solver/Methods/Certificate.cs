namespace Ucgs.Methods;

/// <summary>
/// The best feasible point and the best proven lower bound. Every bound of every method passes through
/// <see cref="Prove"/>, which takes off the oracle's error and an allowance for rounding. False means that the solve has ended.
/// </summary>
internal sealed class Certificate(Workspace workspace, Problem problem)
{
    // Multiples of the rounding allowance: a gap within the first cannot shrink, a contradiction within the second means
    // nothing, and a gap within the third may well be stuck.
    private const double Unresolvable = 4, Meaningless = 16, Doubtful = 1e4;

    private readonly Block _best = workspace.Doubles(problem.Set.Dimension), _vertex = workspace.Doubles(problem.Set.Dimension);
    private double _proven, _known, _vertexError, _oracleError;
    private bool _valueIsDirect;

    public ReadOnlySpan<double> Best => _best;

    /// <summary>The oracle's answer for the latest bound.</summary>
    public ReadOnlySpan<double> Vertex => _vertex;

    public double Upper { get; private set; }

    /// <summary>The best bound. It stays below the value by any noise seen, and one that rises above the value is such noise.</summary>
    public double Lower
    {
        get
        {
            double margin = Math.Max(Noise, _proven - Upper);
            return Math.Max(Math.Min(_known, Upper), Math.Min(_proven, Upper - margin));
        }
    }

    public double Gap => Upper - Lower;

    /// <summary>ε, as it stands.</summary>
    public double Tolerance => problem.Budget.ToleranceAt(Upper);

    public bool IsClosed => Gap <= Tolerance;

    public double Noise => problem.Gauge.Noise;

    /// <summary>The allowance for rounding and noise in a bound at the present point.</summary>
    public double Resolution => ValueError + _vertexError + Noise;

    /// <summary>Whether the error of the values alone keeps the gap open. That of a bound can still shrink with the gradient.</summary>
    public bool IsAtResolution => _proven - Upper > Tolerance || (Resolution > Tolerance && Gap <= Unresolvable * (ValueError + Noise));

    /// <summary>Whether the gap is small enough for rounding or the oracle's error to explain a lack of progress.</summary>
    public bool IsNearResolution => Gap <= (Doubtful * Resolution) + (2 * _oracleError);

    /// <summary>The squared distance from the best point to the farthest vertex seen: an estimate of D².</summary>
    public double ReachSquared { get; private set; }

    private double ValueError => problem.Gauge.ValueError;

    /// <summary>Starts from one feasible point, and no bound but the objective's own.</summary>
    public void Reset(ReadOnlySpan<double> start, bool sameSet)
    {
        start.CopyTo(_best);
        start.CopyTo(_vertex);
        (Upper, _proven, _known, _valueIsDirect) = (double.NaN, double.NegativeInfinity, problem.Objective.KnownLowerBound, true);
        (_vertexError, _oracleError, ReachSquared) = (0, 0, sameSet ? ReachSquared : 0);
    }

    /// <summary>Keeps an evaluated feasible point if it is the best so far.</summary>
    public bool Offer(Point point)
    {
        if (point.Value < Upper || double.IsNaN(Upper))
        {
            point.X.CopyTo(_best);
            (Upper, _valueIsDirect) = (point.Value, point.Drift == 0);
        }

        return JudgeBounds();
    }

    /// <summary>Checks a new tangent against the best point. A wrong gradient shows here long before it spoils a bound.</summary>
    public bool Examine(Cut tangent)
    {
        problem.Gauge.ValueError = tangent.OffsetError;
        return JudgeBelow(tangent, _best, Upper);
    }

    /// <summary>
    /// Looks for evidence where a solve saw none, because its start passed as optimal. A negated gradient or a maximising
    /// oracle makes the worst vertex look best; the opposite vertex gives them away.
    /// </summary>
    public bool CrossExamine(Cut tangent, Point opposite, Span<double> scratch)
    {
        Vec.Scale(tangent.Slope, -1, scratch);
        return problem.Minimize(scratch, Tolerance / 4, _best, opposite.X, out double error) && problem.Lift(opposite) && problem.Evaluate(opposite)
            && JudgeBelow(tangent, opposite.X, opposite.Value) && Judge(tangent.At(_best) - tangent.At(opposite.X) - error) && Offer(opposite);
    }

    /// <summary>Judges something that convexity makes at most 0: as rounding, as noise to take off the bound, or as the end of the solve.</summary>
    public bool Judge(double violation)
    {
        if (!(violation > Math.Max(Meaningless * ValueError, Noise)))
        {
            return true;
        }

        if (violation > Tolerance / 4 && !problem.Gauge.Explains(violation))
        {
            return problem.Budget.Stop(SolveStatus.InconsistentOracle);
        }

        _proven -= violation - Noise;
        problem.Gauge.Record(violation);
        return true;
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

        double reached = NoteVertex(cut);
        _vertexError = Cut.Rounding * Vec.AbsoluteDot(cut.Slope, _vertex);
        if (!double.IsFinite(_vertexError))
        {
            return problem.Budget.Stop(SolveStatus.PrecisionLimit);
        }

        double averagingError = cut.SlopeError == 0 ? 0 : cut.SlopeError * (Vec.SumAbsolute(_vertex) + Vec.SumAbsolute(_best));
        bound = reached - _oracleError - _vertexError - cut.OffsetError - averagingError - Noise;
        _proven = bound > _proven ? bound : _proven;

        // No feasible point may beat the oracle's answer by more than the error that it admitted.
        return Judge(bound - cut.At(_best)) && JudgeBounds();
    }

    /// <summary>Proves a cut's bound only if it may be worth the oracle call. <paramref name="witness"/> is any feasible point.</summary>
    public bool ProveIfPromising(Cut cut, ReadOnlySpan<double> witness)
    {
        if (IsClosed || Math.Min(cut.At(witness), cut.At(_vertex)) <= Math.Max(_proven, _known))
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

    /// <summary>Writes the best point with an image and a value computed from the point itself, even past the deadline.</summary>
    public bool EvaluateBest(Point destination)
    {
        Best.CopyTo(destination.X);
        return problem.Lift(destination, evenIfStopped: true) && problem.Evaluate(destination, evenIfStopped: true);
    }

    /// <summary>Replaces a best value that came from a blended image by a direct one.</summary>
    public bool Confirm(Point scratch)
    {
        if (_valueIsDirect)
        {
            return true;
        }

        if (!EvaluateBest(scratch))
        {
            return false;
        }

        (Upper, _valueIsDirect) = (scratch.Value, true);
        return JudgeBounds();
    }

    private bool JudgeBounds() => Judge(Math.Max(_proven, _known) - Upper);

    private bool JudgeBelow(Cut tangent, ReadOnlySpan<double> point, double value) =>
        Judge(tangent.At(point) - value - (Meaningless * Cut.Rounding * (Math.Abs(value) + Vec.AbsoluteDot(tangent.Slope, point))));

    private double NoteVertex(Cut cut)
    {
        ReachSquared = Math.Max(ReachSquared, Vec.DistanceSquared(_vertex, _best));
        return cut.At(_vertex);
    }
}
