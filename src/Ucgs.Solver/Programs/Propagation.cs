namespace Ucgs.Programs;

/// <summary>Finds the bounds that single rows imply for pieces that have none.</summary>
internal static class Propagation
{
    private const int MostRounds = 8;

    /// <summary>Writes them into the enclosure, well padded, so that none is ever tight.</summary>
    public static void Enclose(Constraints constraints)
    {
        bool changed = true;
        for (int round = 0; round < MostRounds && changed && !constraints.IsEnclosed; round++)
        {
            changed = false;
            for (int row = 0; row < constraints.Rows; row++)
            {
                changed |= Tighten(constraints, row, 1, constraints.RowUpper[row]);
                changed |= Tighten(constraints, row, -1, -constraints.RowLower[row]);
            }
        }
    }

    // Each term of sign a's is at most the limit, less the least that the others can be.
    [MethodImpl(Hot)]
    private static bool Tighten(Constraints constraints, int row, double sign, double limit)
    {
        RowMatrix matrix = constraints.Matrix;
        Span<double> values = matrix.Values, least = constraints.ImpliedLower, most = constraints.ImpliedUpper;
        (double room, double terms, int open) = (limit, Math.Abs(limit), 0);
        for (int at = matrix.Starts[row]; at < matrix.Starts[row + 1] && open < 2 && double.IsFinite(limit); at++)
        {
            double entry = sign * values[at], term = entry == 0 ? 0 : entry * (entry > 0 ? least : most)[matrix.ColumnAt(row, at)];
            (room, terms, open) = double.IsFinite(term) ? (room - term, terms + Math.Abs(term), open) : (room, terms, open + 1);
        }

        bool changed = false;
        for (int at = matrix.Starts[row]; at < matrix.Starts[row + 1] && open < 2 && double.IsFinite(limit); at++)
        {
            (double entry, int j) = (sign * values[at], matrix.ColumnAt(row, at));
            double near = (entry > 0 ? least : most)[j];
            ref double far = ref (entry > 0 ? most : least)[j];
            if (entry != 0 && double.IsInfinity(far) && (open == 0 || double.IsInfinity(near)))
            {
                double bound = ((room + (terms / 1024)) / entry) + (open == 0 ? near : 0);
                far = entry > 0 ? Math.Max(bound, near) : Math.Min(bound, near);
                changed |= double.IsFinite(far);
            }
        }

        return changed;
    }
}
