namespace Ucgs.ActiveSet;

/// <summary>A feasible point that moves within the face of a <see cref="WorkingSet"/>, which takes in each constraint that it meets.</summary>
internal sealed class FaceWalker(Workspace workspace, VariableSplitting splitting, int capacity)
{
    private readonly Block _pieces = workspace.Doubles(splitting.Constraints.Variables), _moved = workspace.Doubles(splitting.Dimension);
    private readonly Block _activity = workspace.Doubles(splitting.Constraints.Rows), _rates = workspace.Doubles(splitting.Constraints.Rows);
    private readonly Block _step = workspace.Doubles(capacity);
    private readonly int[] _movers = workspace.Integers(splitting.Dimension), _hasMoved = workspace.Integers(splitting.Dimension);
    private int _moverCount;

    public WorkingSet Set { get; } = new(workspace, splitting, capacity);

    public Span<double> Pieces => _pieces;

    /// <summary>How far each variable has moved since <see cref="ClearMoved"/>.</summary>
    public ReadOnlySpan<double> Moved => _moved;

    public bool HasMoved => _moverCount > 0;

    /// <summary>A times the point, up to the rounding of the moves since <see cref="Refresh"/>.</summary>
    public ReadOnlySpan<double> Activity => _activity;

    /// <summary>The changes of face so far.</summary>
    public int Turns { get; set; }

    public void Refresh() => splitting.Constraints.Matrix.Multiply(_pieces, _activity);

    public void ClearMoved()
    {
        _moved.Span.Clear();
        foreach (int variable in _movers.AsSpan(0, _moverCount))
        {
            _hasMoved[variable] = 0;
        }

        _moverCount = 0;
    }

    /// <summary>⟨row, <see cref="Moved"/>⟩. A long row is read only where it matters.</summary>
    [MethodImpl(Hot)]
    public double DotMoved(ReadOnlySpan<double> row)
    {
        if (8 * _moverCount > row.Length)
        {
            return Vec.Dot(row, _moved);
        }

        double sum = 0;
        ReadOnlySpan<double> moved = _moved;
        foreach (int variable in _movers.AsSpan(0, _moverCount))
        {
            sum += row[variable] * moved[variable];
        }

        return sum;
    }

    /// <summary>The side of a row that the point is nearer to.</summary>
    public double NearSide(int row)
    {
        (double low, double high) = (splitting.Constraints.RowLower[row], splitting.Constraints.RowUpper[row]);
        return high - _activity[row] <= _activity[row] - low ? high : low;
    }

    /// <summary>Follows the set's solution to the minimum of its face, and of each smaller face that it runs into.</summary>
    [MethodImpl(Hot)]
    public void Settle()
    {
        for (bool blocked = true; blocked;)
        {
            Span<double> step = _step.Slice(0, Set.Count);
            Set.Solution.CopyTo(step);
            Advance(step, 1, out blocked);
        }
    }

    /// <summary>Moves along a step over the slots, and returns how far: at most <paramref name="length"/>. The step is overwritten.</summary>
    [MethodImpl(Hot)]
    public double Advance(Span<double> step, double length, out bool blocked)
    {
        Set.Rates(step, _rates);
        double gone = 0;
        while (true)
        {
            (double reach, int blocker) = FindBlocker(step, length - gone);
            if (!double.IsFinite(reach))
            {
                blocked = false;
                return reach;
            }

            Move(step, reach, (1 - Math.Min(1, gone + reach)) / Math.Max(1 - gone, double.Epsilon));
            gone += reach;
            blocked = blocker != int.MinValue;
            if (!blocked || TryMeet(blocker, step))
            {
                return gone;
            }

            // Only rounding made the step run into a constraint that the face implies.
            (blocker < 0 ? ref _rates[~blocker] : ref step[blocker]) = 0;
        }
    }

    // A blocker is a piece's slot, or ~row.
    [MethodImpl(Hot)]
    private (double Length, int Blocker) FindBlocker(ReadOnlySpan<double> step, double length)
    {
        Constraints constraints = splitting.Constraints;
        ReadOnlySpan<int> members = Set.Members;
        ReadOnlySpan<double> pieces = _pieces, lower = constraints.Lower, upper = constraints.Upper;
        ReadOnlySpan<double> rates = _rates, activity = _activity, low = constraints.RowLower, high = constraints.RowUpper;
        int blocker = int.MinValue;
        for (int row = 0; row < rates.Length; row++)
        {
            double reached = activity[row] + (length * rates[row]);
            if ((((reached > high[row]) & (rates[row] > 0)) | ((reached < low[row]) & (rates[row] < 0))) && length > 0 && Set.PlaceOfRow(row) < 0)
            {
                double room = ((rates[row] > 0 ? high[row] : low[row]) - activity[row]) / rates[row];
                (length, blocker) = (room > 0 && low[row] < high[row] ? Math.Min(room, length) : 0, ~row);
            }
        }

        for (int slot = 0; slot < members.Length; slot++)
        {
            if (members[slot] is var j and >= 0)
            {
                double move = length * step[slot];
                if ((move > upper[j] - pieces[j]) | (move < lower[j] - pieces[j]))
                {
                    (length, blocker) = (((move > 0 ? upper[j] : lower[j]) - pieces[j]) / step[slot], slot);
                }
            }
        }

        return (length, blocker);
    }

    // What is left of the set's own step shrinks by the given share.
    [MethodImpl(Hot)]
    private void Move(ReadOnlySpan<double> step, double length, double left)
    {
        ReadOnlySpan<int> members = Set.Members;
        Span<double> pieces = _pieces, moved = _moved, solution = Set.Solution, lower = splitting.Constraints.Lower, upper = splitting.Constraints.Upper;
        for (int slot = 0; slot < members.Length && length > 0; slot++)
        {
            if (members[slot] is var j and >= 0)
            {
                double next = double.MinNative(double.MaxNative(pieces[j] + (length * step[slot]), lower[j]), upper[j]);
                NoteMove(moved, j, next - pieces[j]);
                pieces[j] = next;
                solution[slot] *= left;
            }
        }

        Vec.AddScaled(_activity, length, _rates, _activity);
    }

    [MethodImpl(Inline)]
    private void NoteMove(Span<double> moved, int piece, double distance)
    {
        int variable = piece < moved.Length ? piece : piece % moved.Length;
        moved[variable] += distance;
        if (_hasMoved[variable] == 0)
        {
            (_hasMoved[variable], _movers[_moverCount++]) = (1, variable);
        }
    }

    private bool TryMeet(int blocker, ReadOnlySpan<double> step)
    {
        Turns++;
        if (blocker < 0)
        {
            return Set.TryTighten(~blocker);
        }

        int piece = Set.Members[blocker];
        double bound = step[blocker] > 0 ? splitting.Constraints.Upper[piece] : splitting.Constraints.Lower[piece];
        NoteMove(_moved, piece, bound - _pieces[piece]);
        _pieces[piece] = bound;
        return Set.TryFix(blocker);
    }
}
