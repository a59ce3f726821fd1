namespace Ucgs.Refinement;

/// <summary>
/// The game min over column weights, max over row weights, of a payoff matrix P that gains rows and columns. With P
/// shifted to make its value positive, that is the linear program max Σw subject to P w ≤ 1 and w ≥ 0. The simplex
/// tableau is kept, so each addition costs a few pivots. When full, it replaces the row or column of least use.
/// </summary>
internal sealed class MatrixGame(Workspace workspace, int capacity)
{
    // Relative to the spread of the payoffs.
    private const double Feasible = 1e-14, LeastPivot = 1e-12, Accuracy = 1e-12;

    // Row 0 of the tableau is the objective, and column 0 the right-hand side. A label j ≥ 0 stands for the slack of the
    // game's row j, and ~i for the weight of its column i.
    private readonly Block _payoffs = workspace.Doubles((long)capacity * capacity), _tableau = workspace.Doubles((capacity + 1L) * (capacity + 1));
    private readonly Block _scratch = workspace.Doubles(capacity + 1), _otherScratch = workspace.Doubles(capacity);
    private readonly int[] _basic = workspace.Integers(capacity + 1), _nonbasic = workspace.Integers(capacity + 1);
    private double _floor, _scale;
    private bool _solved;

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    public double Value => _floor + (_scale * ((1 / Line(0)[0]) - 1));

    public void Clear() => (Rows, Columns, _solved) = (0, 0, false);

    public bool TryGetRowWeights(Span<double> weights)
    {
        weights.Clear();
        for (int c = 1; c <= Columns && _solved; c++)
        {
            if (_nonbasic[c] >= 0)
            {
                weights[_nonbasic[c]] = Math.Max(Line(0)[c], 0);
            }
        }

        return TryNormalize(weights);
    }

    public bool TryGetColumnWeights(Span<double> weights)
    {
        weights.Clear();
        for (int r = 1; r <= Rows && _solved; r++)
        {
            if (_basic[r] < 0)
            {
                weights[~_basic[r]] = Math.Max(Line(r)[0], 0);
            }
        }

        return TryNormalize(weights);
    }

    /// <summary>Adds a row and solves again. Returns its slot, or -1 if every row is in use and the game was cleared.</summary>
    public int AddRow(ReadOnlySpan<double> payoffs, Budget budget)
    {
        int line = Rows < capacity ? Rows + 1 : SlackestLine();
        if (line == 0)
        {
            Clear();
            return -1;
        }

        int slot = line > Rows ? Rows++ : _basic[line];
        payoffs.CopyTo(_payoffs.Row(slot, capacity));
        if (_solved)
        {
            Span<double> row = Line(line);
            (_basic[line], row[0]) = (slot, 1);
            for (int c = 1; c <= Columns; c++)
            {
                row[c] = _nonbasic[c] < 0 ? Shifted(payoffs[~_nonbasic[c]]) : 0;
            }

            for (int r = 1; r <= Rows; r++)
            {
                if (_basic[r] < 0)
                {
                    Vec.AddScaled(row, -Shifted(payoffs[~_basic[r]]), Line(r), row);
                }
            }
        }

        Solve(budget);
        return slot;
    }

    /// <summary>Adds a column and solves again. Returns its slot, or -1 if every column is in use and the game was cleared.</summary>
    public int AddColumn(ReadOnlySpan<double> payoffs, Budget budget)
    {
        int place = Columns < capacity ? Columns + 1 : DearestPlace();
        if (place == 0)
        {
            Clear();
            return -1;
        }

        int slot = place > Columns ? Columns++ : ~_nonbasic[place];
        for (int j = 0; j < Rows; j++)
        {
            _payoffs[(j * capacity) + slot] = payoffs[j];
        }

        if (_solved)
        {
            Span<double> ofSlacks = _scratch.Slice(0, Columns + 1);
            (_nonbasic[place], ofSlacks[0]) = (~slot, 0);
            for (int c = 1; c <= Columns; c++)
            {
                ofSlacks[c] = _nonbasic[c] >= 0 ? Shifted(payoffs[_nonbasic[c]]) : 0;
            }

            for (int r = 0; r <= Rows; r++)
            {
                Line(r)[place] = 0;
                Line(r)[place] = Vec.Dot(Line(r), ofSlacks) + (r == 0 ? -1 : _basic[r] >= 0 ? Shifted(payoffs[_basic[r]]) : 0);
            }
        }

        Solve(budget);
        return slot;
    }

    private static bool TryNormalize(Span<double> weights)
    {
        double total = Vec.Sum(weights);
        Vec.Divide(weights, total, weights);
        return total is > 0 and < double.PositiveInfinity;
    }

    private Span<double> Line(int r) => _tableau.Slice(r * (capacity + 1), Columns + 1);

    private double Shifted(double payoff) => 1 + ((payoff - _floor) / _scale);

    private int SlackestLine()
    {
        int found = 0;
        for (int r = 1; r <= Rows && _solved; r++)
        {
            found = _basic[r] >= 0 && (found == 0 || Line(r)[0] > Line(found)[0]) ? r : found;
        }

        return found;
    }

    private int DearestPlace()
    {
        int found = 0;
        for (int c = 1; c <= Columns && _solved; c++)
        {
            found = _nonbasic[c] < 0 && (found == 0 || Line(0)[c] > Line(0)[found]) ? c : found;
        }

        return found;
    }

    // Rounding builds up in the tableau, and a new column can make the shift too small. Both are cured by starting over.
    private void Solve(Budget budget)
    {
        bool hasBasis = _solved;
        _solved = Rows > 0 && Columns > 0;
        if (_solved && !(hasBasis && Optimize(budget) && IsAccurate()))
        {
            _solved = Rebuild() && Optimize(budget);
        }
    }

    // Plays both sides' weights against the payoffs themselves. At a solution they guarantee the same value.
    private bool IsAccurate()
    {
        Span<double> rowWeights = _scratch.Slice(0, Rows), columnWeights = _otherScratch.Slice(0, Columns);
        if (!TryGetRowWeights(rowWeights) || !TryGetColumnWeights(columnWeights))
        {
            return false;
        }

        double ceiling = double.NegativeInfinity;
        for (int j = 0; j < Rows; j++)
        {
            ceiling = Math.Max(ceiling, Vec.Dot(_payoffs.Slice(j * capacity, Columns), columnWeights));
        }

        Span<double> mixed = columnWeights;
        mixed.Clear();
        for (int j = 0; j < Rows; j++)
        {
            Vec.AddScaled(mixed, rowWeights[j], _payoffs.Slice(j * capacity, Columns), mixed);
        }

        return ceiling - Vec.Min(mixed) <= Accuracy * _scale;
    }

    private bool Rebuild()
    {
        // The value is at least what the best single row can guarantee.
        _floor = double.NegativeInfinity;
        double spread = 0;
        for (int j = 0; j < Rows; j++)
        {
            ReadOnlySpan<double> row = _payoffs.Slice(j * capacity, Columns);
            (_floor, spread) = (Math.Max(_floor, Vec.Min(row)), Math.Max(spread, Vec.Max(row) - Vec.Min(row)));
        }

        _scale = spread > 0 ? spread : Math.Max(Math.Abs(_floor) * 1e-6, 1e-200);
        Line(0).Fill(-1);
        Line(0)[0] = 0;
        for (int r = 1; r <= Rows; r++)
        {
            (_basic[r], Line(r)[0]) = (r - 1, 1);
            for (int c = 1; c <= Columns; c++)
            {
                (_nonbasic[c], Line(r)[c]) = (~(c - 1), Shifted(_payoffs[((r - 1) * capacity) + c - 1]));
            }
        }

        return double.IsFinite(_scale);
    }

    // Dual simplex steps while a row is violated, then primal ones while a column gains.
    [MethodImpl(Hot)]
    private bool Optimize(Budget budget)
    {
        for (int steps = 0; steps < 8 * (Rows + Columns) && budget.Allows(); steps++)
        {
            int line = 1, place = 1 + Vec.IndexOfMin(Line(0)[1..]);
            for (int r = 2; r <= Rows; r++)
            {
                line = Line(r)[0] < Line(line)[0] ? r : line;
            }

            if (Line(line)[0] < -Feasible)
            {
                place = LeastRatio(first: line * (capacity + 1), stride: 1, Columns, sign: -1);
            }
            else if (Line(0)[place] < -Feasible)
            {
                line = LeastRatio(first: place, stride: capacity + 1, Rows, sign: 1);
            }
            else
            {
                return Line(0)[0] > 0;
            }

            if (line == 0 || place == 0)
            {
                return false;
            }

            Pivot(line, place);
        }

        return false;
    }

    // The ratio test along one row or column, against the objective or the right-hand side. Near ties go to the larger pivot.
    [MethodImpl(Hot)]
    private int LeastRatio(int first, int stride, int count, double sign)
    {
        ReadOnlySpan<double> tableau = _tableau;
        (int found, double least) = (0, double.PositiveInfinity);
        for (int i = 1; i <= count; i++)
        {
            double pivot = sign * tableau[first + (i * stride)], ratio = (Math.Max(tableau[i * stride], 0) + (Feasible / 16)) / pivot;
            if (pivot > LeastPivot && ratio < least)
            {
                (found, least) = (i, ratio);
            }
        }

        return found;
    }

    [MethodImpl(Hot)]
    private void Pivot(int line, int place)
    {
        Span<double> row = Line(line);
        double inverse = 1 / row[place];
        row[place] = 1;
        Vec.Scale(row, inverse, row);
        for (int r = 0; r <= Rows; r++)
        {
            Span<double> other = Line(r);
            if (r != line && other[place] is var factor and not 0)
            {
                other[place] = 0;
                Vec.AddScaled(other, -factor, row, other);
            }
        }

        (_basic[line], _nonbasic[place]) = (_nonbasic[place], _basic[line]);
    }
}
