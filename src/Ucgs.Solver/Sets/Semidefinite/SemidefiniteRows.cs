namespace Ucgs.Sets;

/// <summary>
/// The constraints lower ≤ A(X) ≤ upper, compiled. A reads the entries of X's lower triangle that some row names, and
/// combines those. Each row is scaled by a power of two, which is exact, to a Frobenius norm near 1. A multiplier is
/// positive where its row presses on the upper side.
/// </summary>
internal sealed class SemidefiniteRows
{
    // Of the largest diagonal entry: what a row may be off by when its own entries all vanish.
    private const double Dust = 4 * Ulp;

    private readonly int[] _starts, _entryOf;
    private readonly double[] _coefficients, _samples;

    public SemidefiniteRows(SemidefiniteConstraints constraints)
    {
        Given = constraints.Count;
        constraints = FacialReduction.Apply(constraints, out int[] origins);
        Origins = origins;
        (Order, Count) = (constraints.Order, constraints.Count);
        Entries = new SparsePattern(Order, [.. constraints.Terms.Select(KeyOf)]);
        _samples = new double[Entries.Count];
        (Lower, Upper, Scales, _starts) = (new double[Count], new double[Count], new double[Count], new int[Count + 1]);
        (List<int> entries, List<double> coefficients) = ([], []);
        for (int k = 0; k < Count; k++)
        {
            Compile(constraints, k, entries, coefficients);
            _starts[k + 1] = entries.Count;
        }

        (_entryOf, _coefficients) = ([.. entries], [.. coefficients]);
        Depth = _entryOf.CountBy(entry => entry).Select(pair => pair.Value).DefaultIfEmpty().Max();
        FixedDiagonal = FindFixedDiagonal();
        OnlyFixDiagonal = Count == Order && FixedDiagonal.All(value => value > 0);
        Trace = new TraceBound(this);
    }

    public int Order { get; }

    public int Count { get; }

    /// <summary>The number of the caller's rows, which come first.</summary>
    public int Given { get; }

    /// <summary>For each row, the caller's row that it came from.</summary>
    public int[] Origins { get; }

    /// <summary>The entries that rows name. <see cref="Spread"/> sets its values to L, where A*(y) = L + L'.</summary>
    public SparsePattern Entries { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>What each of the caller's rows was multiplied by.</summary>
    public double[] Scales { get; }

    /// <summary>The most rows that name one entry.</summary>
    public int Depth { get; }

    /// <summary>For each diagonal entry, the value that a row of its own gives it, or NaN.</summary>
    public double[] FixedDiagonal { get; }

    public bool OnlyFixDiagonal { get; }

    public TraceBound Trace { get; }

    /// <summary>Roughly the multiply-adds of a product with one column of a factor.</summary>
    public double Work => Entries.Count + Order;

    public int TermCount(int row) => _starts[row + 1] - _starts[row];

    /// <summary>One term of a row, with I ≥ J.</summary>
    [MethodImpl(Inline)]
    public (int I, int J, double Coefficient) Term(int row, int term)
    {
        int at = _starts[row] + term, entry = _entryOf[at];
        return (Entries.Rows[entry], Entries.Columns[entry], _coefficients[at]);
    }

    /// <summary>The squared Frobenius norm of a row's matrix.</summary>
    [MethodImpl(Hot)]
    public double SquaredNorm(int row)
    {
        double sum = 0;
        for (int term = 0; term < TermCount(row); term++)
        {
            (int i, int j, double coefficient) = Term(row, term);
            sum += coefficient * coefficient * (i == j ? 1 : 0.5);
        }

        return sum;
    }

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

    /// <summary>A(X), for X row after row.</summary>
    [MethodImpl(Hot)]
    public void Apply(ReadOnlySpan<double> matrix, Span<double> activities)
    {
        for (int entry = 0; entry < _samples.Length; entry++)
        {
            _samples[entry] = matrix[(Entries.Rows[entry] * Order) + Entries.Columns[entry]];
        }

        Combine(_samples, activities);
    }

    /// <summary>A(V V').</summary>
    public void Apply(Compute compute, Panel factor, Span<double> activities)
    {
        _samples.AsSpan().Clear();
        SparsePanels.AddSamples(compute, Entries.Matrix, factor, factor, _samples);
        Combine(_samples, activities);
    }

    /// <summary>A(U V' + V U').</summary>
    public void Apply(Compute compute, Panel left, Panel right, Span<double> activities) =>
        Combine(Sample(compute, left, right), activities);

    /// <summary>For each row, Σ coefficient² · (U V' + V U')ᵢⱼ, where a diagonal term counts twice.</summary>
    [MethodImpl(Hot)]
    public void ApplySquared(Compute compute, Panel left, Panel right, Span<double> sums)
    {
        ReadOnlySpan<double> samples = Sample(compute, left, right);
        for (int k = 0; k < Count; k++)
        {
            sums[k] = 0;
            for (int at = _starts[k]; at < _starts[k + 1]; at++)
            {
                int entry = _entryOf[at], times = Entries.Rows[entry] == Entries.Columns[entry] ? 2 : 1;
                sums[k] += times * _coefficients[at] * _coefficients[at] * samples[entry];
            }
        }
    }

    /// <summary>A(L + L'), for the L that <see cref="Spread"/> wrote.</summary>
    public void ApplyToSpread(Span<double> activities)
    {
        for (int entry = 0; entry < _samples.Length; entry++)
        {
            _samples[entry] = (Entries.Rows[entry] == Entries.Columns[entry] ? 2 : 1) * Entries.Values[entry];
        }

        Combine(_samples, activities);
    }

    /// <summary>Sets the values of <see cref="Entries"/> to L, where A*(y) = L + L'.</summary>
    [MethodImpl(Hot)]
    public void Spread(ReadOnlySpan<double> multipliers)
    {
        Span<double> values = Entries.Values;
        values.Clear();
        for (int k = 0, at = 0; k < Count; k++)
        {
            for (double half = multipliers[k] / 2; at < _starts[k + 1]; at++)
            {
                values[_entryOf[at]] += half * _coefficients[at];
            }
        }
    }

    /// <summary>A bound on the spectral norm of the error in A*(y), as it is computed and added to something.</summary>
    [MethodImpl(Hot)]
    public double SpreadError(ReadOnlySpan<double> multipliers, Span<double> scratch)
    {
        scratch.Clear();
        for (int k = 0; k < Count; k++)
        {
            for (int term = 0; term < TermCount(k); term++)
            {
                (int i, int j, double coefficient) = Term(k, term);
                double size = Math.Abs(multipliers[k] * coefficient) / 2;
                scratch[i] += size;
                scratch[j] += size;
            }
        }

        return (Depth + 4) * Ulp * Vec.Max(scratch);
    }

    /// <summary>matrix += factor A*(y), for a matrix row after row.</summary>
    [MethodImpl(Hot)]
    public void AddAdjoint(double factor, ReadOnlySpan<double> multipliers, Span<double> matrix)
    {
        Spread(multipliers);
        for (int entry = 0; entry < _samples.Length; entry++)
        {
            (int i, int j, double value) = (Entries.Rows[entry], Entries.Columns[entry], factor * Entries.Values[entry]);
            matrix[(i * Order) + j] += value;
            matrix[(j * Order) + i] += value;
        }
    }

    /// <summary>product += factor A*(y) V.</summary>
    public void AddAdjoint(Compute compute, double factor, ReadOnlySpan<double> multipliers, Panel v, Panel product)
    {
        Spread(multipliers);
        SparsePanels.Add(compute, factor, Entries.Matrix, v, product);
        SparsePanels.AddTransposed(compute, factor, Entries.Matrix, v, product);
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

    private static long KeyOf((int Row, int Column, double) term) =>
        SparsePattern.Key(Math.Max(term.Row, term.Column), Math.Min(term.Row, term.Column));

    private void Compile(SemidefiniteConstraints constraints, int row, List<int> entries, List<double> coefficients)
    {
        (double lower, double upper, _) = constraints.Sides[row];
        int first = entries.Count;
        foreach ((int i, int j, double coefficient) in constraints.TermsOf(row))
        {
            int entry = Entries.Find(Math.Max(i, j), Math.Min(i, j));
            _samples[entry] += coefficient;
            entries.Add(entry);
        }

        // The first mention of an entry takes its sum.
        (int kept, double norm) = (first, 0);
        for (int at = first; at < entries.Count; at++)
        {
            int entry = entries[at];
            if (_samples[entry] != 0)
            {
                bool isDiagonal = Entries.Rows[entry] == Entries.Columns[entry];
                norm = double.Hypot(norm, _samples[entry] * (isDiagonal ? 1 : Math.Sqrt(0.5)));
                coefficients.Add(_samples[entry]);
                (entries[kept++], _samples[entry]) = (entry, 0);
            }
        }

        entries.RemoveRange(kept, entries.Count - kept);
        double scale = Scales[row] = norm > 0 ? Math.ScaleB(1, -(int)Math.Round(Math.Log2(norm))) : 1;
        (Lower[row], Upper[row]) = (lower * scale, upper * scale);
        if (!double.IsNormal(scale) || !(Lower[row] < double.PositiveInfinity && Upper[row] > double.NegativeInfinity))
        {
            throw new ArgumentException($"The numbers of row {row} are too large or too small.", nameof(constraints));
        }

        for (int at = first; at < kept; at++)
        {
            coefficients[at] *= scale;
        }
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

    private double[] Sample(Compute compute, Panel left, Panel right)
    {
        _samples.AsSpan().Clear();
        SparsePanels.AddSamples(compute, Entries.Matrix, left, right, _samples);
        SparsePanels.AddSamples(compute, Entries.Matrix, right, left, _samples);
        return _samples;
    }

    [MethodImpl(Hot)]
    private void Combine(ReadOnlySpan<double> samples, Span<double> activities)
    {
        for (int k = 0, at = 0; k < Count; k++)
        {
            double sum = 0;
            for (; at < _starts[k + 1]; at++)
            {
                sum += _coefficients[at] * samples[_entryOf[at]];
            }

            activities[k] = sum;
        }
    }
}
