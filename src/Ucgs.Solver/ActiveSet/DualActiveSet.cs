namespace Ucgs.ActiveSet;

/// <summary>
/// Minimises ⟨g, x⟩ + x'Hx / 2 over small constraints with few tight constraints, for a definite H that seldom changes. It goes
/// from the unconstrained minimum through the multipliers alone, so it needs no feasible start, and it keeps H⁻¹ and
/// C H⁻¹ C', where C is the rows and then the identity.
/// </summary>
internal sealed class DualActiveSet
{
    // A violation below this share of the activities is rounding, and a pivot below the other is a dependent constraint.
    private const double Slack = 1e-13, LeastPivot = 1e-11;

    private readonly Constraints _constraints;
    private readonly int _n, _size;
    private readonly UpdatableCholesky _hessian, _factor;
    private readonly Block _responses, _gram, _units, _free, _activity, _multipliers, _wanted;
    private readonly int[] _tight;
    private readonly bool[] _isUpper;

    public DualActiveSet(Workspace workspace, Constraints constraints)
    {
        (_constraints, _n, _size) = (constraints, constraints.Variables, constraints.Rows + constraints.Variables);
        (_hessian, _factor) = (new UpdatableCholesky(workspace, _n), new UpdatableCholesky(workspace, _n + 1));
        (_responses, _gram, _units) = (workspace.Doubles(_size * _n), workspace.Doubles(_size * _size), workspace.Doubles(_size));
        (_free, _activity) = (workspace.Doubles(_size), workspace.Doubles(_size));
        (_multipliers, _wanted, _tight, _isUpper) = (workspace.Doubles(_n + 1), workspace.Doubles(_n + 1), workspace.Integers(_n + 1), new bool[_n + 1]);
    }

    private int Count => _factor.Order;

    /// <summary>Where the caller writes H's lower triangle before <see cref="TryPrepare"/>.</summary>
    public Span<double> NewHessian() => _hessian.Reset(_n);

    /// <summary>Factors H, and takes in the rows. False if H is not definite.</summary>
    public bool TryPrepare(Span<double> hessian)
    {
        Forget();
        if (!Vec.IsFinite(hessian) || !Cholesky.TryFactor(Compute.Managed, _n, hessian))
        {
            return false;
        }

        _responses.Span.Clear();
        for (int i = 0; i < _size; i++)
        {
            Span<double> response = _responses.Row(i, _n);
            if (i < _constraints.Rows)
            {
                _constraints.Matrix.AddRow(i, 1, response);
            }
            else
            {
                response[i - _constraints.Rows] = 1;
            }

            _hessian.SolveStep(response, default);
            Measure(response, _gram.Row(i, _size));
            _units[i] = _gram[i * (_size + 1)] < 0 ? 1 / Math.Sqrt(-_gram[i * (_size + 1)]) : 0;
        }

        return Vec.IsFinite(_gram);
    }

    public void Forget() => _factor.Clear();

    /// <summary>Goes on from the constraints that were last tight. False if it meets dependent or conflicting ones.</summary>
    [MethodImpl(Hot)]
    public bool TrySolve(ReadOnlySpan<double> slope, Span<double> x, Span<double> rowMultipliers)
    {
        x.Clear();
        DenseRows.Add(_responses.Span[(_constraints.Rows * _n)..], slope, x);
        Measure(x, _free);
        for (int round = 0; round < 4 * _size; round++)
        {
            if (!TryReachTight())
            {
                continue;
            }

            int broken = FindBroken();
            if (broken < 0)
            {
                Finish(x, rowMultipliers);
                return true;
            }

            if (!TryTighten(broken))
            {
                break;
            }
        }

        Forget();
        return false;
    }

    private double Low(int i) => i < _constraints.Rows ? _constraints.RowLower[i] : _constraints.Lower[i - _constraints.Rows];

    private double High(int i) => i < _constraints.Rows ? _constraints.RowUpper[i] : _constraints.Upper[i - _constraints.Rows];

    private double SideAt(int place) => _isUpper[place] ? High(_tight[place]) : Low(_tight[place]);

    private void Measure(ReadOnlySpan<double> x, Span<double> activity)
    {
        _constraints.ActivityAt(x).CopyTo(activity);
        x.CopyTo(activity[_constraints.Rows..]);
    }

    // Heads for the multipliers that make the set tight. False if one reached 0 on the way, and its constraint left.
    [MethodImpl(Hot)]
    private bool TryReachTight()
    {
        Span<double> wanted = _wanted.Slice(0, Count), multipliers = _multipliers.Slice(0, Count);
        for (int place = 0; place < wanted.Length; place++)
        {
            wanted[place] = SideAt(place) - _free[_tight[place]];
            if (!double.IsFinite(wanted[place]))
            {
                Loosen(place);
                return false;
            }
        }

        _factor.SolveStep(wanted, default);
        (double share, int blocked) = (1, -1);
        for (int place = 0; place < wanted.Length; place++)
        {
            bool wrong = (_isUpper[place] ? wanted[place] < 0 : wanted[place] > 0) && Low(_tight[place]) < High(_tight[place]);
            if (wrong && multipliers[place] / (multipliers[place] - wanted[place]) is var reach && !(reach >= share))
            {
                (share, blocked) = (reach > 0 ? reach : 0, place);
            }
        }

        Vec.Blend(multipliers, wanted, share, multipliers);
        if (blocked >= 0)
        {
            Loosen(blocked);
        }

        return blocked < 0;
    }

    private void Loosen(int place)
    {
        (int next, int end) = (place + 1, Count);
        _tight.AsSpan(next..end).CopyTo(_tight.AsSpan(place));
        _isUpper.AsSpan(next..end).CopyTo(_isUpper.AsSpan(place));
        _multipliers.Span[next..end].CopyTo(_multipliers.Span[place..]);
        _factor.Remove(place);
    }

    // The constraint that is broken most in H's metric, or -1.
    [MethodImpl(Hot)]
    private int FindBroken()
    {
        Span<double> activity = _activity;
        _free.Span.CopyTo(activity);
        for (int place = 0; place < Count; place++)
        {
            Vec.AddScaled(activity, _multipliers[place], _gram.Row(_tight[place], _size), activity);
        }

        for (int place = 0; place < Count; place++)
        {
            activity[_tight[place]] = SideAt(place);
        }

        (int worst, double most) = (-1, 0);
        Scan(0, _constraints.RowLower, _constraints.RowUpper, ref worst, ref most);
        Scan(_constraints.Rows, _constraints.Lower, _constraints.Upper, ref worst, ref most);
        return worst;
    }

    [MethodImpl(Hot)]
    private void Scan(int first, ReadOnlySpan<double> low, ReadOnlySpan<double> high, ref int worst, ref double most)
    {
        ReadOnlySpan<double> activity = _activity.Slice(first, low.Length);
        for (int i = 0; i < activity.Length; i++)
        {
            if (activity[i] > high[i] || activity[i] < low[i])
            {
                double off = Math.Max(activity[i] - high[i], low[i] - activity[i]);
                bool counts = off > Slack * Math.Abs(activity[i]) && off * _units[first + i] > most;
                (worst, most) = counts ? (first + i, off * _units[first + i]) : (worst, most);
            }
        }
    }

    private bool TryTighten(int constraint)
    {
        int place = Count;
        (_tight[place], _isUpper[place], _multipliers[place]) = (constraint, _activity[constraint] > High(constraint), 0);
        Span<double> products = _wanted.Slice(0, place + 1);
        for (int other = 0; other <= place; other++)
        {
            products[other] = -_gram[(constraint * _size) + _tight[other]];
        }

        return place < _n && _factor.TryAppend(products, LeastPivot * products[place]);
    }

    private void Finish(Span<double> x, Span<double> rowMultipliers)
    {
        rowMultipliers.Clear();
        for (int place = 0; place < Count; place++)
        {
            Vec.AddScaled(x, _multipliers[place], _responses.Row(_tight[place], _n), x);
        }

        for (int place = 0; place < Count; place++)
        {
            int i = _tight[place];
            (i < _constraints.Rows ? ref rowMultipliers[i] : ref x[i - _constraints.Rows]) = i < _constraints.Rows ? _multipliers[place] : SideAt(place);
        }

        Vec.Clamp(x, 0, _constraints.Lower, _constraints.Upper, x);
    }
}
