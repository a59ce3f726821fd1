namespace Ucgs.Sets;

/// <summary>
/// Proves a bound on the trace from the rows. If A*(y) ⪰ c I with c > 0, then c trace(X) ≤ y'A(X), which the sides
/// bound. Two guesses at y are tried, and Gershgorin's circles give c.
/// </summary>
internal sealed class TraceBound
{
    private readonly SemidefiniteRows _rows;

    public TraceBound(SemidefiniteRows rows)
    {
        _rows = rows;
        Consider(CoverDiagonal());
        if (Identity is null && rows.Count > 0)
        {
            Consider(FitIdentity());
        }

        if (double.IsPositiveInfinity(Most))
        {
            throw new ArgumentException(
                "No bound on the matrix's trace follows from the rows. Add a row that limits the trace.", "constraints");
        }
    }

    /// <summary>No matrix of the set has a larger trace.</summary>
    public double Most { get; private set; } = double.PositiveInfinity;

    /// <summary>The y that proves it.</summary>
    public double[] Multipliers { get; private set; } = [];

    /// <summary>Multipliers of equalities with A*(y) = I up to rounding, if the rows fix the trace.</summary>
    public double[]? Identity { get; private set; }

    // Each diagonal entry takes the tightest row that is a positive combination of diagonal entries.
    private double[] CoverDiagonal()
    {
        var best = new (double Share, int Row, double Multiplier)[_rows.Order];
        Array.Fill(best, (double.PositiveInfinity, -1, 0));
        for (int k = 0; k < _rows.Count; k++)
        {
            int count = _rows.TermCount(k), sign = count == 0 ? 0 : Math.Sign(_rows.Term(k, 0).Coefficient);
            bool isDiagonal = true;
            for (int term = 0; term < count && isDiagonal; term++)
            {
                isDiagonal = _rows.Term(k, term) is var (i, j, a) && i == j && sign * a > 0;
            }

            for (int term = 0; term < count && isDiagonal; term++)
            {
                (int i, _, double a) = _rows.Term(k, term);
                double share = (sign > 0 ? _rows.Upper[k] : _rows.Lower[k]) / a / count;
                best[i] = share < best[i].Share ? (share, k, 1 / a) : best[i];
            }
        }

        var multipliers = new double[_rows.Count];
        foreach ((_, int row, double multiplier) in best.Where(choice => choice.Row >= 0))
        {
            multipliers[row] = double.MaxMagnitude(multipliers[row], multiplier);
        }

        return multipliers;
    }

    // Least squares for A*(y) = I, over the rows with two sides.
    private double[] FitIdentity()
    {
        var solver = new ConjugateGradients(_rows.Count);
        (double[] traces, double[] multipliers) = (new double[_rows.Count], new double[_rows.Count]);
        for (int k = 0; k < _rows.Count; k++)
        {
            solver.Preconditioner[k] = double.IsFinite(_rows.Upper[k] - _rows.Lower[k]) ? 1 : 0;
            for (int term = 0; term < _rows.TermCount(k); term++)
            {
                traces[k] += _rows.Term(k, term) is var (i, j, a) && i == j ? a : 0;
            }
        }

        solver.Solve(new RowGram(_rows), 0, traces, 1e-13, 500, multipliers, null);
        return multipliers;
    }

    private void Consider(double[] multipliers)
    {
        (double[] centers, double[] radii) = (new double[_rows.Order], new double[_rows.Order]);
        double error = _rows.SpreadError(multipliers, radii);
        Array.Clear(radii);
        _rows.Spread(multipliers);
        SparsePattern entries = _rows.Entries;
        for (int at = 0; at < entries.Count; at++)
        {
            (int i, int j, double value) = (entries.Rows[at], entries.Columns[at], entries.Values[at]);
            double[] sums = i == j ? centers : radii;
            sums[i] += i == j ? value : Math.Abs(value);
            sums[j] += i == j ? value : Math.Abs(value);
        }

        double least = centers.Zip(radii, (center, radius) => center - (radius * (1 + (_rows.Order * Ulp)))).Min();
        if (!(least > 2 * error))
        {
            return;
        }

        (double support, double size) = _rows.Support(multipliers);
        double most = Math.Max(0, support + (4 * Ulp * size)) / (least - error) * (1 + (4 * Ulp));
        (Most, Multipliers) = most < Most ? (most, multipliers) : (Most, Multipliers);
        bool usesEqualities = Enumerable.Range(0, _rows.Count).All(k => multipliers[k] == 0 || _rows.IsEquality(k));
        if (usesEqualities && least > 1 - 1e-12 && centers.Max() < 1 + 1e-12 && support > 0)
        {
            Identity = multipliers;
        }
    }

    private readonly struct RowGram(SemidefiniteRows rows) : ISymmetricMap
    {
        public void Apply(ReadOnlySpan<double> x, Span<double> destination)
        {
            rows.Spread(x);
            rows.ApplyToSpread(destination);
        }
    }
}
