namespace Ucgs.Programs;

/// <summary>Finds the bounds that single rows imply for pieces that have none, and remembers which row gave each.</summary>
internal sealed class Propagation(Workspace workspace, Constraints constraints)
{
    private const int MostRounds = 8;

    // The entries of A that gave the bounds, in order: at for a row's upper side, and ~at for its lower one.
    private readonly int[] _sources = workspace.Integers(constraints.Rows > 0 ? 2L * constraints.Variables : 0);
    private int _count;

    public void Forget() => _count = 0;

    /// <summary>Writes the implied bounds, padded by a thousandth of their rows' terms.</summary>
    public void Enclose()
    {
        for (int round = 0, before = -1; round < MostRounds && _count > before && !constraints.IsEnclosed; round++)
        {
            before = _count;
            for (int row = 0; row < constraints.Rows; row++)
            {
                if (!constraints.IsConeRow(row))
                {
                    Tighten(row, 1, constraints.RowUpper[row]);
                    Tighten(row, -1, -constraints.RowLower[row]);
                }
            }
        }
    }

    /// <summary>Moves each reduced cost that presses on an implied bound to the multiplier of the row that gave it.</summary>
    public void HandBack(Span<double> reduced, ReadOnlySpan<double> doubts, Span<double> multipliers)
    {
        RowMatrix matrix = constraints.Matrix;
        for (int i = _count - 1; i >= 0; i--)
        {
            (int at, int sign) = _sources[i] < 0 ? (~_sources[i], -1) : (_sources[i], 1);
            int row = matrix.RowAt(at), j = matrix.ColumnAt(row, at);
            double change = -reduced[j] / matrix.Values[at];
            if (sign * change > 0 && Math.Abs(reduced[j]) > doubts[j])
            {
                multipliers[row] += change;
                matrix.AddRow(row, change, reduced);
            }
        }
    }

    // Each term of sign a's is at most the limit, less the least that the others can be.
    [MethodImpl(Hot)]
    private void Tighten(int row, int sign, double limit)
    {
        if (!double.IsFinite(limit))
        {
            return;
        }

        RowMatrix matrix = constraints.Matrix;
        Span<double> values = matrix.Values, least = constraints.ImpliedLower, most = constraints.ImpliedUpper;
        (double room, double terms, int open) = (limit, Math.Abs(limit), 0);
        (int first, int end) = (matrix.Starts[row], matrix.Starts[row + 1]);
        for (int at = first; at < end && open < 2; at++)
        {
            double entry = sign * values[at], term = entry == 0 ? 0 : entry * (entry > 0 ? least : most)[matrix.ColumnAt(row, at)];
            (room, terms, open) = double.IsFinite(term) ? (room - term, terms + Math.Abs(term), open) : (room, terms, open + 1);
        }

        for (int at = first; at < end && open < 2; at++)
        {
            (double entry, int j) = (sign * values[at], matrix.ColumnAt(row, at));
            double near = (entry > 0 ? least : most)[j];
            ref double far = ref (entry > 0 ? most : least)[j];
            if (entry != 0 && double.IsInfinity(far) && (open == 0 || double.IsInfinity(near))
                && ((room + (terms / 1024)) / entry) + (open == 0 ? near : 0) is var bound && double.IsFinite(bound))
            {
                far = entry > 0 ? Math.Max(bound, near) : Math.Min(bound, near);
                _sources[_count++] = sign > 0 ? at : ~at;
            }
        }
    }
}
