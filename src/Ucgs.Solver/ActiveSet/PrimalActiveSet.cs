namespace Ucgs.ActiveSet;

/// <summary>
/// Minimises ⟨g, d⟩ + d'Hd / 2, plus the splitting's costs, by a primal active-set method. It stays feasible and goes
/// downhill, so it can stop anywhere. Its work follows the number of free variables, and its face outlives a solve.
/// </summary>
internal sealed class PrimalActiveSet : IProgramSolver
{
    /// <summary>The most free pieces and tight rows together.</summary>
    public const int MostMembers = 1024;

    // A slope below this share of its terms is rounding.
    private const double Flat = 1e-13;

    private const int MostPolishes = 24;

    private readonly VariableSplitting _splitting;
    private readonly FaceWalker _walker;
    private readonly WorkingSet? _unbounded;
    private readonly Block _gradient, _noise, _reduced, _curvatures, _scores, _side, _direction, _course, _bend;
    private readonly int[] _candidates;
    private (IQuadratic? Model, long Version, long Rows) _faceOf, _unboundedOf;

    public PrimalActiveSet(Workspace workspace, VariableSplitting splitting, bool mayBeUnbounded)
    {
        (int n, int pieces) = (splitting.Dimension, splitting.Constraints.Variables);
        Capacity = (int)Math.Min(MostMembers, n + 2L + Math.Min(n, splitting.Constraints.Rows));
        (_splitting, _walker) = (splitting, new FaceWalker(workspace, splitting, Capacity));
        _unbounded = mayBeUnbounded ? new WorkingSet(workspace, splitting, Capacity) : null;
        (_gradient, _noise, _curvatures) = (workspace.Doubles(n), workspace.Doubles(n), workspace.Doubles(n));
        (_course, _bend, _reduced) = (workspace.Doubles(n), workspace.Doubles(n), workspace.Doubles(pieces));
        (_scores, _candidates) = (workspace.Doubles(pieces + Capacity), workspace.Integers(pieces + Capacity));
        (_side, _direction) = (workspace.Doubles(Capacity), workspace.Doubles(Capacity));
        Sorting.Prepare();
    }

    public int Capacity { get; }

    private WorkingSet Set => _walker.Set;

    private Constraints Constraints => _splitting.Constraints;

    /// <summary>Whether the next walk can go on from the last one's face.</summary>
    public bool HasFaceFor(IQuadratic model) => _faceOf == (model, model.Version, Constraints.Version) && !Set.IsDamped;

    /// <summary>Drops the face, so that the next walk gives the same bits as the first.</summary>
    public void Forget() => _faceOf = default;

    /// <summary>If it gives up before the minimum, the point is no worse, but rounding may have taken it off a row.</summary>
    public Verdict Solve(in ProgramGoal goal, ReadOnlySpan<double> slope, Span<double> x)
    {
        (IQuadratic model, Budget? budget) = (goal.Model, goal.Budget);
        Begin(model, slope, x);
        long mostTurns = 200 + (12L * (Constraints.Variables + Constraints.Rows));
        (bool solved, bool polished, int released) = (false, false, 0);
        for (int round = 0; !solved && _walker.Turns + round < mostTurns && budget?.Allows() != false; round++)
        {
            // While the face keeps changing, the updated solution is good enough.
            int turns = _walker.Turns;
            bool afresh = released == 0 || round % 16 == 0;
            if (afresh)
            {
                Descend(model);
            }

            Follow(model);
            released = Release(model, Price(), budget);

            // Solving afresh refines the round before, which is all that an exact inverse needs.
            solved = afresh && released == 0 && (polished || (round > 0 && !Set.IsDamped && _walker.Turns == turns));
            polished = afresh && released == 0 && (solved || Polish(model));
            if (Set.IsFull || !Vec.IsFinite(Set.Solution))
            {
                break;
            }
        }

        _faceOf = solved ? (model, model.Version, Constraints.Version) : default;
        if (Vec.IsFinite(_walker.Pieces))
        {
            _splitting.Join(_walker.Pieces, x);
        }

        return solved ? Verdict.Optimal : Verdict.Feasible;
    }

    /// <summary>Writes the step to the minimum of the last walk's face for another slope, without taking it.</summary>
    public void StepOnFace(ReadOnlySpan<double> slope, Span<double> step)
    {
        slope.CopyTo(_gradient);
        SolveFace(closeRows: false);
        step.Clear();
        for (int slot = 0; slot < Set.Count; slot++)
        {
            step[Math.Max(Set.Members[slot], 0) % step.Length] += Set.Members[slot] < 0 ? 0 : Set.Solution[slot];
        }
    }

    private void Begin(IQuadratic model, ReadOnlySpan<double> slope, ReadOnlySpan<double> x)
    {
        _splitting.Split(x, _walker.Pieces);
        _walker.Refresh();
        _walker.ClearMoved();
        _walker.Turns = 0;
        slope.CopyTo(_gradient);
        Vec.Absolute(slope, _noise);

        // A variable with no curvature gets the scale at which a typical slope moves a typical distance.
        double steepest = Vec.MaxAbsolute(slope) + (_splitting.Costs.IsEmpty ? 0 : Vec.MaxAbsolute(_splitting.Costs));
        double flat = Math.Max(steepest / (Vec.MaxAbsolute(x) is var size and > 0 ? size : 1), 1e-200);
        ReadOnlySpan<double> diagonal = model.Diagonal;
        Span<double> curvatures = _curvatures;
        for (int j = 0; j < curvatures.Length; j++)
        {
            curvatures[j] = diagonal[j] > 1e-200 ? diagonal[j] : flat;
        }

        if (HasFaceFor(model))
        {
            LoosenSlackRows();
        }
        else
        {
            StartFace(model);
        }

        FreeInterior(model, Set, onlyUnbounded: false);
    }

    // The inverse over the variables that have no bounds depends on H alone, so cold solves share it.
    private void StartFace(IQuadratic model)
    {
        if (_unbounded is null || _splitting.Pieces > 1 || !(Vec.Min(model.Diagonal) > 1e-200))
        {
            Set.Clear();
            return;
        }

        if (_unboundedOf != (model, model.Version, Constraints.Version) || !HoldsExactlyTheUnbounded(_unbounded))
        {
            _unbounded.Clear();
            FreeInterior(model, _unbounded, onlyUnbounded: true);
            _unboundedOf = (model, model.Version, Constraints.Version);
        }

        Set.CopyFrom(_unbounded);
    }

    private bool IsUnbounded(int piece) => double.IsInfinity(Constraints.Lower[piece]) && double.IsInfinity(Constraints.Upper[piece]);

    private bool HoldsExactlyTheUnbounded(WorkingSet set)
    {
        for (int piece = 0; piece < Constraints.Variables; piece++)
        {
            if (set.HoldsPiece(piece) != IsUnbounded(piece))
            {
                return false;
            }
        }

        return true;
    }

    private void LoosenSlackRows()
    {
        double dust = Constraints.RoundingFloor(_walker.Pieces);
        for (int slot = Set.Count - 1; slot >= 0; slot--)
        {
            if (~Set.Members[slot] is var row and >= 0 && _walker.NearSide(row) is var side
                && !(Math.Abs(_walker.Activity[row] - side) <= Constraints.Forgiven(row, side, _walker.Pieces, 1e-12, dust) && double.IsFinite(side)))
            {
                Set.Loosen(slot);
            }
        }
    }

    [MethodImpl(Hot)]
    private void FreeInterior(IQuadratic model, WorkingSet set, bool onlyUnbounded)
    {
        ReadOnlySpan<double> pieces = _walker.Pieces, lower = Constraints.Lower, upper = Constraints.Upper;
        set.Solution.Clear();
        for (int piece = 0; piece < pieces.Length && set.Count < Capacity * 7 / 8; piece++)
        {
            if (lower[piece] < pieces[piece] && pieces[piece] < upper[piece] && !set.HoldsPiece(piece) && (!onlyUnbounded || IsUnbounded(piece)))
            {
                set.Consider(piece);
                set.Free(piece, model.Row(piece % _splitting.Dimension), 0, _curvatures[piece % _splitting.Dimension]);
            }
        }
    }

    private double SlopeOf(int piece) => _gradient[piece % _splitting.Dimension] + (_splitting.Costs.IsEmpty ? 0 : _splitting.Costs[piece]);

    // Brings the gradient up to date with the moves.
    private void Follow(IQuadratic model)
    {
        if (_walker.HasMoved)
        {
            model.AddProduct(_walker.Moved, _gradient, exactly: Set.IsDamped);
            _walker.ClearMoved();
        }
    }

    // Solves the face afresh from the true gradient, which takes out the rounding of the updates before.
    [MethodImpl(Hot)]
    private void Descend(IQuadratic model)
    {
        Follow(model);
        _walker.Refresh();
        SolveFace(closeRows: true);
        _walker.Settle();
    }

    [MethodImpl(Hot)]
    private void SolveFace(bool closeRows)
    {
        // The multipliers so far are taken off first, so that the solve sees only what is left.
        Span<double> side = _side.Slice(0, Set.Count), multipliers = _splitting.Multipliers;
        ReadOnlySpan<int> members = Set.Members;
        Reduce();
        for (int slot = 0; slot < side.Length; slot++)
        {
            int row = ~members[slot];
            side[slot] = row < 0 ? -_reduced[members[slot]] : closeRows ? _walker.NearSide(row) - _walker.Activity[row] : 0;
        }

        Set.Solve(side);
        for (int slot = 0; slot < side.Length; slot++)
        {
            Set.Solution[slot] += members[slot] < 0 ? multipliers[~members[slot]] : 0;
        }
    }

    // Writes the multipliers, and each piece's slope with them.
    private void Reduce()
    {
        Span<double> multipliers = _splitting.Multipliers, solution = Set.Solution;
        ReadOnlySpan<int> members = Set.Members;
        multipliers.Clear();
        for (int slot = 0; slot < members.Length; slot++)
        {
            if (members[slot] < 0)
            {
                multipliers[~members[slot]] = solution[slot];
            }
        }

        _splitting.SpreadSlope(_gradient, _reduced);
        Constraints.Matrix.AddTransposed(multipliers, _reduced);
    }

    // Lists the fixed pieces and tight rows whose release would gain, the most promising first.
    [MethodImpl(Hot)]
    private int Price()
    {
        Reduce();
        ReadOnlySpan<double> reduced = _reduced, pieces = _walker.Pieces, lower = Constraints.Lower, upper = Constraints.Upper;
        Span<double> scores = _scores, curvatures = _curvatures;
        Span<int> candidates = _candidates;
        int count = 0;

        // Which way a slope points is a coin toss, so this loop has no branch.
        for (int piece = 0; piece < reduced.Length; piece++)
        {
            candidates[count] = piece;
            count += ((reduced[piece] > 0) & (pieces[piece] > lower[piece])) | ((reduced[piece] < 0) & (pieces[piece] < upper[piece])) ? 1 : 0;
        }

        int listed = count;
        count = 0;
        foreach (int piece in candidates[..listed])
        {
            scores[count] = -reduced[piece] * reduced[piece] / curvatures[piece < curvatures.Length ? piece : piece % curvatures.Length];
            candidates[count] = piece;
            count += Set.HoldsPiece(piece) ? 0 : 1;
        }

        int kept = Math.Min(count, 8 + (Set.Count / 2));
        for (int i = 0; i < kept; i++)
        {
            int best = i + Vec.IndexOfMin(scores[i..count]);
            (scores[best], _candidates[best], _candidates[i]) = (scores[i], _candidates[i], _candidates[best]);
        }

        return kept;
    }

    [MethodImpl(Hot)]
    private int Release(IQuadratic model, int count, Budget? budget)
    {
        int released = ReleaseRows();
        for (int i = 0; i < count && !Set.IsFull && (i % 16 != 15 || budget?.Allows() != false); i++)
        {
            int piece = _candidates[i], j = piece % _splitting.Dimension;
            ReadOnlySpan<double> row = model.Row(j);
            double slope = SlopeOf(piece) + _walker.DotMoved(row), push = Set.Consider(piece), reduced = slope + push;
            bool hasRoom = reduced > 0 ? _walker.Pieces[piece] > Constraints.Lower[piece] : _walker.Pieces[piece] < Constraints.Upper[piece];
            if (hasRoom && Math.Abs(reduced) > Flat * (_noise[j] + Math.Abs(slope) + Math.Abs(push)) && IsNextInLine(piece, reduced))
            {
                Set.Free(piece, row, slope, _curvatures[j]);
                _walker.Settle();
                released++;
            }
        }

        _walker.Turns += released;
        return released;
    }

    // A variable's pieces fill from the bottom, and empty from the top.
    private bool IsNextInLine(int piece, double reduced)
    {
        int stride = reduced > 0 ? _splitting.Dimension : -_splitting.Dimension;
        for (int other = piece + stride; (uint)other < (uint)Constraints.Variables; other += stride)
        {
            if (_walker.Pieces[other] != (reduced > 0 ? Constraints.Lower : Constraints.Upper)[other])
            {
                return false;
            }
        }

        return true;
    }

    // Lets go of the rows that pull the wrong way, the strongest first.
    [MethodImpl(Hot)]
    private int ReleaseRows()
    {
        int released = 0;
        for (int most = Set.Count; released < most; released++)
        {
            (int worst, double pull) = (-1, Flat * Vec.MaxAbsolute(_gradient));
            for (int slot = 0; slot < Set.Count; slot++)
            {
                if (~Set.Members[slot] is var row and >= 0 && Constraints.RowLower[row] < Constraints.RowUpper[row])
                {
                    double wrong = (_walker.NearSide(row) == Constraints.RowUpper[row] ? -1 : 1) * Set.Solution[slot] * Constraints.RowSizes[row];
                    (worst, pull) = wrong > pull ? (slot, wrong) : (worst, pull);
                }
            }

            if (worst < 0)
            {
                break;
            }

            Set.Loosen(worst);
            _walker.Settle();
        }

        return released;
    }

    // Conjugate gradients on the face, with the inverse as preconditioner. False if they ran into a constraint.
    [MethodImpl(Hot)]
    private bool Polish(IQuadratic model)
    {
        (double first, double last) = (0, 0);
        for (int round = 0; round < MostPolishes && Set.IsDamped; round++)
        {
            SolveFace(closeRows: false);
            Span<double> direction = _direction.Slice(0, Set.Count), step = _side.Slice(0, Set.Count);
            double gain = Vec.Dot(step, Set.Solution);
            if (!(gain > 1e-26 * (first = Math.Max(first, gain))))
            {
                break;
            }

            _course.Span.Clear();
            double fall = 0;
            for (int slot = 0; slot < direction.Length; slot++)
            {
                int piece = Set.Members[slot];
                direction[slot] = piece < 0 ? 0 : Set.Solution[slot] + (round == 0 ? 0 : gain / last * direction[slot]);
                _course[Math.Max(piece, 0) % _splitting.Dimension] += direction[slot];
                fall += step[slot] * direction[slot];
            }

            _bend.Span.Clear();
            model.AddProduct(_course, _bend, exactly: true);
            double length = Math.Min(fall / Math.Max(0, Vec.Dot(_course, _bend)), 1e12);
            if (!(length > 0) || Set.Count == 2 * CountRows())
            {
                break;
            }

            direction.CopyTo(step);
            _walker.Advance(step, length, out bool blocked);
            Follow(model);
            last = gain;
            if (blocked)
            {
                return false;
            }
        }

        return true;
    }

    private int CountRows()
    {
        int rows = 0;
        foreach (int member in Set.Members)
        {
            rows += member < 0 ? 1 : 0;
        }

        return rows;
    }
}
