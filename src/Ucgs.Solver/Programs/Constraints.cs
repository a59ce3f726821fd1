using System.Runtime.InteropServices;

namespace Ucgs.Programs;

/// <summary>
/// {low ≤ As ≤ high, lower ≤ s ≤ upper}: the one form on which every solver of programs works. Any side may be infinite.
/// The rows of a cone have low = high, and ask that As - low lie in the cone. Their multipliers y have -y in its dual.
/// </summary>
internal sealed class Constraints(Workspace workspace, int rows, int variables, long entries, ConeRows[] cones)
{
    // The floor of the rule for rows: a violation of Dust min(1, max |sⱼ|) min |aⱼ| is forgiven, the last over aⱼ ≠ 0.
    private const double Dust = 1e-14;

    private const int MostSweeps = 40;

    private readonly Block _lower = workspace.Doubles(variables), _upper = workspace.Doubles(variables);
    private readonly Block _least = workspace.Doubles(variables), _most = workspace.Doubles(variables);
    private readonly Block _low = workspace.Doubles(rows), _high = workspace.Doubles(rows), _activity = workspace.Doubles(rows);
    private readonly Block _rowSizes = workspace.Doubles(rows), _rowGrains = workspace.Doubles(rows);
    private readonly Block _measured = workspace.Doubles(variables);
    private readonly Block _cone = workspace.Doubles(cones is [] ? 0 : 2L * cones.Max(each => each.Cone.Size));
    private readonly bool[] _inCone = Mark(cones, rows);
    private long _measuredAt = -1;

    public int Rows => rows;

    public int Variables => variables;

    public RowMatrix Matrix { get; } = new(workspace, rows, variables, entries);

    public ConeRows[] Cones => cones;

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

    public bool IsConeRow(int row) => _inCone.Length > 0 && _inCone[row];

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
        for (int row = -1; (row = Vec.NextOutside(activity, low, high, row + 1)) < activity.Length;)
        {
            double side = activity[row] > high[row] ? high[row] : low[row];
            if (!IsConeRow(row) && !(Math.Abs(activity[row] - side) <= Forgiven(row, side, s, tolerance, dust)))
            {
                return false;
            }
        }

        return cones is [] || KeepsCones(s, tolerance);
    }

    /// <summary>Whether As, less a multiple of the sides, lies in the cones. Each entry is forgiven what a row is.</summary>
    public bool KeepsCones(ReadOnlySpan<double> s, double tolerance, double sides = 1)
    {
        ReadOnlySpan<double> activity = ActivityAt(s);
        double dust = sides * RoundingFloor(s);
        foreach ((ConvexCone cone, int first) in cones)
        {
            Span<double> slack = _cone.Row(0, cone.Size), forgiven = _cone.Row(1, cone.Size);
            for (int i = 0, row = first; i < slack.Length; i++, row++)
            {
                (slack[i], forgiven[i]) = (activity[row] - (sides * _low[row]), Forgiven(row, sides * _low[row], s, tolerance, dust));
            }

            if (!cone.Contains(slack, forgiven))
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
            for (int row = -1; (row = Vec.NextOutside(activity, low, high, row + 1)) < activity.Length;)
            {
                double side = activity[row] > high[row] ? high[row] : low[row];
                if (!IsConeRow(row) && Math.Abs(activity[row] - side) > Forgiven(row, side, s, tolerance, dust: 0))
                {
                    changed = true;
                    Mend(row, side, s);
                }
            }
        }

        return sweeps > 1;
    }

    /// <summary>Moves multipliers into the dual cone: one that presses on a side which is not there becomes 0.</summary>
    [MethodImpl(Hot)]
    public void Admit(Span<double> multipliers)
    {
        ReadOnlySpan<double> low = _low, high = _high;
        for (int row = 0; row < multipliers.Length; row++)
        {
            double y = multipliers[row];
            if (y != 0 && !double.IsFinite((y > 0 ? high[row] : low[row]) * y))
            {
                multipliers[row] = 0;
            }
        }

        foreach (ConeRows each in cones)
        {
            Span<double> own = multipliers[each.Rows];
            Vec.Scale(own, -1, own);
            each.Cone.AdmitDual(own);
            Vec.Scale(own, -1, own);
        }
    }

    private static bool[] Mark(ConeRows[] cones, int rows)
    {
        bool[] marks = cones is [] ? [] : new bool[rows];
        foreach (ConeRows each in cones)
        {
            marks.AsSpan(each.Rows).Fill(true);
        }

        return marks;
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
