namespace Ucgs.Certification;

/// <summary>
/// The best feasible point and the best proven lower bound. Every bound of every method passes through
/// <see cref="Admit"/>, after the oracle's error and an allowance for rounding have been taken off.
/// </summary>
internal sealed class Certificate(Workspace workspace, Problem problem)
{
    // Multiples of the rounding allowance: a gap within the first cannot shrink, a contradiction within the second means
    // nothing, and a gap within the third may well be stuck.
    private const double Unresolvable = 4, Meaningless = 16, Doubtful = 1e4;

    // A proof costs far more than an estimate, so the estimate must promise to close this share of the gap.
    // A user's lazy oracle is taken to be dearer still.
    private const double Promise = 1 / 4.0, LazyPromise = 1 / 16.0;

    private readonly Block _best = workspace.Doubles(problem.Dimension), _vertex = workspace.Doubles(problem.Dimension);
    private readonly Point _witness = problem.NewPoint(workspace);
    // The best bound, the best that rests on no reach, and the objective's own.
    private double _proven, _absolute, _known;
    private double _vertexError, _forgiven;
    private bool _valueIsDirect;

    public ReadOnlySpan<double> Best => _best;

    /// <summary>The oracle's answer for the latest bound.</summary>
    public ReadOnlySpan<double> Vertex => _vertex;

    public FeasibilityCheck Feasibility { get; } = new(workspace, problem);

    /// <summary>For a set of constraints, the multipliers of the best bound.</summary>
    public MultiplierRecord? Multipliers { get; } = problem.Set.Program is { } program ? new(workspace, problem, program) : null;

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

    /// <summary>Whether <see cref="Lower"/> holds only within the solver's own reach.</summary>
    public bool RestsOnReach => _proven > Math.Max(_absolute, _known);

    public double Gap => Upper - Lower;

    /// <summary>ε, as it stands.</summary>
    public double Tolerance => problem.Budget.ToleranceAt(Upper);

    public bool IsClosed => Gap <= Tolerance;

    public double Noise => problem.Gauge.Noise;

    /// <summary>The error that the oracle admitted for the latest bound.</summary>
    public double OracleError { get; private set; }

    /// <summary>The allowance for rounding and noise in a bound from the latest tangent.</summary>
    public double Resolution => ValueError + _vertexError + Noise;

    /// <summary>Whether the error of the values alone keeps the gap open. That of a bound can still shrink with the gradient.</summary>
    public bool IsAtResolution => _proven - Upper > Tolerance || (Resolution > Tolerance && Gap <= Unresolvable * (ValueError + Noise));

    /// <summary>Whether the gap is small enough for rounding to explain a lack of progress.</summary>
    public bool IsNearResolution => Gap <= Doubtful * Resolution;

    /// <summary>The same for the values' rounding alone. That of a far vertex says nothing of the best point.</summary>
    public bool IsNearValueResolution => Gap <= Doubtful * (ValueError + Noise);

    /// <summary>The squared distance from the best point to the farthest vertex seen: an estimate of D².</summary>
    public double ReachSquared { get; private set; }

    private double ValueError => problem.Gauge.ValueError + _forgiven;

    /// <summary>Starts from one feasible point, and no bound but the objective's own.</summary>
    public void Reset(ReadOnlySpan<double> start, bool sameSet)
    {
        start.CopyTo(_best);
        start.CopyTo(_vertex);
        (Upper, _proven, _known, _valueIsDirect) = (double.NaN, double.NegativeInfinity, problem.Objective.KnownLowerBound, true);
        (_absolute, _known) = (_proven, problem.Defect?.Begin() == true ? _proven : _known);
        (_vertexError, _forgiven, OracleError, ReachSquared) = (0, 0, 0, sameSet ? ReachSquared : 0);
        Feasibility.Reset();
        Multipliers?.Clear();
    }

    /// <summary>Keeps an evaluated point if it is the best so far, and feasible.</summary>
    public void Offer(Point point)
    {
        if (double.IsNaN(Upper) || (point.Value < Upper && Feasibility.Passes(point.X, ReachSquared)))
        {
            point.X.CopyTo(_best);
            (Upper, _valueIsDirect) = (point.Value, point.Drift == 0);
            if (problem.Enclosure?.Follow(_best) == true)
            {
                _proven = _absolute;
                ProveKnown();
            }
        }

        JudgeBounds();
    }

    /// <summary>Admits the objective's own bound where that must first pay for what its proof of convexity forgave.</summary>
    public void ProveKnown()
    {
        if (problem.Defect is { Exists: true } defect && double.IsFinite(problem.Objective.KnownLowerBound) && !double.IsNaN(Upper))
        {
            Admit(problem.Objective.KnownLowerBound - defect.Charge(_best, fromZero: true, Tolerance), defect.UsedReach);
        }
    }

    /// <summary>Drops a bound that rests on a reach, if the gap is closed without it.</summary>
    public void PreferAbsolute() => _proven = Upper - Math.Max(_absolute, _known) + Noise <= Tolerance ? _absolute : _proven;

    /// <summary>Checks a new tangent against the best point. A wrong gradient shows here long before it spoils a bound.</summary>
    public void Examine(Cut tangent)
    {
        problem.Gauge.ValueError = tangent.OffsetError;
        JudgeBelow(tangent, _best, Upper);
    }

    /// <summary>
    /// Looks for evidence where a solve saw none, because its start passed as optimal. A negated gradient or a maximising
    /// oracle makes the worst vertex look best; the opposite vertex gives them away.
    /// </summary>
    public void CrossExamine(Cut tangent)
    {
        Vec.Scale(tangent.Slope, -1, _vertex);
        double error = problem.Minimize(_vertex, Tolerance / 4, _best, _witness.X);
        Best.CopyTo(_vertex);
        problem.Lift(_witness);
        problem.Evaluate(_witness);
        JudgeBelow(tangent, _witness.X, _witness.Value);
        Judge(tangent.At(_best) - tangent.At(_witness.X) - error);
        Offer(_witness);
    }

    /// <summary>Judges something that convexity makes at most 0: as rounding, as noise to take off the bound, or as the end of the solve.</summary>
    public void Judge(double violation)
    {
        if (!(violation > Math.Max(Meaningless * ValueError, Noise)) || problem.Budget.HasEnded)
        {
            return;
        }

        if (violation > Tolerance / 4 && !problem.IsProven && !problem.Gauge.Explains(violation))
        {
            problem.Budget.Stop(SolveStatus.InconsistentOracle);
            return;
        }

        (_proven, _absolute) = (_proven - (violation - Noise), _absolute - (violation - Noise));
        problem.Gauge.Record(violation);
    }

    /// <summary>Minimises a cut over the set, and keeps and returns the bound that this proves.</summary>
    public double Prove(Cut cut, double tolerance)
    {
        OracleError = problem.Minimize(cut.Slope, tolerance, _best, _vertex);
        if (problem.Budget.HasEnded)
        {
            // A resumed solve takes the vertex for a feasible point, and it may be half written.
            Best.CopyTo(_vertex);
            return double.NegativeInfinity;
        }

        double reached = NoteVertex(cut);
        _vertexError = Cut.Rounding * Vec.AbsoluteDot(cut.Slope, _vertex);
        if (!double.IsFinite(_vertexError))
        {
            _vertexError = 0;
            return double.NegativeInfinity;
        }

        double averagingError = cut.SlopeError == 0 ? 0 : cut.SlopeError * (Vec.SumAbsolute(_vertex) + Vec.SumAbsolute(_best));
        double bound = reached - OracleError - _vertexError - averagingError - cut.OffsetError - Noise;
        _forgiven = problem.Defect is { Exists: true } defect ? defect.Charge(_best, fromZero: false, Tolerance) : 0;
        if (Admit(bound - _forgiven, problem.Enclosure is { Confines: true } || (_forgiven > 0 && problem.Defect!.UsedReach)))
        {
            Multipliers?.Keep(Multipliers.Own, cut.Slope, withCosts: false);
        }

        // No feasible point may beat the oracle's answer by more than the error that it admitted.
        Judge(bound - cut.At(_best));
        return bound;
    }

    /// <summary>
    /// Proves a tangent's bound from the multipliers in a view's splitting, with no oracle call, and with the objective's
    /// curvature if that is proven. <paramref name="withCosts"/> says that the slope given lacks the view's costs.
    /// </summary>
    public void ProveByMultipliers(ProgramView view, Cut tangent, ReadOnlySpan<double> slope, Point at, bool withCosts)
    {
        if (problem.Budget.HasEnded || !double.IsFinite(tangent.Offset))
        {
            return;
        }

        bool best = TryBound(view, slope, at, at.Value - tangent.OffsetError - Noise, withCosts);
        if (!IsClosed && view.Gap.Forgiven > Tolerance / 4 && problem.Defect!.TrySharpen())
        {
            best |= TryBound(view, slope, at, at.Value - tangent.OffsetError - Noise, withCosts);
        }

        if (best)
        {
            Multipliers?.Keep(view, slope, withCosts);
        }
    }

    /// <summary>Proves the bound that a tangent and the objective's curvature give with no set at all.</summary>
    public void ProveByCurvature(Cut tangent, Point at)
    {
        if (problem.Budget.IsRunning && double.IsFinite(tangent.Offset) && problem.StrongConvexity is { Holds: true } convexity)
        {
            tangent.Slope.CopyTo(_witness.X);
            double fall = convexity.Measure(_witness.X) + (Cut.Rounding * Vec.AbsoluteDot(tangent.Slope, convexity.Spread));
            if (Admit(at.Value - (fall * fall / 2) - tangent.OffsetError - Noise, withinReach: false))
            {
                Multipliers?.Clear();
            }
        }
    }

    /// <summary>Proves a cut's bound only if it may be worth the oracle call. <paramref name="witness"/> is any feasible point.</summary>
    public void ProveIfPromising(Cut cut, ReadOnlySpan<double> witness)
    {
        if (IsClosed || Math.Min(cut.At(witness), cut.At(_vertex)) <= Math.Max(_proven, _known))
        {
            return;
        }

        double tolerance = Tolerance / 4;
        if (problem.TryEstimate(cut.Slope, double.IsFinite(Gap) ? Math.Max(tolerance, Gap / 64) : tolerance, _vertex))
        {
            double hope = Upper - NoteVertex(cut);
            double enough = problem.IsLazy
                ? Math.Max(Tolerance / 2, (problem.Set.IsCustom ? LazyPromise : Promise) * Gap)
                : Math.Max(Tolerance, Promise * Gap);
            if (hope > enough && problem.Laziness is not { IsOn: true, IsOverdue: true })
            {
                return;
            }

            tolerance = Math.Max(tolerance, hope / 8);
        }

        Prove(cut, tolerance);
    }

    /// <summary>Whether the gap is no more than the rounding of a tangent's change across the set.</summary>
    public bool IsRoundingOf(Cut tangent) => Gap <= Meaningless * Cut.Rounding
        * (Multipliers?.Own.Gap.Variation(tangent.Slope, problem.ProvenConvexity) ?? Vec.AbsoluteDot(tangent.Slope, _vertex));

    /// <summary>Returns the best point with an image and a value computed from the point itself, even past the deadline.</summary>
    public Point EvaluateBest()
    {
        Best.CopyTo(_witness.X);
        problem.Lift(_witness, evenIfStopped: true);
        problem.Evaluate(_witness, evenIfStopped: true);
        return _witness;
    }

    /// <summary>Replaces a best value that came from a blended image by a direct one.</summary>
    public void Confirm()
    {
        if (!_valueIsDirect && EvaluateBest().Value is var value and not double.NaN)
        {
            (Upper, _valueIsDirect) = (value, true);
            JudgeBounds();
        }
    }

    // The reach stands in only once neither the constraints nor the curvature can close the gap.
    private bool TryBound(ProgramView view, ReadOnlySpan<double> slope, Point at, double value, bool withCosts)
    {
        view.Gap.Enough = Tolerance / 2;
        view.Gap.Defects = problem.ProvenConvexity is null && problem.Defect is { Exists: true } defect ? defect.Diagonal : default;
        bool best = Admit(value - view.Gap.Measure(slope, at.X, problem.ProvenConvexity, withCosts), problem.Enclosure is { Confines: true });
        if (!IsClosed && problem.StrongConvexity is not { Holds: true, CanStrengthen: true }
            && problem.Enclosure is { Reach.IsEmpty: false } enclosure)
        {
            best |= Admit(value - view.Gap.Within(slope, enclosure.Reach), withinReach: true);
        }

        (_vertexError, OracleError, _forgiven) = (view.Gap.Rounding, 0, double.IsFinite(view.Gap.Forgiven) ? view.Gap.Forgiven : 0);
        return best;
    }

    // The one door for bounds. True if this one is the best so far.
    private bool Admit(double bound, bool withinReach)
    {
        bool best = bound > _proven;
        (_proven, _absolute) = (best ? bound : _proven, !withinReach && bound > _absolute ? bound : _absolute);
        JudgeBounds();
        return best && bound > _known;
    }

    private void JudgeBounds() => Judge(Math.Max(_proven, _known) - Upper);

    private void JudgeBelow(Cut tangent, ReadOnlySpan<double> point, double value) =>
        Judge(tangent.At(point) - value - (Meaningless * Cut.Rounding * (Math.Abs(value) + Vec.AbsoluteDot(tangent.Slope, point))));

    private double NoteVertex(Cut cut)
    {
        ReachSquared = Math.Max(ReachSquared, problem.Norm.DistanceSquared(_vertex, _best));
        return cut.At(_vertex);
    }
}
