namespace Ucgs.ActiveSet;

/// <summary>
/// Goldfarb and Idnani's method, for small programs whose Hessian seldom changes. It goes from the unconstrained minimum
/// through the multipliers alone, so it needs no feasible start. It keeps H⁻¹, the rows of C H⁻¹ C' that it has needed, where
/// C is the rows and then the identity, and the factor over the constraints that were last tight. A semidefinite H is
/// raised, and proximal steps take the difference out.
/// </summary>
internal sealed class DualActiveSet : IProgramSolver
{
    // A violation below this share of the activities is rounding, and a pivot below the other is a dependent constraint.
    private const double Slack = 1e-13, LeastPivot = 1e-11;

    // The proximal term, as a share of H's diagonal, and the share of a step that its rounding may move.
    private const double Proximal = 1e-6, Settled = 1e-8;
    private const int MostProximalSteps = 12;

    private readonly VariableSplitting _splitting;
    private readonly Constraints _constraints;
    private readonly int _n, _rows, _size;
    private readonly UpdatableCholesky _hessian, _factor;
    private readonly Block _responses, _gram, _units, _free, _activity, _multipliers, _wanted, _raise, _slope, _step, _last;
    private readonly int[] _tight;
    private readonly bool[] _isUpper, _isKnown;
    private (IQuadratic? Model, long Version, long Rows) _preparedFor;
    private bool _isFactored, _isRaised;

    public DualActiveSet(Workspace workspace, VariableSplitting splitting)
    {
        (_splitting, _constraints, _n, _rows) = (splitting, splitting.Constraints, splitting.Dimension, splitting.Constraints.Rows);
        (_size, _hessian, _factor) = (_rows + _n, new UpdatableCholesky(workspace, _n), new UpdatableCholesky(workspace, _n + 1));
        (_responses, _gram, _units) = (workspace.Doubles(_size * _n), workspace.Doubles(_size * _size), workspace.Doubles(_size));
        (_free, _activity) = (workspace.Doubles(_size), workspace.Doubles(_size));
        (_raise, _slope, _step, _last) = (workspace.Doubles(_n), workspace.Doubles(_n), workspace.Doubles(_n), workspace.Doubles(_n));
        (_multipliers, _wanted, _tight) = (workspace.Doubles(_n + 1), workspace.Doubles(_n + 1), workspace.Integers(_n + 1));
        (_isUpper, _isKnown) = (new bool[_n + 1], new bool[_size]);
    }

    /// <summary>The changes of the working set since it was built.</summary>
    public long Turns { get; private set; }

    private int Count => _factor.Order;

    /// <summary>Whether a solve would read none of the model's rows.</summary>
    public bool IsReadyFor(IQuadratic model) => _preparedFor == (model, model.Version, _constraints.Version);

    /// <summary>Drops the working set, so that the next solve gives the same bits as the first.</summary>
    public void Forget() => _factor.Clear();

    [MethodImpl(Hot)]
    public Verdict Solve(in ProgramGoal goal, ReadOnlySpan<double> slope, Span<double> x)
    {
        if (!IsReadyFor(goal.Model))
        {
            (_preparedFor, _isFactored) = ((goal.Model, goal.Model.Version, _constraints.Version), TryPrepare(goal.Model));
        }

        _last.Span.Clear();
        for (int step = 0; step < MostProximalSteps && _isFactored; step++)
        {
            Vec.Multiply(_raise, _last, _slope);
            Vec.AddScaled(slope, -1, _slope, _slope);
            Verdict verdict = Minimize(x);
            if (verdict != Verdict.Optimal)
            {
                Forget();
                return verdict;
            }

            Vec.AddScaled(_step, -1, x, _slope);
            if (!_isRaised || HasSettled(_slope))
            {
                _step.Span.CopyTo(x);
                return verdict;
            }

            _slope.Span.CopyTo(_last);
        }

        Forget();
        return Verdict.Undecided;
    }

    private bool HasSettled(ReadOnlySpan<double> step)
    {
        Vec.AddScaled(step, -1, _last, _last);
        return Vec.MaxAbsolute(_last) <= Settled * Vec.MaxAbsolute(step);
    }

    private bool TryPrepare(IQuadratic model)
    {
        Forget();
        _raise.Span.Clear();
        if (_isRaised = !TryFactor(model))
        {
            Vec.Scale(model.Diagonal, Proximal, _raise);
            _raise.Span.Replace(0, Vec.Sum(_raise) / _n);
            if (!TryFactor(model))
            {
                return false;
            }
        }

        _isKnown.AsSpan().Clear();
        Span<double> inverse = _responses.Span[(_rows * _n)..];
        _hessian.WriteInverse(inverse, _gram);
        Vec.Scale(inverse, -1, inverse);

        // A constraint's length in the metric of H⁻¹ is estimated from its diagonal.
        for (int j = 0; j < _n; j++)
        {
            _units[_rows + j] = 1 / (_slope[j] = Math.Sqrt(-inverse[j * (_n + 1)]));
        }

        for (int row = 0; row < _rows; row++)
        {
            _units[row] = 1 / Math.Max(_constraints.Matrix.Terms(row, _slope), 1e-150);
        }

        return Vec.IsFinite(inverse);
    }

    private bool TryFactor(IQuadratic model)
    {
        Span<double> matrix = _hessian.Reset(_n);
        for (int j = 0; j < _n; j++)
        {
            model.Row(j).CopyTo(matrix[(j * _n)..]);
            matrix[j * (_n + 1)] += _raise[j];
        }

        bool isDefinite = Vec.IsFinite(matrix) && Cholesky.TryFactor(Compute.Managed, _n, matrix);
        for (int j = 0; j < _n && isDefinite; j++)
        {
            isDefinite = matrix[j * (_n + 1)] * matrix[j * (_n + 1)] > 1e-10 * model.Diagonal[j];
        }

        return isDefinite;
    }

    // Writes the minimum for the slope, about a centre, to the step. It goes on from the constraints that were last tight.
    [MethodImpl(Hot)]
    private Verdict Minimize(ReadOnlySpan<double> center)
    {
        center.CopyTo(_step);
        DenseRows.Add(_responses.Span[(_rows * _n)..], _slope, _step);
        Measure(_step, _free);
        for (int round = 0; round < 4 * _size; round++)
        {
            if (!TryReachTight())
            {
                continue;
            }

            int broken = FindBroken();
            if (broken < 0)
            {
                Finish();
                return Verdict.Optimal;
            }

            if (!TryTighten(broken))
            {
                return Verdict.Infeasible;
            }
        }

        return Verdict.Undecided;
    }

    private double Low(int i) => i < _rows ? _constraints.RowLower[i] : _constraints.Lower[i - _rows];

    private double High(int i) => i < _rows ? _constraints.RowUpper[i] : _constraints.Upper[i - _rows];

    private double SideAt(int place) => _isUpper[place] ? High(_tight[place]) : Low(_tight[place]);

    private void Measure(ReadOnlySpan<double> x, Span<double> activity)
    {
        _constraints.ActivityAt(x).CopyTo(activity);
        x.CopyTo(activity[_rows..]);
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
        Vec.AddScaled(wanted, -1, multipliers, wanted);
        (double share, int blocked) = FindBlocked(wanted, 1);
        Vec.AddScaled(multipliers, share, wanted, multipliers);
        if (blocked >= 0)
        {
            Loosen(blocked);
        }

        return blocked < 0;
    }

    // How far the multipliers can follow a change before that of an inequality reaches 0, and which one does.
    [MethodImpl(Hot)]
    private (double Length, int Place) FindBlocked(ReadOnlySpan<double> change, double length)
    {
        int blocked = -1;
        for (int place = 0; place < change.Length; place++)
        {
            if ((_isUpper[place] ? change[place] < 0 : change[place] > 0) && -_multipliers[place] / change[place] is var reach
                && reach < length && Low(_tight[place]) < High(_tight[place]))
            {
                (length, blocked) = (Math.Max(reach, 0), place);
            }
        }

        return (length, blocked);
    }

    private void Loosen(int place)
    {
        (int next, int end) = (place + 1, Count);
        _tight.AsSpan(next..end).CopyTo(_tight.AsSpan(place));
        _isUpper.AsSpan(next..end).CopyTo(_isUpper.AsSpan(place));
        _multipliers.Span[next..end].CopyTo(_multipliers.Span[place..]);
        _factor.Remove(place);
        Turns++;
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
        Scan(_rows, _constraints.Lower, _constraints.Upper, ref worst, ref most);
        return worst;
    }

    [MethodImpl(Hot)]
    private void Scan(int first, ReadOnlySpan<double> low, ReadOnlySpan<double> high, ref int worst, ref double most)
    {
        ReadOnlySpan<double> activity = _activity.Slice(first, low.Length), free = _free.Slice(first, low.Length);
        for (int i = -1; (i = Vec.NextOutside(activity, low, high, i + 1)) < activity.Length;)
        {
            double off = double.MaxNative(activity[i] - high[i], low[i] - activity[i]), score = off * _units[first + i];
            (worst, most) = score > most && off > Slack * (Math.Abs(activity[i]) + Math.Abs(free[i])) ? (first + i, score) : (worst, most);
        }
    }

    // A constraint that depends on the tight ones takes over from one of them. If none gives way, that is a Farkas vector.
    [MethodImpl(Hot)]
    private bool TryTighten(int constraint)
    {
        ReadOnlySpan<double> gram = GramRow(constraint);
        (double sign, double multiplier) = (_activity[constraint] > High(constraint) ? 1 : -1, 0);
        for (Turns++; ;)
        {
            int place = Count;
            Span<double> products = _wanted.Slice(0, place + 1), change = products[..place];
            (_tight[place], _isUpper[place], _multipliers[place]) = (constraint, sign > 0, multiplier);
            for (int other = 0; other <= place; other++)
            {
                products[other] = -gram[_tight[other]];
            }

            if (place < _n && _factor.TryAppend(products, LeastPivot * products[place]))
            {
                return true;
            }

            _factor.SolveStep(change, default);
            for (int other = 0; other < place; other++)
            {
                change[other] *= Math.Abs(change[other]) * _units[constraint] < 1e-9 * _units[_tight[other]] ? 0 : sign;
            }

            (double length, int blocked) = FindBlocked(change, double.PositiveInfinity);
            if (blocked < 0)
            {
                products[place] = sign;
                WriteRows(products);
                return false;
            }

            Vec.AddScaled(_multipliers.Slice(0, place), length, change, _multipliers.Slice(0, place));
            multiplier += sign * length;
            Loosen(blocked);
        }
    }

    private Span<double> GramRow(int constraint)
    {
        Span<double> response = _responses.Row(constraint, _n), row = _gram.Row(constraint, _size);
        if (!_isKnown[constraint] && constraint < _rows)
        {
            row[.._n].Clear();
            _constraints.Matrix.AddRow(constraint, 1, row[.._n]);
            response.Clear();
            DenseRows.Add(_responses.Span[(_rows * _n)..], row[.._n], response);
        }

        if (!_isKnown[constraint])
        {
            Measure(response, row);
            _isKnown[constraint] = true;
        }

        return row;
    }

    private void WriteRows(ReadOnlySpan<double> multipliers)
    {
        _splitting.Multipliers.Clear();
        for (int place = 0; place < multipliers.Length; place++)
        {
            if (_tight[place] < _rows)
            {
                _splitting.Multipliers[_tight[place]] = multipliers[place];
            }
        }
    }

    private void Respond(ReadOnlySpan<double> multipliers, Span<double> x)
    {
        for (int place = 0; place < multipliers.Length; place++)
        {
            Vec.AddScaled(x, multipliers[place], _responses.Row(_tight[place], _n), x);
        }
    }

    private void Finish()
    {
        Span<double> x = _step;
        WriteRows(_multipliers.Slice(0, Count));
        Respond(_multipliers.Slice(0, Count), x);
        if (_isRaised)
        {
            // The unconstrained minimum lay far out, and took digits of the tight rows with it.
            Span<double> misses = _wanted.Slice(0, Count);
            Measure(x, _activity);
            for (int place = 0; place < Count; place++)
            {
                misses[place] = SideAt(place) - _activity[_tight[place]];
            }

            _factor.SolveStep(misses, default);
            Respond(misses, x);
        }

        for (int place = 0; place < Count; place++)
        {
            if (_tight[place] >= _rows)
            {
                x[_tight[place] - _rows] = SideAt(place);
            }
        }

        Vec.Clamp(x, 0, _constraints.Lower, _constraints.Upper, x);
    }
}
