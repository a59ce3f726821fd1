namespace Ucgs.Conic;

/// <summary>
/// Units for the variables, the rows and the objective, in which a program's data is near 1. Averaging the logarithms
/// undoes whatever units the user chose, and Ruiz's rounds then bring each row's and column's largest entry to 1.
/// </summary>
internal sealed class Equilibration(Workspace workspace, VariableSplitting splitting)
{
    private const int Bins = 512;
    private const int MostSweeps = 16, RuizRounds = 2;

    // In binary digits: the change at which the sweeps end, and how far above the median a curvature's term may lie.
    private const double Settled = 0.3, MostExcess = 8;

    // A curvature says this many times as much about a unit as an entry of a row does.
    private const double CurvatureWeight = 4;

    // Base-2 logarithms until the end. The rows of a cone share one unit, and the pieces of a variable do.
    private readonly Block _units = workspace.Doubles((long)splitting.Constraints.Variables + splitting.Constraints.Rows);
    private readonly Block _sums = workspace.Doubles(splitting.Constraints.Variables), _counts = workspace.Doubles(splitting.Constraints.Variables);
    private double _worth;

    /// <summary>The typical size of each piece, and then of each row's activity.</summary>
    public ReadOnlySpan<double> Units => _units;

    /// <summary>The typical size of one term of the objective.</summary>
    public double Worth { get; private set; }

    private Span<double> OfPieces => _units.Span[..splitting.Constraints.Variables];

    private Span<double> OfRows => _units.Span[splitting.Constraints.Variables..];

    /// <summary>Finds them, given each piece's slope at 0, each variable's curvature, and the limits of pieces and rows.</summary>
    public void Find(ReadOnlySpan<double> costs, ReadOnlySpan<double> curvatures, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Budget? budget)
    {
        _units.Span.Clear();
        _worth = 0;
        for (int sweep = 0; sweep < MostSweeps && budget?.Allows() != false; sweep++)
        {
            // The first sweep is a plain mean. The others discount outliers.
            if (Average(costs, curvatures, sweep == 0 ? 1e3 : 0.5) <= Settled && sweep > 0)
            {
                break;
            }
        }

        for (int round = 0; round < RuizRounds && budget?.Allows() != false; round++)
        {
            Balance();
        }

        SetLengths(lower, upper, isLinear: Vec.IsZero(curvatures) && !Vec.IsZero(costs));
        LimitCurvatures(costs, curvatures);
        double sum = 0;
        for (int j = 0; j < curvatures.Length; j++)
        {
            sum += lower[j] < upper[j] ? _units[j] * Math.Max(Math.Abs(costs[j]), curvatures[j] * _units[j]) : 0;
        }

        Worth = sum is > 1e-200 and < 1e200 ? Power(2 * Math.Round(Log(sum / curvatures.Length) / 2)) : 1;
    }

    /// <summary>Writes the scales of the unknowns of [H A'; A 0]: of the pieces, and of the rows' multipliers.</summary>
    [MethodImpl(Hot)]
    public void WriteScales(Span<double> scales)
    {
        double root = Math.Sqrt(Worth);
        Span<double> rows = scales.Slice(OfPieces.Length, OfRows.Length);
        Vec.Divide(OfPieces, root, scales[..OfPieces.Length]);
        rows.Fill(root);
        Vec.Divide(rows, OfRows, rows);
    }

    // Within 0.09 of log₂ |x|.
    [MethodImpl(Inline)]
    private static double Log(double x) => ((BitConverter.DoubleToInt64Bits(x) & long.MaxValue) * (1.0 / (1L << 52))) - 1023;

    [MethodImpl(Inline)]
    private static double Power(double log) => BitConverter.Int64BitsToDouble((long)(Math.Clamp(log, -400, 400) + 1023.5) << 52);

    private static int Bin(double log) => (int)Math.Clamp(log + (Bins / 2), 0, Bins - 1);

    private static int Median(ReadOnlySpan<int> counts)
    {
        (int bin, long left) = (0, 0);
        foreach (int count in counts)
        {
            left += count;
        }

        for (; (left -= 2L * counts[bin]) > 0; bin++)
        {
        }

        return bin - (counts.Length / 2);
    }

    private int EndOfGroup(int row, ref int cone) =>
        splitting.Constraints.IsConeRow(row) ? row + splitting.Constraints.Cones[cone++].Cone.Size : row + 1;

    // An entry far below its units is harmless, and often mere noise, so its pull on them is limited, as by Huber's loss.
    [MethodImpl(Inline)]
    private static double Weight(double size, double pull) => pull / double.MaxNative(-size, pull);

    // One Gauss-Seidel sweep for the weighted least squares of the logarithms. Returns the largest change.
    [MethodImpl(Hot)]
    private double Average(ReadOnlySpan<double> costs, ReadOnlySpan<double> curvatures, double pull)
    {
        RowMatrix matrix = splitting.Constraints.Matrix;
        Span<double> pieces = OfPieces, sums = _sums, counts = _counts, values = matrix.Values;
        ReadOnlySpan<int> starts = matrix.Starts, columns = matrix.Indices;
        sums.Clear();
        counts.Clear();
        for (int row = 0, cone = 0, end; row < matrix.Rows; row = end)
        {
            end = EndOfGroup(row, ref cone);
            (double sum, double count, double unit) = (0, 0, OfRows[row]);
            for (int at = starts[row]; at < starts[end]; at++)
            {
                if (values[at] != 0)
                {
                    double size = Log(values[at]) + pieces[columns.IsEmpty ? at % pieces.Length : columns[at]], weight = Weight(size - unit, pull);
                    (sum, count) = (sum + (weight * size), count + weight);
                }
            }

            unit = count > 0 ? sum / count : 0;
            OfRows[row..end].Fill(unit);
            for (int at = starts[row]; at < starts[end]; at++)
            {
                if (values[at] != 0)
                {
                    int j = columns.IsEmpty ? at % pieces.Length : columns[at];
                    double wanted = unit - Log(values[at]), weight = Weight(pieces[j] - wanted, pull);
                    (sums[j], counts[j]) = (sums[j] + (weight * wanted), counts[j] + weight);
                }
            }
        }

        // The objective counts as one more row.
        (double worth, double terms, double change) = (0, 0, 0);
        for (int j = 0; j < curvatures.Length; j++)
        {
            if (curvatures[j] > 0 || costs[j] != 0)
            {
                double size = curvatures[j] > 0 ? Log(curvatures[j]) + (2 * pieces[j]) : Log(costs[j]) + pieces[j], weight = Weight(size - _worth, pull);
                (worth, terms) = (worth + (weight * size), terms + weight);
            }
        }

        _worth = terms > 0 ? worth / terms : 0;
        for (int j = 0; j < curvatures.Length; j++)
        {
            double wanted = curvatures[j] > 0 ? (_worth - Log(curvatures[j])) / 2 : _worth - Log(costs[j]);
            double weight = curvatures[j] > 0 || costs[j] != 0 ? Weight(pieces[j] - wanted, pull) * (curvatures[j] > 0 ? CurvatureWeight : 1) : 0;
            double unit = counts[j] + weight > 0 ? (sums[j] + (weight * wanted)) / (counts[j] + weight) : 0;
            (change, pieces[j]) = (double.MaxNative(change, Math.Abs(unit - pieces[j])), unit);
        }

        splitting.Spread(pieces[..curvatures.Length], pieces);
        return change;
    }

    [MethodImpl(Hot)]
    private void Balance()
    {
        RowMatrix matrix = splitting.Constraints.Matrix;
        Span<double> pieces = OfPieces, rows = OfRows, largest = _sums, values = matrix.Values;
        ReadOnlySpan<int> starts = matrix.Starts, columns = matrix.Indices;
        const double None = -900;
        largest.Fill(None);
        for (int row = 0, cone = 0, end; row < matrix.Rows; row = end)
        {
            end = EndOfGroup(row, ref cone);
            (double most, double unit) = (None, rows[row]);
            for (int at = starts[row]; at < starts[end]; at++)
            {
                int j = columns.IsEmpty ? at % pieces.Length : columns[at];
                double size = values[at] == 0 ? None : Log(values[at]) + pieces[j] - unit;
                (most, largest[j]) = (double.MaxNative(most, size), double.MaxNative(largest[j], size));
            }

            rows[row..end].Fill(unit + (most > None ? most / 2 : 0));
        }

        for (int j = 0; j < splitting.Dimension; j++)
        {
            pieces[j] -= largest[j] > None ? largest[j] / 2 : 0;
        }

        splitting.Spread(pieces[..splitting.Dimension], pieces);
    }

    // All lengths move together, to the median size that the sides and bounds force on a point. A linear objective
    // also drives it to the sides that 0 would keep.
    [MethodImpl(Hot)]
    private void SetLengths(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, bool isLinear)
    {
        Span<double> units = _units;
        Span<int> forced = stackalloc int[Bins], allowed = stackalloc int[Bins];
        for (int i = 0, pieces = OfPieces.Length; i < units.Length; i++)
        {
            double least = lower[i] > 0 ? lower[i] : upper[i] < 0 ? -upper[i] : 0;
            double most = double.MinNative(lower[i] < 0 ? -lower[i] : double.PositiveInfinity, upper[i] > 0 ? upper[i] : double.PositiveInfinity);
            if (least > 0 || double.IsFinite(most))
            {
                (least > 0 || (i >= pieces && isLinear) ? forced : allowed)[Bin(Log(least > 0 ? least : most) - units[i])] += least > 0 ? 4 : 1;
            }
        }

        // Sides that are mere rounding beside the largest are passed over.
        int top = forced.LastIndexOfAnyExcept(0);
        forced[..Math.Max(0, top - 44)].Clear();
        double length = top >= 0 ? Median(forced) : allowed.ContainsAnyExcept(0) ? Math.Min(0, Median(allowed)) : 0;

        foreach (ref double unit in units)
        {
            unit = Power(unit + length);
        }
    }

    // A column of tiny entries asks for a huge unit, which its curvature may not allow.
    [MethodImpl(Hot)]
    private void LimitCurvatures(ReadOnlySpan<double> costs, ReadOnlySpan<double> curvatures)
    {
        Span<double> pieces = OfPieces;
        Span<int> terms = stackalloc int[Bins];
        for (int j = 0; j < curvatures.Length; j++)
        {
            double term = pieces[j] * Math.Max(Math.Abs(costs[j]), curvatures[j] * pieces[j]);
            terms[Bin(Log(term))] += term > 0 ? 1 : 0;
        }

        double most = Median(terms) + MostExcess;
        for (int j = 0; j < curvatures.Length; j++)
        {
            pieces[j] = curvatures[j] > 0 ? Math.Min(pieces[j], Power((most - Log(curvatures[j])) / 2)) : pieces[j];
        }

        splitting.Spread(pieces[..curvatures.Length], pieces);
    }
}
