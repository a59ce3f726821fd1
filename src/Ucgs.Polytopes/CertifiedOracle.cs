using Google.OrTools.LinearSolver;

namespace Ucgs.Polytopes;

/// <summary>
/// Linear minimisation over the part of a polytope inside a finite box. It scales variables, rows and costs to about 1,
/// asks GLOP, checks the point against the rows, and bounds the error by weak duality.
/// </summary>
internal sealed class CertifiedOracle : IDisposable
{
    // The most that a vertex may violate a row, as a share of the row's size.
    private const double Feasibility = 1e-13;

    // The first nearly always serves. The others are tried from a fresh basis.
    private static readonly (double Tolerance, bool Rescale)[] Attempts = [(1e-14, false), (1e-14, true), (1e-12, false), (1e-9, true)];

    private readonly int[] _exponents;
    private readonly Constraints _scaled;
    private readonly Glop _program;
    private readonly double[] _lower, _upper, _rowSizes, _costs, _point, _duals, _start;
    private readonly ExactSum[] _reducedCosts;

    public CertifiedOracle(Constraints given, double[] lower, double[] upper)
    {
        int n = given.Dimension;
        double[] reach = [.. lower.Zip(upper, (least, most) => Math.Max(Math.Abs(least), Math.Abs(most)))];
        double widest = reach.Max();
        if (!double.IsFinite(widest))
        {
            throw Constraints.IllConditioned();
        }

        _exponents = [.. reach.Select(size => Math.ILogB(size > 0 ? size : widest > 0 ? widest : 1))];
        (_lower, _upper) = (Constraints.Rescale(lower, _exponents), Constraints.Rescale(upper, _exponents));

        // A variable held at 0 has no scale of its own, so it must not set a row's.
        Constraints scaled = (given with { Rows = [.. given.Rows.Select(row => row.Without(j => reach[j] == 0))] }).Rescale(_exponents);

        // GLOP gets the caller's bounds, only cut off well outside the box: an implied bound, rounded outwards, would
        // add false vertices next to the true ones. Rows that the box keeps far from their limit are left out.
        _scaled = new Constraints(
            [.. scaled.Rows.Where(row => row.IsEquality || row.Limit <= 16.0 * row.Columns.Length)],
            [.. scaled.Lower.Select((bound, j) => Math.Max(bound, reach[j] == 0 ? 0 : _lower[j] - 1))],
            [.. scaled.Upper.Select((bound, j) => Math.Min(bound, reach[j] == 0 ? 0 : _upper[j] + 1))]);
        _rowSizes = [.. _scaled.Rows.Select(row => row.Values.Sum(Math.Abs) + Math.Abs(row.Limit))];
        (_costs, _point, _duals, _reducedCosts) = (new double[n], new double[n], new double[_scaled.Rows.Length], new ExactSum[n]);
        _program = new Glop(_scaled);
        _costs[0] = -1;
        if (!TrySolve(out Solver.ResultStatus status))
        {
            _program.Dispose();
            throw status == Solver.ResultStatus.INFEASIBLE ? Constraints.Empty() : Constraints.IllConditioned();
        }

        _start = [.. _point];
    }

    public long SimplexIterations => _program.Iterations;

    /// <summary>The diagonal of the box, rounded up.</summary>
    public double Diameter() =>
        _lower.Select((lower, j) => Math.ScaleB(_upper[j] - lower, _exponents[j])).Aggregate(0.0, double.Hypot) * (1 + ((_lower.Length + 4.0) * ExactSum.Epsilon));

    /// <summary>Writes a vertex with the greatest first coordinate.</summary>
    public void CopyStart(Span<double> start) => Unscale(_start, start);

    public double Minimize(ReadOnlySpan<double> direction, Span<double> vertex)
    {
        int largest = int.MinValue;
        for (int j = 0; j < direction.Length; j++)
        {
            largest = direction[j] != 0 && !IsFixed(j) ? Math.Max(largest, Math.ILogB(direction[j]) + _exponents[j]) : largest;
        }

        if (largest == int.MinValue)
        {
            CopyStart(vertex);
            return 0;
        }

        for (int j = 0; j < direction.Length; j++)
        {
            _costs[j] = IsFixed(j) ? 0 : Math.ScaleB(direction[j], _exponents[j] - largest);
        }

        double error = SolveAndBound();
        Unscale(_point, vertex);
        return Math.BitIncrement(Math.ScaleB(error, largest));
    }

    /// <summary>Moves the lower (sign 1) or upper (sign -1) side of the box inwards. False unless the polytope is proved to stay clear of it.</summary>
    public bool TryNarrow(int variable, int sign)
    {
        Array.Clear(_costs);
        _costs[variable] = sign;
        double error = SolveAndBound(), least = Math.BitDecrement((sign * _point[variable]) - error);
        double[] side = sign > 0 ? _lower : _upper;
        if (!(least > sign * side[variable]))
        {
            return false;
        }

        side[variable] = sign * least;
        return true;
    }

    public bool Contains(ReadOnlySpan<double> x, double tolerance)
    {
        for (int j = 0; j < x.Length; j++)
        {
            _point[j] = Math.ScaleB(x[j], -_exponents[j]);
            if (!(_point[j] >= _scaled.Lower[j] - tolerance && _point[j] <= _scaled.Upper[j] + tolerance))
            {
                return false;
            }
        }

        return SatisfiesRows(tolerance);
    }

    public void ForgetBasis() => _program.ForgetBasis();

    public void Dispose() => _program.Dispose();

    private bool IsFixed(int j) => _scaled.Lower[j] == _scaled.Upper[j];

    private double SolveAndBound()
    {
        if (!TrySolve(out _))
        {
            // The contract needs only a feasible point and an honest error, and zero duals always give one.
            _start.CopyTo(_point, 0);
            Array.Clear(_duals);
        }

        return ErrorBound();
    }

    private bool TrySolve(out Solver.ResultStatus status)
    {
        status = Solver.ResultStatus.NOT_SOLVED;
        foreach ((double tolerance, bool rescale) in Attempts)
        {
            status = _program.Minimize(_costs, tolerance, rescale, _point, _duals);
            for (int j = 0; j < _point.Length; j++)
            {
                _point[j] = Math.Clamp(_point[j], _scaled.Lower[j], _scaled.Upper[j]);
            }

            if (status == Solver.ResultStatus.OPTIMAL && _point.All(double.IsFinite) && SatisfiesRows(Feasibility))
            {
                return true;
            }

            _program.ForgetBasis();
        }

        return false;
    }

    private bool SatisfiesRows(double tolerance)
    {
        for (int i = 0; i < _rowSizes.Length; i++)
        {
            if (!(_scaled.Rows[i].Violation(_point) <= tolerance * _rowSizes[i]))
            {
                return false;
            }
        }

        return true;
    }

    // For any y that is not positive on the inequalities, with r = c - A'y, every feasible x has
    // c'(v - x) ≤ y'(Av - b) + r'(v - x), and the box bounds the last term. The duals need not be accurate for that.
    private double ErrorBound()
    {
        Array.Clear(_reducedCosts);
        ExactSum total = default;
        for (int i = 0; i < _duals.Length; i++)
        {
            Row row = _scaled.Rows[i];
            double dual = _duals[i];
            if (double.IsFinite(dual) && (dual < 0 || (dual > 0 && row.IsEquality)))
            {
                ExactSum excess = row.Excess(_point);
                total.Add(dual, excess.Value);
                total.Add(Math.Abs(dual), excess.Error);
                for (int k = 0; k < row.Columns.Length; k++)
                {
                    _reducedCosts[row.Columns[k]].Add(-dual, row.Values[k]);
                }
            }
        }

        for (int j = 0; j < _costs.Length; j++)
        {
            _reducedCosts[j].Add(_costs[j], 1);
            double reduced = _reducedCosts[j].Value, down = _point[j] - _lower[j], up = _point[j] - _upper[j];
            total.Add(reduced, reduced > 0 ? down : up);
            total.Add(ExactSum.Epsilon, Math.Abs(reduced * (reduced > 0 ? down : up)));
            total.Add(2 * _reducedCosts[j].Error, Math.Abs(down) + Math.Abs(up));
        }

        return Math.Max(0, total.Value + (2 * total.Error));
    }

    private void Unscale(double[] scaled, Span<double> destination)
    {
        for (int j = 0; j < scaled.Length; j++)
        {
            destination[j] = Math.ScaleB(scaled[j], _exponents[j]);
        }
    }
}
