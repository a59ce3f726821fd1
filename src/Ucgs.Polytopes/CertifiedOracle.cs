namespace Ucgs.Polytopes;

/// <summary>
/// A polytope's oracle, start and membership test in the caller's units, from those of its scaled copy.
/// </summary>
internal sealed class CertifiedOracle
{
    // Mixtures with a start this many times beyond the scale of the rows would keep few of the rows' digits.
    private const double FarFactor = 1024;

    // The share of the caller's tolerance below which an error is not worth another linear program.
    private const double Negligible = 1.0 / 64;

    private readonly Constraints _given;
    private readonly int[] _exponents;
    private readonly Region _region, _box;
    private readonly CoreProgram _core;
    private readonly RefinedProgram _program;
    private readonly double[] _costs, _scaledPoint, _start;

    /// <exception cref="ArgumentException">The polytope is empty or unbounded.</exception>
    public CertifiedOracle(Constraints given)
    {
        var scaling = new Scaling(given);
        (_given, _exponents, _region) = (given, scaling.Exponents, scaling.Region);
        (_costs, _scaledPoint) = (new double[given.Dimension], new double[given.Dimension]);
        _core = new CoreProgram(_region);
        double[] anchor = _core.FindPoint();
        _box = Enclosure.Prove(_core, _region, anchor);

        // The core gets the caller's bounds, only cut off well outside the box: an implied bound, rounded outwards, would
        // add false vertices next to the true ones.
        double reach = _box.Lower.Zip(_box.Upper, Region.Reach).Max();
        _program = new RefinedProgram(_core, _region.Around(anchor, 4 * reach), _box, anchor);
        _costs[0] = -1;
        ForgetBasis();
        _program.Minimize(_costs);
        ForgetBasis();
        bool far = _program.Point.Max(Math.Abs) > FarFactor * Math.Max(1, anchor.Max(Math.Abs));
        _start = far && _region.Rows.Length > 0 ? anchor : [.. _program.Point];
    }

    /// <summary>The diagonal of the box, rounded up.</summary>
    public double Diameter() => (1 + ((_box.Dimension + 4.0) * ExactSum.Epsilon)) *
        _box.Lower.Select((lower, j) => Math.ScaleB(_box.Upper[j] - lower, _exponents[j])).Aggregate(0.0, double.Hypot);

    public void CopyStart(Span<double> start) => Unscale(_start, start);

    public double Minimize(ReadOnlySpan<double> direction, double tolerance, Budget? budget, Span<double> vertex)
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

        double error = _program.Minimize(_costs, Math.ScaleB(Negligible * tolerance, -largest), budget);
        Unscale(_program.Point, vertex);
        return Math.BitIncrement(Math.ScaleB(error, largest));
    }

    public bool Contains(ReadOnlySpan<double> x, double tolerance)
    {
        for (int j = 0; j < x.Length; j++)
        {
            _scaledPoint[j] = Math.ScaleB(x[j], -_exponents[j]);
        }

        return _region.Contains(_scaledPoint, tolerance);
    }

    /// <summary>
    /// Writes a feasible point near x, or else the start. False if x is outside by more than the tolerance.
    /// </summary>
    public bool Approach(ReadOnlySpan<double> x, double tolerance, Budget? budget, Span<double> nearby)
    {
        bool inside = Contains(x, tolerance) || double.IsPositiveInfinity(tolerance);
        double[]? point = inside ? _region.Clamp(_scaledPoint) : null;
        if (point is not null && _region.Violation(point) > Region.Rounding)
        {
            point = _core.TryProject(_region, point, budget);
        }

        Unscale(point ?? _start, nearby);
        return inside;
    }

    /// <summary>Writes a point whose scaled variables are at least a share of 1, or of a smaller positive bound.</summary>
    public bool TryFindPositive(double share, Budget? budget, Span<double> point)
    {
        double Raise(double lower, double upper) => upper > 0 ? Math.Max(lower, share * Math.Min(upper, 1)) : lower;
        Region raised = _region with { Lower = [.. _region.Lower.Zip(_region.Upper, Raise)] };
        double[]? found = _core.TryProject(raised, new double[point.Length], budget);
        Unscale(found ?? _start, point);
        return found is not null;
    }

    public void ForgetBasis() => _core.Oracle.Forget();

    private bool IsFixed(int j) => _given.Lower[j] == _given.Upper[j];

    // A tiny bound may have underflowed in the scaled copy.
    private void Unscale(double[] scaled, Span<double> destination)
    {
        for (int j = 0; j < scaled.Length; j++)
        {
            destination[j] = Math.Clamp(Math.ScaleB(scaled[j], _exponents[j]), _given.Lower[j], _given.Upper[j]);
        }
    }
}
