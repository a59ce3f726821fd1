namespace Ucgs.Sets;

/// <summary>
/// The constraints lower ≤ A(X) ≤ upper, with the sides scaled as the rows are. A multiplier is positive where its row
/// presses on the upper side.
/// </summary>
internal sealed class SemidefiniteRows : RowMap
{
    // Of the largest diagonal entry: what a row may be off by when its own entries all vanish.
    private const double Dust = 4 * Ulp;

    /// <exception cref="ArgumentException">Nothing bounds the trace, or a row cannot be scaled.</exception>
    public SemidefiniteRows(SemidefiniteConstraints constraints)
        : this(new FacialReduction(constraints))
    {
    }

    private SemidefiniteRows(FacialReduction reduction)
        : base(reduction.Whole, reduction)
    {
        (Given, Origins) = (reduction.Ordinary.Count, reduction.Origins);
        (Lower, Upper) = (new double[Count], new double[Count]);
        for (int k = 0; k < Count; k++)
        {
            (double lower, double upper, _) = reduction.Whole.Sides[k];
            (Lower[k], Upper[k]) = (lower * Scales[k], upper * Scales[k]);
            if (!double.IsNormal(Scales[k]) || Lower[k] > double.MaxValue || Upper[k] < double.MinValue)
            {
                throw new ArgumentException($"The numbers of row {Origins[k]} are too large or too small.");
            }
        }

        FixedDiagonal = FindFixedDiagonal();
        OnlyFixDiagonal = Count == Order && FixedDiagonal.All(value => value > 0);
        Trace = new TraceBound(this);
    }

    /// <summary>The number of the caller's rows, which come first.</summary>
    public int Given { get; }

    /// <summary>For each row, the caller's row that it came from.</summary>
    public int[] Origins { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>For each diagonal entry, the value that a row of its own gives it, or NaN.</summary>
    public double[] FixedDiagonal { get; }

    public bool OnlyFixDiagonal { get; }

    public TraceBound Trace { get; }

    public bool IsEquality(int row) => Lower[row] == Upper[row];

    /// <summary>How far a value lies above a row's upper side, or (if negative) below its lower one.</summary>
    [MethodImpl(Inline)]
    public double Excess(int row, double value) =>
        value > Upper[row] ? value - Upper[row] : value >= Lower[row] ? 0 : value - Lower[row];

    /// <summary>A value less the side on which its row's multiplier presses. With no multiplier, the excess.</summary>
    [MethodImpl(Inline)]
    public double Residual(int row, double value, double multiplier) =>
        multiplier == 0 ? Excess(row, value) : value - (multiplier > 0 ? Upper[row] : Lower[row]);

    /// <summary>The most that y'A(X) can be within the sides, and the sum of the sizes of its terms.</summary>
    [MethodImpl(Hot)]
    public (double Value, double Size) Support(ReadOnlySpan<double> multipliers)
    {
        (CompensatedSum sum, double size) = (default, 0);
        for (int k = 0; k < Count; k++)
        {
            double term = multipliers[k] == 0 ? 0 : multipliers[k] * (multipliers[k] > 0 ? Upper[k] : Lower[k]);
            sum.Add(term);
            size += Math.Abs(term);
        }

        return (double.IsFinite(size) ? sum.Value : double.PositiveInfinity, size);
    }

    /// <summary>
    /// Weak duality: a proven lower bound on ⟨C, X⟩ over the set, given a proven one on the eigenvalues of C + A*(y).
    /// </summary>
    public double Bound(ReadOnlySpan<double> multipliers, double leastEigenvalue)
    {
        (double support, double size) = Support(multipliers);
        double fall = Trace.Most * Math.Min(0, leastEigenvalue);
        double bound = fall - support - (4 * Ulp * (size - fall));
        return double.IsNaN(bound) ? double.NegativeInfinity : bound;
    }

    /// <summary>
    /// The worst excess of a row, as a share of its terms. A term counts as the most that it can be in a semidefinite
    /// matrix with these roots of its diagonal, |coefficient| √(Xᵢᵢ Xⱼⱼ), since the row may hold its entry at 0.
    /// </summary>
    [MethodImpl(Hot)]
    public double Violation(ReadOnlySpan<double> activities, ReadOnlySpan<double> roots)
    {
        double worst = 0, largest = Vec.Max(roots), dust = Dust * largest * largest;
        for (int k = 0; k < Count; k++)
        {
            (double excess, double terms) = (Math.Abs(Excess(k, activities[k])) - dust, 0);
            if (excess <= 0)
            {
                continue;
            }

            for (int term = 0; term < TermCount(k); term++)
            {
                (int i, int j, double coefficient) = Term(k, term);
                terms += Math.Abs(coefficient) * roots[i] * roots[j];
            }

            worst = Math.Max(worst, excess / terms);
        }

        return double.IsNaN(worst) ? double.PositiveInfinity : worst;
    }

    private double[] FindFixedDiagonal()
    {
        var diagonal = new double[Order];
        Array.Fill(diagonal, double.NaN);
        for (int k = 0; k < Count; k++)
        {
            if (IsEquality(k) && TermCount(k) == 1 && Term(k, 0) is var (i, j, a) && i == j && Upper[k] / a >= 0)
            {
                diagonal[i] = Math.Abs(Upper[k] / a);
            }
        }

        return diagonal;
    }
}
