namespace Ucgs.Sets;

/// <summary>
/// Proves a bound on the trace from the rows. If A*(y) ⪰ c I with c > 0, then c trace(X) ≤ y'A(X), which the sides
/// bound. Two guesses at y come first, with c from Gershgorin's circles. Failing those, y is searched for, and a
/// factorisation proves c.
/// </summary>
internal sealed class TraceBound
{
    private const int MostSearches = 200;

    private readonly SemidefiniteRows _rows;

    public TraceBound(SemidefiniteRows rows)
    {
        _rows = rows;
        var adjoint = new Adjoint(rows);
        Consider(adjoint, CoverDiagonal());
        if (Identity is null && rows.Count > 0)
        {
            double[] fit = FitIdentity();
            Consider(adjoint, fit);
            if (double.IsPositiveInfinity(Most) && !TryProve(adjoint, fit, enough: 0.01))
            {
                Search(adjoint);
            }
        }

        if (double.IsPositiveInfinity(Most))
        {
            throw new ArgumentException(
                "The rows give no bound on the matrix's trace. Add a row that limits the trace.");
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
        var multipliers = new double[_rows.Count];
        for (int k = 0; k < _rows.Count; k++)
        {
            solver.Preconditioner[k] = double.IsFinite(_rows.Upper[k] - _rows.Lower[k]) ? 1 : 0;
        }

        solver.Solve(new RowMap.Gram(_rows), 0, Traces(), 1e-13, 500, multipliers, null);
        return multipliers;
    }

    // Gilbert's method: z moves to the least |y| over z = A(X) with X ⪰ 0 of trace 1, where y is z without the signs
    // that no side allows. There the smallest eigenvalue of A*(y) is |y|², so it is positive if any y makes it so.
    private void Search(Adjoint adjoint)
    {
        (int order, int count) = (_rows.Order, _rows.Count);
        double[] z = Traces(), y = new double[count], toward = new double[count], vector = new double[order];
        var factor = new Panel(new double[order * Panel.Group], order, Panel.Group);
        Vec.Divide(z, order, z);
        for (int search = 0; search < MostSearches; search++)
        {
            for (int k = 0; k < count; k++)
            {
                y[k] = double.IsFinite(z[k] > 0 ? _rows.Upper[k] : _rows.Lower[k]) ? z[k] : 0;
            }

            if (TryProve(adjoint, y, enough: Vec.Dot(y, y) * (search < MostSearches / 2 ? 0.5 : 1e-3)))
            {
                return;
            }

            adjoint.Lanczos.FindVector(adjoint.Matrix, vector);
            for (int i = 0; i < order; i++)
            {
                factor[i][0] = vector[i];
            }

            _rows.Apply(Compute.Managed, factor, toward);
            Vec.AddScaled(toward, -1, z, toward);
            double step = -Vec.Dot(y, toward) / Vec.Dot(toward, toward);
            if (!(step > 0))
            {
                return;
            }

            Vec.AddScaled(z, Math.Min(1, step), toward, z);
        }
    }

    private bool TryProve(Adjoint adjoint, double[] multipliers, double enough)
    {
        double error = adjoint.Assemble(multipliers), guess = adjoint.Lanczos.Estimate(adjoint.Matrix, enough);
        if (guess > enough)
        {
            Admit(multipliers, adjoint.Prove(guess) - error);
        }

        return double.IsFinite(Most);
    }

    // A(I).
    private double[] Traces()
    {
        var traces = new double[_rows.Count];
        for (int k = 0; k < _rows.Count; k++)
        {
            for (int term = 0; term < _rows.TermCount(k); term++)
            {
                traces[k] += _rows.Term(k, term) is var (i, j, a) && i == j ? a : 0;
            }
        }

        return traces;
    }

    private void Consider(Adjoint adjoint, double[] multipliers)
    {
        double error = adjoint.Assemble(multipliers);
        (double least, double trace) = adjoint.Matrix.Circles();
        Admit(multipliers, least - error);
        bool usesEqualities = Enumerable.Range(0, _rows.Count).All(k => multipliers[k] == 0 || _rows.IsEquality(k));
        bool isIdentity = least > 1 - 1e-12 && trace < (1 + 1e-12) * _rows.Order;
        if (usesEqualities && isIdentity && _rows.Support(multipliers).Value > 0)
        {
            Identity = multipliers;
        }
    }

    // The eigenvalue is a proven one of A*(y).
    private void Admit(double[] multipliers, double least)
    {
        (double support, double size) = _rows.Support(multipliers);
        double most = Math.Max(0, support + (4 * Ulp * size)) / least * (1 + (4 * Ulp));
        (Most, Multipliers) = least > 0 && most < Most ? (most, multipliers) : (Most, Multipliers);
    }

    // A*(y), as a sparse symmetric matrix.
    private sealed class Adjoint
    {
        private readonly SemidefiniteRows _rows;
        private readonly (int, int)[] _places;

        public Adjoint(SemidefiniteRows rows)
        {
            (_rows, Matrix) = (rows, SparsePattern.Symmetric(rows.Entries.Matrix));
            _places = Matrix.Locate(rows.Entries.Matrix);
        }

        public SparsePattern Matrix { get; }

        public PlainLanczos Lanczos => field ??= new PlainLanczos(_rows.Order);

        // Returns a bound on the spectral norm of its rounding.
        public double Assemble(double[] multipliers)
        {
            Array.Clear(Matrix.Values);
            _rows.Spread(multipliers);
            Matrix.AddMirrored(_places, _rows.Entries.Values);
            return _rows.SpreadError(multipliers, new double[_rows.Order]);
        }

        // A proven floor under the eigenvalues, from a guess at the smallest. It is 0 if there is no positive one.
        public double Prove(double guess)
        {
            var factor = new ShiftedFactor(Matrix);
            for (double floor = 0.9 * guess; floor > 1e-6 * guess; floor /= 4)
            {
                if (factor.TryFactor(Compute.Managed, -floor, null))
                {
                    return floor - factor.RoundingAt(Matrix.Circles().Trace);
                }
            }

            return 0;
        }
    }
}
