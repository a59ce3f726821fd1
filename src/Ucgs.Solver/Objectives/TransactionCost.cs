namespace Ucgs.Objectives;

/// <summary>
/// f(x) = Σ cᵢ |xᵢ - hᵢ|: the cost of trading away from holdings h or, with none, the lasso's penalty. Add it to a smooth
/// objective with <see cref="WeightedSum"/>. On a polyhedral set, a variable that should not move stays exactly at hᵢ.
/// </summary>
public sealed class TransactionCost : Objective, IKinked
{
    private readonly Block _rates, _holdings, _scratch;
    private readonly DiagonalCurvature _smoothed;

    /// <summary>Builds the objective.</summary>
    /// <param name="rates">c, none negative.</param>
    /// <param name="holdings">h; zero if empty.</param>
    public TransactionCost(ReadOnlySpan<double> rates, ReadOnlySpan<double> holdings = default)
        : base(rates.IsEmpty ? throw new ArgumentException("It has no entries.", nameof(rates)) : rates.Length)
    {
        (_rates, _holdings, _scratch) = (Block.Allocate(Dimension), Block.Filled(Dimension, 0), Block.Allocate(Dimension));
        _smoothed = new DiagonalCurvature(Block.Allocate(Dimension));
        UpdateRates(rates);
        UpdateHoldings(holdings.IsEmpty ? _holdings : holdings);
    }

    int IKinked.Count => Dimension;

    ICurvature IKinked.Smoothed => _smoothed;

    Span<double> IKinked.BarrierDiagonal => _smoothed.Entries;

    ReadOnlySpan<double> IKinked.Corners => _holdings;

    internal ReadOnlySpan<double> Rates => _rates;

    internal ReadOnlySpan<double> Holdings => _holdings;

    /// <summary>Replaces c.</summary>
    /// <param name="rates">None negative.</param>
    public void UpdateRates(ReadOnlySpan<double> rates)
    {
        Require.NonNegative(rates, Dimension);
        BeginCommit();
        rates.CopyTo(_rates);
    }

    /// <summary>Replaces h.</summary>
    /// <param name="holdings">The new holdings.</param>
    public void UpdateHoldings(ReadOnlySpan<double> holdings)
    {
        Require.Finite(holdings, Dimension);
        BeginCommit();
        holdings.CopyTo(_holdings);
    }

    void IKinked.WriteSlopes(Span<double> least, Span<double> most)
    {
        Vec.Scale(_rates, -1, least);
        Rates.CopyTo(most);
    }

    ReadOnlySpan<double> IKinked.Predictions(ReadOnlySpan<double> x, ReadOnlySpan<double> image) => x;

    void IKinked.AddTransposed(ReadOnlySpan<double> slopes, Span<double> gradient) => Vec.AddScaled(gradient, 1, slopes, gradient);

    internal override Action Snapshot()
    {
        (double[] rates, double[] holdings) = (Rates.ToArray(), Holdings.ToArray());
        return () =>
        {
            UpdateRates(rates);
            UpdateHoldings(holdings);
        };
    }

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        Vec.AddScaled(x, -1, _holdings, _scratch);
        return Vec.AbsoluteDot(_scratch, _rates);
    }

    internal override double GradientAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        magnitude = 0;
        gradient.Clear();
        AddSlope(1, x, gradient);
        return ValueAt(x, image);
    }

    /// <summary>f(to) - f(from), term by term, so that a small change keeps its digits.</summary>
    [MethodImpl(Hot)]
    internal double Change(ReadOnlySpan<double> from, ReadOnlySpan<double> to)
    {
        ReadOnlySpan<double> rates = _rates, holdings = _holdings;
        double change = 0;
        for (int i = 0; i < from.Length; i++)
        {
            (double before, double after) = (from[i] - holdings[i], to[i] - holdings[i]);
            change += rates[i] * (before * after > 0 ? Math.Sign(before) * (to[i] - from[i]) : Math.Abs(after) - Math.Abs(before));
        }

        return change;
    }

    /// <summary>Adds factor times the subgradient that it gives at x.</summary>
    [MethodImpl(Hot)]
    internal void AddSlope(double factor, ReadOnlySpan<double> x, Span<double> gradient)
    {
        ReadOnlySpan<double> rates = _rates, holdings = _holdings;
        for (int i = 0; i < gradient.Length; i++)
        {
            gradient[i] += x[i] == holdings[i] ? 0 : factor * Math.CopySign(rates[i], x[i] - holdings[i]);
        }
    }

    private sealed class DiagonalCurvature(Block entries) : ICurvature
    {
        public Span<double> Entries => entries;

        public double ProductCost => entries.Length;

        public bool IsDiagonal => true;

        public double BlockCost(int variables) => variables;

        public void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
        {
        }

        public void AddDiagonal(double factor, Span<double> diagonal) => Vec.AddScaled(diagonal, factor, entries, diagonal);

        public void AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
        {
            for (int i = 0; i < product.Length; i++)
            {
                product[i] += factor * entries[i] * direction[i];
            }
        }

        public void AddBlock(double factor, Selection selection, Span<double> hessian) => selection.AddDiagonal(entries, factor, hessian);
    }
}
