namespace Ucgs.Conic;

/// <summary>Runs the <see cref="InteriorPoint"/> method to a verdict, and takes from it only what has been checked.</summary>
internal sealed class InteriorSolver : IProgramSolver
{
    /// <summary>The violation that its points may show, relative to a row's terms.</summary>
    public const double Feasibility = 2e-11;

    // What they show as a rule.
    private const double Exact = 2e-13;

    private const int MostSteps = 200, Patience = 4, MostRounds = 8, MostTurns = 8;

    // By how much a round of purification must divide the violation to earn another.
    private const double FacePace = 10, InteriorPace = 2;

    // A run that decides nothing is tried once more, from this many times farther inside.
    private const double Bolder = 300, Wider = 1000, Far = 1e5;

    private readonly VariableSplitting _splitting;
    private readonly IQuadratic? _owner;
    private readonly DiagonalModel _flat;
    private readonly Embedding _embedding;
    private readonly InteriorPoint _method;
    private readonly Purification _pure;
    private readonly Certificates _certificates;
    private readonly DualGap _gap;
    private readonly Block _pieces, _kept, _origin, _point, _move, _gradient, _reach, _units;

    // The least proven gap of a point so far, or NaN, and the gap that would do there.
    private double _least, _wanted;
    private bool _isBeyondRounding;

    // The model whose solution the purification still holds, if any.
    private (IQuadratic? Model, int Slots) _face;

    /// <param name="workspace">Its buffers.</param>
    /// <param name="splitting">The constraints.</param>
    /// <param name="pattern">Their analysis, with the couplings.</param>
    /// <param name="owner">The one model that the couplings describe. Any other must be diagonal.</param>
    /// <param name="couplings">That model's terms.</param>
    public InteriorSolver(Workspace workspace, VariableSplitting splitting, KktPattern pattern, IQuadratic? owner, Coupling[] couplings)
    {
        (int n, Constraints constraints) = (splitting.Dimension, splitting.Constraints);
        (_splitting, _owner, _flat, _gap) = (splitting, owner, new DiagonalModel(workspace, n, 0), new DualGap(workspace, splitting));
        _embedding = new Embedding(workspace, splitting, pattern, couplings);
        _method = new InteriorPoint(workspace, _embedding);
        _pure = new Purification(workspace, _embedding, _method);
        _certificates = new Certificates(workspace, splitting, _embedding, _pure);
        (_pieces, _kept, _reach) = (workspace.Doubles(constraints.Variables), workspace.Doubles(constraints.Rows), workspace.Doubles(n));
        (_origin, _point, _move, _gradient) = (workspace.Doubles(n), workspace.Doubles(n), workspace.Doubles(n), workspace.Doubles(n));
        _units = workspace.Doubles(n);
        Cost = 20 * (pattern.Factor.Work + (30.0 * pattern.Columns.Length) + (300.0 * pattern.Order));
    }

    /// <summary>Roughly the multiply-adds of a whole run.</summary>
    public double Cost { get; }

    /// <summary>The steps since it was built.</summary>
    public long Steps { get; private set; }

    /// <summary>The typical size of each variable in the last program.</summary>
    public ReadOnlySpan<double> Units => _units;

    /// <summary>The typical size of a term of its objective.</summary>
    public double Worth { get; private set; }

    public ReadOnlySpan<double> Ray => _certificates.Ray;

    private Constraints Constraints => _splitting.Constraints;

    public Verdict Solve(in ProgramGoal goal, ReadOnlySpan<double> slope, Span<double> x)
    {
        x.CopyTo(_origin);
        (_least, _wanted) = (double.NaN, 0);
        Verdict verdict = goal.IsWarm && _face.Model == goal.Model && TryLastFace(goal, slope, x) ? Verdict.Optimal : Run(goal, Variant.Given, slope, x);
        if (verdict == Verdict.Optimal && Constraints.Cones is [] && !Vec.IsZero(goal.Model.Diagonal))
        {
            _pure.SettleFace();
            _face = (goal.Model, _embedding.Barrier.Count);
        }

        if (FallsShort(goal, verdict) && MayHaveRay(goal) && Run(goal, Variant.Recession, slope, default) == Verdict.Unbounded)
        {
            verdict = Verdict.Unbounded;
        }

        verdict = FallsShort(goal, verdict) ? Run(goal, Variant.Given, slope, x, Bolder) : verdict;
        if (verdict is Verdict.Undecided or Verdict.Unbounded)
        {
            // A ray says nothing of a set that is empty.
            Verdict found = FindPoint(x, goal.Budget);
            return found == Verdict.Feasible && verdict == Verdict.Unbounded ? verdict : found;
        }

        // Far out, a tolerance that follows the rows' terms can swallow a conflict.
        Vec.Divide(x, _units, _move);
        if (verdict == Verdict.Infeasible || (Vec.MaxAbsolute(_move) > Far && Search(Variant.Feasibility, _move, goal.Budget) == Verdict.Infeasible))
        {
            _origin.Span.CopyTo(x);
            return Refute(goal.Budget);
        }

        _kept.Span.CopyTo(_splitting.Multipliers);
        return verdict;
    }

    /// <summary>Finds any point, or a Farkas vector.</summary>
    public Verdict FindPoint(Span<double> x, Budget? budget)
    {
        Verdict verdict = Search(Variant.Feasibility, x, budget);
        verdict = verdict == Verdict.Undecided ? Search(Variant.Feasibility, x, budget, Bolder) : verdict;
        if (verdict == Verdict.Infeasible)
        {
            return Refute(budget);
        }

        verdict = verdict == Verdict.Undecided ? Search(Variant.Elastic, x, budget) : verdict;
        _splitting.ForgetMultipliers();
        (verdict == Verdict.Infeasible ? _certificates.FarkasVector : default).CopyTo(_splitting.Multipliers);
        return verdict;
    }

    /// <summary>Finds <see cref="Units"/> and <see cref="Worth"/> for a program that another method has solved.</summary>
    public void Equilibrate(IQuadratic model, ReadOnlySpan<double> slope)
    {
        _origin.Span.Clear();
        Load(new ProgramGoal(model), Variant.Given, slope);
    }

    private bool MayHaveRay(in ProgramGoal goal) => goal is { Enclosed: false, Convexity: null } && !Constraints.IsEnclosed;

    private bool FallsShort(in ProgramGoal goal, Verdict verdict) =>
        verdict is Verdict.Undecided or Verdict.Feasible && !(_least <= (goal.MayReach ? Wider : 4) * _wanted);

    // The embedding's Farkas vector names every row that could take part. The least violations name those that must.
    private Verdict Refute(Budget? budget)
    {
        Search(Variant.Elastic, default, budget);
        _certificates.FarkasVector.CopyTo(_splitting.Multipliers);
        return Verdict.Infeasible;
    }

    private Verdict Search(Variant variant, Span<double> x, Budget? budget, double boldness = 1) =>
        Run(new ProgramGoal(_flat, Budget: budget), variant, default, x, boldness);

    // After a small change the solution of a quadratic lies on or near the last one's face, and a turn costs less than a step.
    private bool TryLastFace(in ProgramGoal goal, ReadOnlySpan<double> slope, Span<double> x)
    {
        int slots = _face.Slots;
        Load(goal, Variant.Given, slope, keepsUnits: true);
        for (int turn = 0, changes = slots; turn < MostTurns && slots == _embedding.Barrier.Count && _pure.TryResume(); turn++, Steps++)
        {
            (int before, changes) = (changes, _pure.Turn());
            if (changes == 0)
            {
                return TryPurify(goal, slope, x, FacePace);
            }

            if (changes > (2 * before) + 2)
            {
                break;
            }
        }

        return false;
    }

    private void Load(in ProgramGoal goal, Variant variant, ReadOnlySpan<double> slope, bool keepsUnits = false)
    {
        _face = default;
        _embedding.Load(goal, goal.Model == _owner, slope, _origin, variant, keepsUnits);
        if (variant == Variant.Given)
        {
            _embedding.Units.Units[.._units.Length].CopyTo(_units);
            Worth = _embedding.Units.Worth;
        }
    }

    // With no room for a point, it looks only for a certificate.
    private Verdict Run(in ProgramGoal goal, Variant variant, ReadOnlySpan<double> slope, Span<double> x, double boldness = 1)
    {
        bool running = goal.Budget?.Allows() != false;
        if (running)
        {
            Load(goal, variant, slope);
            running = _method.TryStart(boldness);
        }

        (double first, bool isLinear) = (running ? _method.Complementarity : 0, _embedding.Barrier.Count == 0);
        for (int step = 0, idle = 0; running; step++, Steps++)
        {
            running = (step == 0 && isLinear) || (_method.TryStep() && step < MostSteps && idle < Patience);
            (double fallen, double before) = (isLinear ? 0 : _method.Complementarity / first, _least);
            bool diverges = _method.TauStep < -0.3, isLate = isLinear || !running;
            if (goal.Budget?.HasEnded == true)
            {
                break;
            }

            if (!running || (isLinear && step > 0) || (variant is Variant.Elastic or Variant.Recession ? fallen < 1e-6 : diverges && _method.Tau < 1e-2))
            {
                if (variant != Variant.Recession && _certificates.TryFarkasVector(thorough: isLate || variant == Variant.Elastic || _method.Tau < 1e-4))
                {
                    return Verdict.Infeasible;
                }

                if (!slope.IsEmpty && MayHaveRay(goal) && _certificates.TryRay(goal.Model, _origin))
                {
                    return Verdict.Unbounded;
                }
            }

            bool isNear = slope.IsEmpty ? fallen < 1e-2 : fallen < 1e-10 || _method.Complementarity <= 10 * Wanted(goal, _embedding.Value);
            if (!x.IsEmpty && (isLinear || (!diverges && (isNear || isLate))) && TryPoints(goal, slope, x, isLate || idle > 0 || _method.Length < 0.1))
            {
                return slope.IsEmpty ? Verdict.Feasible : Verdict.Optimal;
            }

            bool isSpent = fallen < 1e-24 || _method.Tau < 1e-18 || _method.Length < 1e-3 || (isLinear && step > 1)
                || (variant == Variant.Given && _method.Complementarity < 1e-4 * _wanted && !diverges);
            idle = isSpent && !(_least < before / 2) ? idle + 1 : 0;
        }

        return variant == Variant.Given && !double.IsNaN(_least) ? Verdict.Feasible : Verdict.Undecided;
    }

    private double Wanted(in ProgramGoal goal, double change) =>
        Math.Max(goal.Accuracy.At(goal.Accuracy.Value + change), goal.Accuracy.OfScale * Math.Min(1, Worth));

    private bool TryPoints(in ProgramGoal goal, ReadOnlySpan<double> slope, Span<double> x, bool isLate)
    {
        foreach (Target target in (ReadOnlySpan<Target>)[Target.Face, Target.Interior])
        {
            // An interior point keeps its gap, and so is of use only if that is small or there is no point yet.
            if (target == Target.Interior && !slope.IsEmpty && _method.Complementarity > Wanted(goal, _embedding.Value)
                && (!isLate || _least < _method.Complementarity))
            {
                break;
            }

            _pure.Begin(target, goal.Convexity is null && !slope.IsEmpty ? Wanted(goal, _embedding.Value) / (200 * _method.Complementarity) : 0);
            if (TryPurify(goal, slope, x, target == Target.Face ? FacePace : InteriorPace))
            {
                return true;
            }
        }

        return false;
    }

    // It goes on while each round divides the violation, or else the gap, by so much.
    private bool TryPurify(in ProgramGoal goal, ReadOnlySpan<double> slope, Span<double> x, double pace)
    {
        (double violation, double gap) = (double.PositiveInfinity, double.PositiveInfinity);
        for (int round = 1; round <= MostRounds && goal.Budget?.Allows() != false; round++)
        {
            _pure.Improve();
            (double before, violation) = (violation, _pure.Violation());
            bool gains = ((pace * violation < before && violation > 0) || _pure.HasTightened) && round < MostRounds;
            if (violation < 1e-7 * Math.Max(1, _embedding.Size) && TryRead(gains && round < 3 ? Exact : Feasibility, asProof: slope.IsEmpty))
            {
                (double last, gap) = (gap, Judge(goal, slope, x));

                // A gap at rounding pins only half the digits of a point, so a goal beyond rounding gets one more round.
                if (slope.IsEmpty || (_least <= _wanted && !(_isBeyondRounding && goal.Convexity is not null && double.IsInfinity(last))))
                {
                    return true;
                }

                // No round can take away what is left of s'z.
                gains = _least <= _wanted || (4 * gap < last && Vec.Dot(_pure.Point.Slacks, _pure.Point.Duals) < _wanted);
            }

            if (!gains && (round > 1 || double.IsFinite(gap)))
            {
                break;
            }
        }

        return !slope.IsEmpty && _least <= _wanted;
    }

    // A row whose terms should all vanish is kept by nothing less than exact zeros.
    [MethodImpl(Hot)]
    private bool TryRead(double tolerance, bool asProof)
    {
        Span<double> pieces = _pieces, found = _pure.Pieces;
        ReadOnlySpan<double> units = _embedding.Units.Units;
        if (asProof)
        {
            // A point that is to show that the set is not empty gets no more tolerance for being far out.
            Vec.Divide(found, units[..found.Length], pieces);
            tolerance *= Math.Clamp(Far / Vec.MaxAbsolute(pieces), 1e-2, 1);
        }

        foreach (double least in (ReadOnlySpan<double>)[1e-14, 0, 1e-10])
        {
            bool differs = least == 1e-14;
            for (int j = 0; j < pieces.Length; j++)
            {
                double next = Math.Abs(found[j]) < least * units[j] ? 0 : found[j];
                next = double.MinNative(double.MaxNative(next, _embedding.Lower[j]), _embedding.Upper[j]);
                (differs, pieces[j]) = (differs | (pieces[j] != next), next);
            }

            if (differs && Constraints.KeepsRows(pieces, tolerance) && Vec.IsFinite(found))
            {
                return true;
            }
        }

        return false;
    }

    // Keeps the point just read if its proven gap is the least so far. Returns that gap.
    private double Judge(in ProgramGoal goal, ReadOnlySpan<double> slope, Span<double> x)
    {
        _splitting.Join(_pieces, _point);
        if (slope.IsEmpty)
        {
            _point.Span.CopyTo(x);
            return 0;
        }

        Vec.AddScaled(_point, -1, _origin, _move);
        slope.CopyTo(_gradient);
        goal.Model.AddProduct(_move, _gradient);
        double wanted = Wanted(goal, (Vec.Dot(slope, _move) + Vec.Dot(_gradient, _move)) / 2);
        _pure.Multipliers.CopyTo(_splitting.Multipliers);
        _gap.Enough = wanted / 2;
        double gap = _gap.Measure(_gradient, _point, goal.Convexity);
        if (!(gap <= wanted) && goal.MayReach)
        {
            // A slight slope can lead far, so the run goes on until a reach much wider than the certificate's would do.
            OwnReach.Write(_point, Units, _reach);
            Vec.Scale(_reach, Wider, _reach);
            gap = Math.Min(double.IsNaN(gap) ? double.PositiveInfinity : gap, _gap.Within(_gradient, _reach));
        }

        // A gap below 0 is what the forgiven violations are worth, and is as much in doubt.
        if (!(Math.Abs(gap) > Math.Max(_least, 2 * _gap.Rounding)) && !double.IsNaN(gap))
        {
            (_least, _wanted, _isBeyondRounding) = (Math.Abs(gap), Math.Max(wanted, 2 * _gap.Rounding), wanted < _gap.Rounding);
            _point.Span.CopyTo(x);
            _splitting.Multipliers.CopyTo(_kept);
        }

        return Math.Abs(gap);
    }
}
