namespace Ucgs.Sets;

/// <summary>
/// The linear map A from symmetric matrices to the values of some rows. It reads the entries of the lower triangle that
/// some row names, and combines those. Each row is scaled by a power of two, which is exact, to a Frobenius norm near
/// 1.
/// </summary>
internal class RowMap
{
    // The rows X a = 0 all pull on V'a, so at the usual norm their penalty would be far stiffer than the others'.
    private const double NullRowNorm = 0.125;

    private readonly int[] _starts, _entryOf;
    private readonly double[] _coefficients, _samples;

    // With these, products in factors take the ordinary rows from one and the dense rows X a = 0 from the other.
    private readonly (RowMap Ordinary, NullRows Dense)? _parts;

    public RowMap(SemidefiniteConstraints constraints, FacialReduction? reduction = null)
    {
        (Order, Count) = (constraints.Order, constraints.Count);
        Entries = new SparsePattern(Order, constraints.Terms.ConvertAll(KeyOf));
        (_samples, Scales, _starts) = (new double[Entries.Count], new double[Count], new int[Count + 1]);
        (List<int> entries, List<double> coefficients) = ([], []);
        for (int k = 0; k < Count; k++)
        {
            Compile(constraints, k, k >= reduction?.Ordinary.Count ? NullRowNorm : 1, entries, coefficients);
            _starts[k + 1] = entries.Count;
        }

        (_entryOf, _coefficients) = ([.. entries], [.. coefficients]);
        var mentions = new int[Entries.Count];
        foreach (int entry in _entryOf)
        {
            Depth = Math.Max(Depth, ++mentions[entry]);
        }

        if (reduction is { NullVectors: not [] })
        {
            _parts = (new RowMap(reduction.Ordinary), new NullRows(reduction.NullVectors, Scales));
        }
    }

    public int Order { get; }

    public int Count { get; }

    /// <summary>The entries that rows name. <see cref="Spread"/> sets its values to L, where A*(y) = L + L'.</summary>
    public SparsePattern Entries { get; }

    /// <summary>What each row was multiplied by.</summary>
    public double[] Scales { get; }

    /// <summary>The most rows that name one entry.</summary>
    public int Depth { get; }

    /// <summary>Roughly the multiply-adds of a product with one column of a factor.</summary>
    public double Work =>
        _parts is var (ordinary, _) ? ordinary.Work + (4.0 * (Count - ordinary.Count)) : Entries.Count + Order;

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
        if (_parts is var (ordinary, dense))
        {
            ordinary.Apply(compute, factor, activities);
            activities[ordinary.Count..Count].Clear();
            dense.AddProducts(factor, factor, activities);
            return;
        }

        _samples.AsSpan().Clear();
        SparsePanels.AddSamples(compute, Entries.Matrix, factor, factor, _samples);
        Combine(_samples, activities);
    }

    /// <summary>A(U V' + V U').</summary>
    public void Apply(Compute compute, Panel left, Panel right, Span<double> activities)
    {
        if (_parts is var (ordinary, dense))
        {
            ordinary.Apply(compute, left, right, activities);
            activities[ordinary.Count..Count].Clear();
            dense.AddProducts(left, right, activities);
            dense.AddProducts(right, left, activities);
            return;
        }

        Combine(Sample(compute, left, right), activities);
    }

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

    /// <summary>A(A*(y)).</summary>
    [MethodImpl(Hot)]
    public void ApplyGram(ReadOnlySpan<double> multipliers, Span<double> activities)
    {
        Spread(multipliers);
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
            (int i, int j) = (Entries.Rows[entry], Entries.Columns[entry]);
            matrix[(i * Order) + j] += factor * Entries.Values[entry];
            matrix[(j * Order) + i] += factor * Entries.Values[entry];
        }
    }

    /// <summary>product += factor A*(y) V.</summary>
    public void AddAdjoint(Compute compute, double factor, ReadOnlySpan<double> multipliers, Panel v, Panel product)
    {
        if (_parts is var (ordinary, dense))
        {
            ordinary.AddAdjoint(compute, factor, multipliers, v, product);
            dense.AddAdjoint(factor, multipliers, v, product);
            return;
        }

        Spread(multipliers);
        SparsePanels.Add(compute, factor, Entries.Matrix, v, product);
        SparsePanels.AddTransposed(compute, factor, Entries.Matrix, v, product);
    }

    private static long KeyOf((int Row, int Column, double) term) =>
        SparsePattern.Key(Math.Max(term.Row, term.Column), Math.Min(term.Row, term.Column));

    [MethodImpl(Hot)]
    private void Compile(
        SemidefiniteConstraints constraints, int row, double goal, List<int> entries, List<double> coefficients)
    {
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
        double scale = Scales[row] = norm > 0 ? Math.ScaleB(1, -(int)Math.Round(Math.Log2(norm / goal))) : 1;
        for (int at = first; at < kept; at++)
        {
            coefficients[at] *= scale;
        }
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

    /// <summary>A A*, as a map.</summary>
    public readonly struct Gram(RowMap rows) : ISymmetricMap
    {
        public void Apply(ReadOnlySpan<double> x, Span<double> destination) => rows.ApplyGram(x, destination);
    }
}
