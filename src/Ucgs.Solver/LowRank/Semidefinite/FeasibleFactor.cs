using Ucgs.Sets;

namespace Ucgs.LowRank;

/// <summary>The best factor V for which V V' satisfies the rows, and its value.</summary>
internal sealed class FeasibleFactor(SymmetricCost cost, SemidefiniteRows rows)
{
    /// <summary>The arrays as large as V that it keeps.</summary>
    public const int Panels = 3;

    private readonly Restoration _restoration = new(rows);
    private readonly ColumnNoise _noise = new(rows.Order);
    private Block _best, _candidate, _scratch;
    private bool _blurs;

    /// <summary>The columns of V, or 0 if there is none.</summary>
    public int Width { get; private set; }

    public Span<double> Factor => _best.Slice(0, rows.Order * Width);

    /// <summary>⟨C, V V'⟩ in the cost's unit, or infinity.</summary>
    public double Value { get; private set; } = double.PositiveInfinity;

    /// <summary>Roughly the multiply-adds of the last offer.</summary>
    public double Work => _restoration.Work;

    public void Reserve(int capacity)
    {
        long length = (long)rows.Order * capacity;
        Block larger = Block.Allocate(length);
        Factor.CopyTo(larger);
        (_best, _candidate, _scratch) = (larger, Block.Allocate(length), Block.Allocate(length));
    }

    public void Clear()
    {
        (Width, Value, _blurs) = (0, double.PositiveInfinity, true);
        _noise.Restart();
    }

    /// <summary>Takes the value again, for a new cost.</summary>
    public void Revalue(Compute compute) => Value = Width == 0 ? Value : ValueOf(compute, Factor, Width);

    /// <summary>Makes a copy of a factor feasible, and keeps it if it is the best so far.</summary>
    /// <remarks>
    /// Where rows of V vanish, as they do at many solutions, the constraints' gradients vanish too, and Newton's method
    /// crawls. So the copy first gets noise, whose squares add up to <paramref name="blur"/>.
    /// </remarks>
    public void Offer(Compute compute, FactorSearch search, double blur, double allowance, Budget budget)
    {
        ReadOnlySpan<double> factor = search.Factor;
        int width = search.Width;
        Span<double> candidate = _candidate.Slice(0, factor.Length), scratch = _scratch.Slice(0, factor.Length);
        factor.CopyTo(candidate);
        if (blur > 0 && _blurs)
        {
            _noise.Fill(new Panel(scratch, rows.Order, width));
            Vec.AddScaled(candidate, Math.Sqrt(blur / width), scratch, candidate);
        }

        bool isFeasible = _restoration.TryRestore(
            compute, candidate, width, search.Multipliers, scratch, allowance, budget);
        _blurs ^= !isFeasible && Work <= allowance;
        if (isFeasible && ValueOf(compute, candidate, width) is var value && value < Value)
        {
            (_best, _candidate, Width, Value) = (_candidate, _best, width, value);
        }
    }

    /// <summary>
    /// V V' as a sum of eigenvalue · u · u', largest first, without the terms that are mere rounding.
    /// </summary>
    public List<SpectralFactor> ToList()
    {
        List<SpectralFactor> terms = [];
        if (Width == 0)
        {
            return terms;
        }

        // If V'V z = λ z, then V z is an eigenvector of V V'.
        var pairs = new RitzPairs(Width);
        Panel v = new(Factor, rows.Order, Width), turned = new(new double[Factor.Length], rows.Order, Width);
        PanelProducts.Gram(Compute.Managed, v, pairs.Begin(Width));
        pairs.Solve(Compute.Managed);
        PanelProducts.Multiply(Compute.Managed, v, pairs.Vectors, turned);
        for (int j = 0; j < Width && pairs.Values[j] > Width * Ulp * pairs.Values[0]; j++)
        {
            var vector = new double[rows.Order];
            for (int i = 0; i < vector.Length; i++)
            {
                vector[i] = turned[i][j];
            }

            double length = Vec.Norm(vector);
            Vec.Divide(vector, length, vector);
            terms.Add(new SpectralFactor(length * length, vector, vector));
        }

        return terms;
    }

    private double ValueOf(Compute compute, Span<double> factor, int width)
    {
        cost.Multiply(compute, new Panel(factor, rows.Order, width), new Panel(_scratch, rows.Order, width));
        return Vec.Dot(factor, _scratch.Slice(0, factor.Length));
    }
}
