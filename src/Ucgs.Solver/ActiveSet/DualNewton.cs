namespace Ucgs.ActiveSet;

/// <summary>
/// The nearest point of some constraints in a diagonal metric, by Newton's method on the rows' multipliers. Given those, the
/// point is a clamp, so the work is a small system for the rows that are tight, and a line search.
/// </summary>
internal sealed class DualNewton(Workspace workspace, Constraints constraints, int mostTightRows)
{
    // Shares of a row's terms: what is aimed for, and what will do once the steps have stopped helping.
    private const double Exact = 8 * Ulp, Adequate = 1e-13;

    // A row that is off by this share of the most that its terms can be is not worth measuring exactly.
    private const double Plain = 1e-9;

    private const int MostSearches = 120;

    // The target less A'y over the weights. It is moved, and never computed afresh, so a far target costs no feasibility.
    private readonly Block _pull = workspace.Doubles(constraints.Variables), _shift = workspace.Doubles(constraints.Variables);
    private readonly Block _push = workspace.Doubles(constraints.Variables), _trial = workspace.Doubles(constraints.Variables);
    private readonly Block _residuals = workspace.Doubles(constraints.Rows), _urgency = workspace.Doubles(constraints.Rows);
    private readonly Block _step = workspace.Doubles(constraints.Rows);

    public RowSystem System { get; } = new(workspace, constraints, Math.Min(constraints.Rows, mostTightRows));

    /// <summary>Projects, starting from the given multipliers. False if it did not succeed, as on an empty set.</summary>
    /// <param name="target">The point to come near to.</param>
    /// <param name="compliance">One over each variable's weight; empty for 1.</param>
    /// <param name="nearest">Receives the point.</param>
    /// <param name="multipliers">Its multipliers.</param>
    /// <param name="budget">Ends the work early, if there is one.</param>
    [MethodImpl(Hot)]
    public bool TryProject(ReadOnlySpan<double> target, ReadOnlySpan<double> compliance, Span<double> nearest, Span<double> multipliers, Budget? budget)
    {
        constraints.Admit(multipliers);

        // A guess from a far larger problem would round the target's digits away.
        double guessed = Vec.AbsoluteDot(multipliers, constraints.RowSizes) * (compliance.IsEmpty ? 1 : Vec.Min(compliance));
        if (guessed > 64 * multipliers.Length * Vec.MaxAbsolute(target))
        {
            multipliers.Clear();
        }

        _push.Span.Clear();
        constraints.Matrix.AddTransposed(multipliers, _push);
        Comply(compliance);
        Vec.AddScaled(target, -1, _shift, _pull);
        System.Clear();
        (double last, double floor) = (double.PositiveInfinity, 1e-4);
        for (int round = 0; round < 100 + (6 * System.Capacity); round++)
        {
            Vec.Clamp(_pull, 0, constraints.Lower, constraints.Upper, nearest);
            double worst = MeasureRows(nearest, multipliers);
            if (worst <= Exact || (worst <= Adequate && worst > last / 4))
            {
                return round < 2 || IsSound(nearest, target, compliance, multipliers);
            }

            (last, floor) = (worst, 0.7 * floor);
            ChooseRows(multipliers);
            double rise = FindStep(compliance, multipliers, Math.Max(1e-14, floor * Math.Min(1, worst)));
            if (!(rise > 0) || budget?.Allows() == false || !TryAdvance(rise, nearest, multipliers))
            {
                return worst <= Adequate && IsSound(nearest, target, compliance, multipliers);
            }
        }

        return false;
    }

    /// <summary>After a failure, writes the direction in which the multipliers last moved. False if there is none.</summary>
    public bool TryWriteLastStep(Span<double> direction)
    {
        direction.Clear();
        double largest = 0;
        for (int i = 0; i < System.Count; i++)
        {
            largest = Math.Max(largest, Math.Abs(_step[i]) * Math.Max(constraints.RowSizes[System.Rows[i]], 1e-200));
        }

        for (int i = 0; i < System.Count; i++)
        {
            direction[System.Rows[i]] = Math.Abs(_step[i]) * constraints.RowSizes[System.Rows[i]] > 1e-6 * largest ? _step[i] : 0;
        }

        return Vec.IsFinite(direction) && System.Count > 0 && Vec.Normalize(direction, direction) > 0;
    }

    // On an empty set the multipliers grow until their rounding throws the point far out, where a tolerance that follows the
    // rows' terms swallows the conflict. The violations that it forgives are then worth as much as the whole distance.
    private bool IsSound(ReadOnlySpan<double> point, ReadOnlySpan<double> target, ReadOnlySpan<double> compliance, ReadOnlySpan<double> multipliers)
    {
        double worth = 0;
        for (int row = 0; row < multipliers.Length && compliance.IsEmpty; row++)
        {
            worth += multipliers[row] == 0 ? 0 : Math.Abs(multipliers[row]) * constraints.Matrix.Terms(row, point);
        }

        return worth <= 1e7 * (Vec.Dot(point, point) + Vec.Dot(target, target));
    }

    private void Comply(ReadOnlySpan<double> compliance)
    {
        if (compliance.IsEmpty)
        {
            _push.Span.CopyTo(_shift);
        }
        else
        {
            Vec.Multiply(_push, compliance, _shift);
        }
    }

    // Writes each row's distance from the side that it presses on or breaks, and returns the worst share of its terms.
    [MethodImpl(Hot)]
    private double MeasureRows(ReadOnlySpan<double> point, ReadOnlySpan<double> multipliers)
    {
        Span<double> residuals = _residuals, urgency = _urgency, low = constraints.RowLower, high = constraints.RowUpper;
        constraints.Matrix.Multiply(point, residuals);
        (double worst, double dust) = (0, Constraints.RoundingFloor(point) / 4);
        double size = Vec.SumAbsolute(point);
        for (int row = 0; row < residuals.Length; row++)
        {
            double activity = residuals[row];
            double side = multipliers[row] > 0 || (multipliers[row] == 0 && activity > high[row]) ? high[row]
                : multipliers[row] < 0 || activity < low[row] ? low[row] : activity;
            double off = Math.Abs(residuals[row] = activity - side);
            double share = off == 0 ? 0 : worst > Plain && off > Plain * constraints.RowSizes[row] * size ? worst : Exact * off / constraints.Forgiven(row, side, point, Exact, dust);
            urgency[row] = share > Exact ? off / constraints.RowSizes[row] : 0;
            worst = share <= worst ? worst : share;
        }

        return worst;
    }

    // Rows with a multiplier, and equalities, always take part. Broken inequalities join a few at a time, worst first.
    [MethodImpl(Hot)]
    private void ChooseRows(ReadOnlySpan<double> multipliers)
    {
        Span<double> urgency = _urgency;
        System.Clear();
        for (int row = 0; row < multipliers.Length; row++)
        {
            if (multipliers[row] != 0 || constraints.RowLower[row] == constraints.RowUpper[row])
            {
                System.Add(row);
                urgency[row] = 0;
            }
        }

        for (int joining = constraints.Variables >= 4 * constraints.Rows ? constraints.Rows : 2 + (System.Count / 2); joining > 0; joining--)
        {
            int row = Vec.IndexOfMaxAbsolute(urgency);
            if (urgency[row] == 0)
            {
                break;
            }

            System.Add(row);
            urgency[row] = 0;
        }
    }

    // Returns the dual function's slope along the step.
    [MethodImpl(Hot)]
    private double FindStep(ReadOnlySpan<double> compliance, ReadOnlySpan<double> multipliers, double leastPivot)
    {
        Span<double> free = _trial, pull = _pull, lower = constraints.Lower, upper = constraints.Upper;
        for (int j = 0; j < free.Length; j++)
        {
            free[j] = (pull[j] >= lower[j]) & (pull[j] <= upper[j]) & (lower[j] < upper[j]) ? 1 : 0;
        }

        if (!compliance.IsEmpty)
        {
            Vec.Multiply(free, compliance, free);
        }

        System.Factor(free, compliance.IsEmpty ? 1 : Vec.Max(compliance), leastPivot);
        for (int wrong = 0; wrong >= 0;)
        {
            Span<double> step = _step.Slice(0, System.Count);
            for (int i = 0; i < step.Length; i++)
            {
                step[i] = _residuals[System.Rows[i]];
            }

            System.Solve(step);

            // A row that has just joined may not start by pulling the wrong way.
            for (wrong = step.Length - 1; wrong >= 0; wrong--)
            {
                int row = System.Rows[wrong];
                if (multipliers[row] == 0 && constraints.RowLower[row] < constraints.RowUpper[row] && step[wrong] * _residuals[row] < 0)
                {
                    System.Remove(wrong);
                    break;
                }
            }
        }

        double rise = 0;
        _push.Span.Clear();
        for (int i = 0; i < System.Count; i++)
        {
            constraints.Matrix.AddRow(System.Rows[i], _step[i], _push);
            rise += _step[i] * _residuals[System.Rows[i]];
        }

        Comply(compliance);
        return rise;
    }

    // Moves to the dual function's peak along the step, or to where an inequality's multiplier reaches 0.
    [MethodImpl(Hot)]
    private bool TryAdvance(double rise, ReadOnlySpan<double> point, Span<double> multipliers)
    {
        (double longest, int freed) = (double.PositiveInfinity, -1);
        for (int i = 0; i < System.Count; i++)
        {
            int row = System.Rows[i];
            if (multipliers[row] * _step[i] < 0 && constraints.RowLower[row] < constraints.RowUpper[row] && -multipliers[row] / _step[i] < longest)
            {
                (longest, freed) = (-multipliers[row] / _step[i], row);
            }
        }

        double length = Search(rise, longest, point);
        if (!double.IsFinite(length))
        {
            return false;
        }

        Vec.AddScaled(_pull, -length, _shift, _pull);
        for (int i = 0; i < System.Count; i++)
        {
            int row = System.Rows[i];
            multipliers[row] = row == freed && length == longest ? 0 : multipliers[row] + (length * _step[i]);
        }

        return true;
    }

    // The slope falls, and is piecewise linear. Secants find its root, with a bisection after each that gains little.
    [MethodImpl(Hot)]
    private double Search(double rise, double longest, ReadOnlySpan<double> point)
    {
        (double near, double nearSlope, double far, double farSlope) = (0, rise, double.PositiveInfinity, 0);
        double length = Math.Min(1, longest), width = double.PositiveInfinity;
        for (int search = 0; search < MostSearches; search++)
        {
            Vec.AddScaled(_pull, -length, _shift, _trial);
            Vec.Clamp(_trial, 0, constraints.Lower, constraints.Upper, _trial);
            double slope = rise + Vec.Measure(_push, point, _trial).Slope;
            if ((slope <= 0.3 * rise && slope >= -0.03 * rise) || (slope > 0 && length == longest))
            {
                return length;
            }

            (near, nearSlope, far, farSlope) = slope > 0 ? (length, slope, far, farSlope) : (near, nearSlope, length, slope);
            double share = far - near > width / 2 ? 0.5 : nearSlope / (nearSlope - farSlope);
            width = far - near;
            length = double.IsFinite(far) ? near + (share * width) : Math.Min(length * (4 << Math.Min(search, 8)), longest);
            if (length <= near || length >= far)
            {
                return far;
            }

            if (length > 1e40)
            {
                break;
            }
        }

        return far;
    }
}
