using System.Runtime.InteropServices;

namespace Ucgs.Programs;

/// <summary>{low ≤ As ≤ high, lower ≤ s ≤ upper}: the one form on which every polyhedral routine works. Any side may be infinite.</summary>
internal sealed class Constraints(Workspace workspace, int rows, int variables, long entries)
{
    // A row whose terms are all but 0 is forgiven this much of what its smallest coefficient makes of the point.
    private const double Dust = 1e-14;

    // With no bound on a variable, a proof of emptiness needs its column to cancel. It may leave this share.
    private const double Cancelled = 1e-12;

    private const int MostSweeps = 40;

    private readonly Block _lower = workspace.Doubles(variables), _upper = workspace.Doubles(variables);
    private readonly Block _least = workspace.Doubles(variables), _most = workspace.Doubles(variables);
    private readonly Block _low = workspace.Doubles(rows), _high = workspace.Doubles(rows), _activity = workspace.Doubles(rows);
    private readonly Block _rowSizes = workspace.Doubles(rows), _rowGrains = workspace.Doubles(rows);
    private readonly Block _measured = workspace.Doubles(variables);
    private long _measuredAt = -1;

    public int Rows => rows;

    public int Variables => variables;

    public RowMatrix Matrix { get; } = new(workspace, rows, variables, entries);

    /// <summary>A counter that rises whenever the matrix changes.</summary>
    public long Version { get; private set; }

    public Span<double> Lower => _lower;

    public Span<double> Upper => _upper;

    /// <summary>The lower bounds, with an infinite one replaced by what is proven of an optimum, if anything is.</summary>
    public Span<double> ImpliedLower => _least;

    /// <summary>The same for the upper bounds.</summary>
    public Span<double> ImpliedUpper => _most;

    public Span<double> RowLower => _low;

    public Span<double> RowUpper => _high;

    /// <summary>The largest magnitude in each row.</summary>
    public ReadOnlySpan<double> RowSizes => _rowSizes;

    public bool IsEnclosed => Vec.IsFinite(_least) && Vec.IsFinite(_most);

    [MethodImpl(Hot)]
    public void NoteMatrix()
    {
        Version++;
        for (int row = 0; row < rows; row++)
        {
            Span<double> values = Matrix.ValuesOf(row);
            double least = _rowSizes[row] = values.IsEmpty ? 0 : Vec.MaxAbsolute(values);
            foreach (double value in values)
            {
                least = value != 0 && Math.Abs(value) < least ? Math.Abs(value) : least;
            }

            _rowGrains[row] = least;
        }
    }

    public void ForgetEnclosure()
    {
        Lower.CopyTo(_least);
        Upper.CopyTo(_most);
    }

    /// <summary>The side that a multiplier of this sign presses on.</summary>
    public double SideOf(int row, double multiplier) => multiplier > 0 ? _high[row] : _low[row];

    /// <summary>The size below which an entry of s is dust beside the others.</summary>
    public static double RoundingFloor(ReadOnlySpan<double> s) => Dust * Math.Min(1, Vec.MaxAbsolute(s));

    /// <summary>The violation of a side that is forgiven at s: a share of the row's own terms there, never of the box.</summary>
    public double Forgiven(int row, double side, ReadOnlySpan<double> s, double tolerance, double dust) =>
        (tolerance * (Matrix.Terms(row, s) + Math.Abs(side))) + (_rowGrains[row] * dust);

    /// <summary>As. A solution is checked and proven several times over, so the last answer is kept.</summary>
    public ReadOnlySpan<double> ActivityAt(ReadOnlySpan<double> s)
    {
        if (_measuredAt != Version || !MemoryMarshal.AsBytes(s).SequenceEqual(MemoryMarshal.AsBytes(_measured.Span)))
        {
            Matrix.Multiply(s, _activity);
            s.CopyTo(_measured);
            _measuredAt = Version;
        }

        return _activity;
    }

    /// <summary>Whether a point keeps every row. Its bounds are not looked at.</summary>
    [MethodImpl(Hot)]
    public bool KeepsRows(ReadOnlySpan<double> s, double tolerance)
    {
        ReadOnlySpan<double> activity = ActivityAt(s), low = _low, high = _high;
        double dust = RoundingFloor(s);
        for (int row = 0; row < activity.Length; row++)
        {
            double side = activity[row] > high[row] ? high[row] : low[row];
            if (!(activity[row] >= low[row] && activity[row] <= high[row])
                && !(Math.Abs(activity[row] - side) <= Forgiven(row, side, s, tolerance, dust)))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Mends each row that is kept only because its terms are dust, by scaling those terms. One whose terms should all be 0
    /// then has them exactly so. False if there was none.
    /// </summary>
    [MethodImpl(Hot)]
    public bool RepairRounding(Span<double> s, double tolerance)
    {
        bool changed = true;
        int sweeps = 0;
        for (; sweeps < MostSweeps && changed; sweeps++)
        {
            changed = false;
            ReadOnlySpan<double> activity = ActivityAt(s), low = _low, high = _high;
            for (int row = 0; row < activity.Length; row++)
            {
                double side = activity[row] > high[row] ? high[row] : low[row];
                if ((activity[row] > high[row] || activity[row] < low[row])
                    && Math.Abs(activity[row] - side) > Forgiven(row, side, s, tolerance, dust: 0))
                {
                    changed = true;
                    Mend(row, side, s);
                }
            }
        }

        return sweeps > 1;
    }

    /// <summary>Sets to 0 each multiplier that presses on a side which is not there.</summary>
    public void Admit(Span<double> multipliers)
    {
        for (int row = 0; row < multipliers.Length; row++)
        {
            multipliers[row] = double.IsFinite(SideOf(row, multipliers[row]) * multipliers[row]) ? multipliers[row] : 0;
        }
    }

    /// <summary>
    /// Checks a Farkas vector y: whether y'As exceeds, on the whole box and by more than rounding, the most that the
    /// sides allow it. It leaves in <paramref name="pressure"/> what A'y puts on each variable's bound.
    /// </summary>
    public bool ProvesEmpty(Span<double> multipliers, Span<double> pressure, Span<double> sizes)
    {
        Admit(multipliers);
        pressure.Clear();
        sizes.Clear();
        Matrix.AddTransposed(multipliers, pressure);
        Matrix.AddTransposed(multipliers, sizes, magnitudes: true);
        (double margin, double terms) = (0, 0);
        for (int row = 0; row < rows; row++)
        {
            double term = multipliers[row] == 0 ? 0 : multipliers[row] * SideOf(row, multipliers[row]);
            (margin, terms) = (margin - term, terms + Math.Abs(term));
        }

        for (int j = 0; j < variables; j++)
        {
            // A column that cancels is 0 for a matrix within rounding of ours, and then no bound has a say.
            pressure[j] = Math.Abs(pressure[j]) <= Cancelled * sizes[j] ? 0 : pressure[j];
            double bound = pressure[j] > 0 ? _lower[j] : pressure[j] < 0 ? _upper[j] : Math.Clamp(0, _lower[j], _upper[j]);
            (margin, terms) = (margin + (pressure[j] * bound), terms + (sizes[j] * Math.Abs(bound)));
        }

        return margin > 4 * Cancelled * terms;
    }

    private void Mend(int row, double side, Span<double> s)
    {
        (int first, int end) = (Matrix.Starts[row], Matrix.Starts[row + 1]);
        double excess = -side;
        for (int at = first; at < end; at++)
        {
            excess += Matrix.Values[at] * s[Matrix.ColumnAt(row, at)];
        }

        // Terms that do not even cancel to a thousandth are nothing but rounding.
        double share = excess / Math.Max(Matrix.Terms(row, s), double.Epsilon);
        for (int at = first; at < end; at++)
        {
            int j = Matrix.ColumnAt(row, at);
            double factor = Matrix.Values[at] == 0 ? 1 : side == 0 && Math.Abs(share) > 1e-3 ? 0 : 1 - (Math.Clamp(share, -1, 1) * Math.Sign(Matrix.Values[at] * s[j]));
            s[j] = Math.Clamp(s[j] * factor, _lower[j], _upper[j]);
        }
    }
}
