namespace Ucgs.LowRank;

/// <summary>
/// Proves a level with sparse products alone, so in little memory. For a <see cref="ChebyshevFilter"/> F and any V of
/// norm at most 1, F F = F V V' F + F (I - V V') F, and both terms are semidefinite. Hence
/// <code>
/// |F|₂² ≤ |F V|₂² + |F|² - |F V|²    (the unmarked norms are Frobenius's)
/// </code>
/// and an eigenvalue of G'G beyond the level would break that. |F|² is summed over every unit vector, which is the
/// cost. With the leading eigenvectors in V and the edge just above the others, a low degree suffices.
/// </summary>
internal sealed class TraceProof(SparseMatrix residual, int longestLines) : NormProof
{
    private const int Band = SparsePanels.Band, Sharpenings = 2, UsualDegree = 24, MostDegree = 4096;

    private readonly int _order = residual.Columns;
    private readonly ChebyshevFilter _filter = new(residual);
    private readonly NormEstimate _rest = new(residual);
    private readonly Block _sums = Block.Allocate(residual.Columns);
    private Whitening _whitening = new(0);
    private RitzPairs _pairs = new(0);
    private Block _basis, _filtered;
    private int _width;

    // Typical: the true allowance depends on the degree, and is taken in each proof.
    public override double Rounding => 1e3 * Math.Sqrt((double)_order * longestLines) * Ulp;

    public override double Work => 2.0 * UsualDegree * _order * residual.Values.Length;

    private Panel Basis => new(_basis.Slice(0, _order * _width), _order, _width);

    private Panel Filtered => new(_filtered.Slice(0, _order * _width), _order, _width);

    public override void Reserve(int capacity)
    {
        (_basis, _filtered) = (Block.Allocate((long)_order * capacity), Block.Allocate((long)_order * capacity));
        (_whitening, _pairs) = (new Whitening(capacity), new RitzPairs(capacity));
        _rest.Reserve(capacity);
    }

    public override bool Shows(Compute compute, Budget budget, double level, double estimate, Panel leading)
    {
        _width = leading.Columns;
        _whitening.Orthonormalize(compute, leading, Basis);
        _rest.Start.Clear();
        for (int round = 0; round < Sharpenings; round++)
        {
            if (!TryChooseFilter(budget, level, estimate) || !FilterBasis(compute, budget))
            {
                return false;
            }

            _whitening.Orthonormalize(compute, Filtered, Basis);
        }

        // The Gram matrix errs by at most this much in norm, so V then has a norm of at most 1.
        double gramRounding = (4 + Math.Sqrt(_order)) * _width * Ulp;
        Vec.Divide(Basis.Values, Math.Sqrt((SquaredNorm(compute, Basis) * (1 + gramRounding)) + Ulp), Basis.Values);
        if (!FilterBasis(compute, budget))
        {
            return false;
        }

        double top = SquaredNorm(compute, Filtered) * (1 + gramRounding), limit = _filter.At(level);
        if (!(top < limit * limit) || !TrySumSquares(compute, budget, out double total))
        {
            return false;
        }

        // Were |F|₂ as large as the limit, each column would be computed to within this. A larger |F|₂ gains no more.
        double error = RelativeError() * limit, inside = Vec.Dot(Filtered.Values, Filtered.Values);
        double insideError = error * Math.Sqrt(_width), totalError = error * Math.Sqrt(_order);
        double outside = Math.Max(0, total - inside) + Growth(total, totalError) + Growth(inside, insideError);
        return top + Growth(top, insideError) + outside < (limit - error) * (limit - error) && error < limit;
    }

    // How much a squared length can change when the length changes by the error.
    private static double Growth(double square, double error) => error * ((2 * Math.Sqrt(square)) + error);

    // The least degree at which the level stands clear of the largest eigenvalue, by more than all the others add up
    // to.
    private bool TryChooseFilter(Budget budget, double level, double estimate)
    {
        double rest = _rest.Largest(budget, estimate / 4096, Basis.Values), top = (level + estimate) / 2;
        _filter.Edge = Math.Clamp(rest + ((top - rest) / 32), estimate / 16, top);
        for (_filter.Degree = 1; _filter.Degree <= MostDegree; _filter.Degree++)
        {
            if (Math.Pow(_filter.At(level), 2) - Math.Pow(_filter.At(top), 2) >= 2.0 * _order)
            {
                return true;
            }
        }

        return false;
    }

    private bool FilterBasis(Compute compute, Budget budget)
    {
        for (int first = 0; first < _width; first += Band)
        {
            int count = Math.Min(Band, _width - first);
            _filter.Entries.Clear();
            Basis.Part(first, count).CopyTo(_filter.Columns);
            if (!_filter.Apply(compute, budget))
            {
                return false;
            }

            _filter.Columns.Part(0, count).CopyTo(Filtered.Part(first, count));
        }

        return true;
    }

    private bool TrySumSquares(Compute compute, Budget budget, out double total)
    {
        total = 0;
        for (int first = 0; first < _order; first += Band)
        {
            _filter.Entries.Clear();
            for (int row = first; row < Math.Min(_order, first + Band); row++)
            {
                _filter.Columns[row][row - first] = 1;
            }

            if (!_filter.Apply(compute, budget))
            {
                return false;
            }

            total += Vec.Dot(_filter.Entries, _filter.Entries);
        }

        return true;
    }

    private double SquaredNorm(Compute compute, Panel panel)
    {
        PanelProducts.Gram(compute, panel, _pairs.Begin(_width));
        _pairs.Solve(compute);
        return _pairs.Values[0] * (1 + ((4 + _width) * Ulp));
    }

    // A step of the recurrence errs in proportion to |G|'|G|, whose norm is at most its largest row sum. The later
    // steps magnify all such errors by at most degree² / 2 times |F|₂. The last term covers the sums of squares.
    private double RelativeError()
    {
        _sums.Span.Clear();
        for (int row = 0; row < residual.Rows; row++)
        {
            ReadOnlySpan<int> columns = residual.IndicesOf(row);
            ReadOnlySpan<double> values = residual.ValuesOf(row);
            double rowSum = Vec.SumAbsolute(values);
            for (int i = 0; i < columns.Length; i++)
            {
                _sums[columns[i]] += Math.Abs(values[i]) * rowSum;
            }
        }

        double step = (4 + Math.Sqrt(longestLines)) * (3 + (4 * Vec.Max(_sums) / _filter.Edge)) * Ulp / 2;
        return (step * _filter.Degree * (_filter.Degree + 1) / 2) + (Math.Sqrt(_order) * Ulp);
    }
}
