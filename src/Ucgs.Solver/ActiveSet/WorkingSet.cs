namespace Ucgs.ActiveSet;

/// <summary>
/// The free pieces and the tight rows of a face, with the inverse of their system [H A'; A 0], and its solution: the
/// step that remains to the face's minimum, and the rows' multipliers there. Each change updates both.
/// </summary>
internal sealed class WorkingSet(Workspace workspace, VariableSplitting splitting, int capacity)
{
    // A smaller pivot would leave too few digits for the updates after it, so it is raised. The inverse is then that of
    // a model with a little more curvature, and the caller makes up the difference by conjugate gradients.
    private const double LeastPivot = 1e-7;

    // Below this share, a constraint repeats those already in the set.
    private const double Dependent = 1e-11;

    private readonly BorderedInverse _inverse = new(workspace, capacity);
    private readonly Block _solution = workspace.Doubles(capacity), _border = workspace.Doubles(capacity), _solved = workspace.Doubles(capacity);
    private readonly Block _columns = workspace.Doubles((long)capacity * splitting.Constraints.Rows), _curvatures = workspace.Doubles(capacity);

    // A slot holds piece j as j, and row i as ~i. A place is a slot's number, or -1.
    private readonly int[] _members = workspace.Integers(capacity), _owners = workspace.Integers(capacity);
    private readonly int[] _piecePlaces = workspace.Integers(splitting.Constraints.Variables), _rowPlaces = workspace.Integers(splitting.Constraints.Rows);

    public int Count => _inverse.Order;

    public bool IsFull => Count >= capacity;

    /// <summary>Whether a pivot has been raised since it was last cleared.</summary>
    public bool IsDamped { get; private set; }

    public ReadOnlySpan<int> Members => _members.AsSpan(0, Count);

    public Span<double> Solution => _solution.Slice(0, Count);

    private int Rows => splitting.Constraints.Rows;

    public bool HoldsPiece(int piece) => _piecePlaces[piece] >= 0;

    public int PlaceOfRow(int row) => _rowPlaces[row];

    public void Clear()
    {
        _inverse.Clear();
        _piecePlaces.AsSpan().Fill(-1);
        _rowPlaces.AsSpan().Fill(-1);
        IsDamped = false;
    }

    public void CopyFrom(WorkingSet other)
    {
        Clear();
        _inverse.CopyFrom(other._inverse);
        other._columns.Slice(0, Count * Rows).CopyTo(_columns);
        for (int slot = 0; slot < Count; slot++)
        {
            Seat(slot, other._members[slot], other._curvatures[slot]);
        }

        IsDamped = other.IsDamped;
    }

    /// <summary>Solves for a right-hand side, one number for each slot.</summary>
    public void Solve(ReadOnlySpan<double> side) => _inverse.Multiply(side, Solution);

    /// <summary>rates = A times the pieces' entries of a vector over the slots.</summary>
    public void Rates(ReadOnlySpan<double> step, Span<double> rates)
    {
        rates.Clear();
        if (Rows > 0 && Count > 0)
        {
            DenseRows.Add(_columns.Slice(0, Count * Rows), step, rates);
        }
    }

    /// <summary>Readies a piece for <see cref="Free"/>, and returns what the rows' multipliers add to its slope.</summary>
    [MethodImpl(Hot)]
    public double Consider(int piece)
    {
        Span<double> column = _columns.Row(Count, Rows), solution = Solution;
        splitting.Constraints.Matrix.CopyColumn(piece, column);
        double push = 0;
        for (int slot = 0; slot < solution.Length; slot++)
        {
            push += _members[slot] < 0 ? column[~_members[slot]] * solution[slot] : 0;
        }

        return push;
    }

    /// <summary>Frees the piece just considered, given its row of H, its slope without the rows, and the scale of its curvature.</summary>
    [MethodImpl(Hot)]
    public void Free(int piece, ReadOnlySpan<double> hessianRow, double slope, double curvature)
    {
        Span<double> border = _border.Slice(0, Count), column = _columns.Row(Count, Rows);
        for (int slot = 0; slot < border.Length; slot++)
        {
            border[slot] = _members[slot] < 0 ? column[~_members[slot]] : hessianRow[_owners[slot]];
        }

        double pivot = hessianRow[piece % splitting.Dimension] - Resolve(), least = LeastPivot * curvature;
        IsDamped |= !(pivot >= least);
        Append(piece, pivot >= least ? pivot : least, -slope, curvature);
    }

    /// <summary>Makes a row tight where it now is. False if it depends on the others, or there is no room.</summary>
    [MethodImpl(Hot)]
    public bool TryTighten(int row)
    {
        Span<double> border = _border.Slice(0, Count), columns = _columns;
        double natural = 0;
        for (int slot = 0; slot < border.Length; slot++)
        {
            border[slot] = columns[(slot * Rows) + row];
            natural += border[slot] == 0 ? 0 : border[slot] * border[slot] / _curvatures[slot];
        }

        double pivot = Resolve();
        if (IsFull || !(pivot > Dependent * natural / (IsDamped ? Math.Sqrt(LeastPivot) : 1)))
        {
            return false;
        }

        _columns.Row(Count, Rows).Clear();
        Append(~row, -pivot, 0, 0);
        return true;
    }

    /// <summary>Fixes a piece where it now is. False if the tight rows fix it already.</summary>
    public bool TryFix(int slot)
    {
        double pivot = _inverse.Row(slot)[slot];
        if (!(pivot * _curvatures[slot] > Dependent / (IsDamped ? Math.Sqrt(LeastPivot) : 1)))
        {
            return false;
        }

        Remove(slot, pivot);
        return true;
    }

    /// <summary>Lets go of a tight row.</summary>
    [MethodImpl(Hot)]
    public void Loosen(int slot)
    {
        double natural = 0, pivot = _inverse.Row(slot)[slot];
        for (int other = 0, row = ~_members[slot]; other < Count; other++)
        {
            double entry = _columns[(other * Rows) + row];
            natural += entry == 0 ? 0 : entry * entry / _curvatures[other];
        }

        double most = -LeastPivot / 16 / natural;
        IsDamped |= !(pivot <= most);
        Remove(slot, pivot <= most ? pivot : most);
    }

    private double Resolve()
    {
        _inverse.Multiply(_border.Slice(0, Count), _solved.Slice(0, Count));
        return Vec.Dot(_border.Slice(0, Count), _solved.Slice(0, Count));
    }

    private void Append(int member, double pivot, double side, double curvature)
    {
        int slot = Count;
        Span<double> solved = _solved.Slice(0, slot);
        double entry = (side - Vec.Dot(_border.Slice(0, slot), Solution)) / pivot;
        Vec.AddScaled(Solution, -entry, solved, Solution);
        _inverse.Append(solved, pivot);
        _solution[slot] = entry;
        Seat(slot, member, curvature);
    }

    private void Remove(int slot, double pivot)
    {
        int last = Count - 1, member = _members[slot];
        Vec.AddScaled(Solution, -_solution[slot] / pivot, _inverse.Row(slot), Solution);
        _inverse.Remove(slot, pivot);
        _solution[slot] = _solution[last];
        _columns.Row(last, Rows).CopyTo(_columns.Row(slot, Rows));
        Seat(slot, _members[last], _curvatures[last]);
        PlaceOf(member) = -1;
    }

    private void Seat(int slot, int member, double curvature)
    {
        (_members[slot], _owners[slot], _curvatures[slot]) = (member, member < 0 ? 0 : member % splitting.Dimension, curvature);
        PlaceOf(member) = slot;
    }

    private ref int PlaceOf(int member) => ref member < 0 ? ref _rowPlaces[~member] : ref _piecePlaces[member];
}
