using Ucgs.Sets;

namespace Ucgs.LowRank;

/// <summary>How a search stands.</summary>
/// <param name="Value">A guess at the value of a feasible point near V V'.</param>
/// <param name="Doubt">Σ |yₖ · row k's residual|: what the violations are worth.</param>
/// <param name="Residual">|S V| / |V|, which is 0 where V is stationary.</param>
internal readonly record struct Assessment(double Value, double Doubt, double Residual);

/// <summary>
/// A search for X = V V' and for multipliers (Burer and Monteiro). It only proposes: no bound rests on its accuracy.
/// </summary>
internal abstract class FactorSearch(SymmetricCost cost, SemidefiniteRows rows)
{
    // The size of new columns beside the old ones.
    private const double Seed = 0.05;

    // A direction of V with less than this share of the mean weight is unused.
    private const double Idle = 1e-3;

    private readonly ColumnNoise _noise = new(rows.Order);
    private Block _factor, _gram;

    /// <summary>The columns of V: a multiple of <see cref="Panel.Group"/>.</summary>
    public int Width { get; private set; }

    /// <summary>The columns for which there is memory.</summary>
    public int Capacity { get; private set; }

    /// <summary>V, row after row.</summary>
    public Span<double> Factor => Part(_factor);

    /// <summary>y, as of the last <see cref="Assess"/>.</summary>
    public Block Multipliers { get; } = Block.Filled(rows.Count, 0);

    /// <summary>The columns to begin with.</summary>
    public abstract int FirstWidth { get; }

    /// <summary>The arrays as large as V that it keeps.</summary>
    public abstract int Panels { get; }

    /// <summary>Roughly the multiply-adds of a step.</summary>
    public abstract double StepWork { get; }

    /// <summary>Whether the multipliers are worth a look now.</summary>
    public virtual bool IsAtPause => true;

    /// <summary>Whether the rows' violation has stopped falling, as it does when V has too few columns.</summary>
    public virtual bool IsBlocked => false;

    protected SymmetricCost Cost => cost;

    protected SemidefiniteRows Rows => rows;

    public static FactorSearch For(SymmetricCost cost, SemidefiniteRows rows) =>
        rows.OnlyFixDiagonal ? new CoordinateSearch(cost, rows) : new LagrangianSearch(cost, rows);

    /// <summary>Takes memory for so many columns, and keeps V.</summary>
    public virtual void Reserve(int capacity)
    {
        Block larger = Block.Allocate((long)rows.Order * capacity);
        Factor.CopyTo(larger);
        (_factor, _gram, Capacity) = (larger, Block.Allocate((long)capacity * capacity), capacity);
    }

    /// <summary>Starts afresh from a random factor, which is the same each time.</summary>
    public void Reset(Compute compute, int width)
    {
        Width = width;
        _noise.Restart();
        _noise.Fill(View(_factor));
        Vec.Scale(Factor, Math.Sqrt(rows.Trace.Most) / Vec.Norm(Factor), Factor);
        Forget();
        Restart(compute);
    }

    /// <summary>Whether V uses all of its columns. If not, it can take up a new direction without more.</summary>
    public bool HasFullRank(Compute compute)
    {
        var gram = new Panel(_gram, Width, Width);
        PanelProducts.Gram(compute, View(Factor), gram);
        double least = Idle * Vec.Dot(Factor, Factor) / Width;
        for (int j = 0; j < Width; j++)
        {
            gram[j][j] -= least;
        }

        return Cholesky.TryFactor(compute, Width, _gram);
    }

    /// <summary>Adds columns, the first of them along a unit vector of negative curvature.</summary>
    public void Widen(Compute compute, int width, ReadOnlySpan<double> vector)
    {
        double size = Seed * Vec.Norm(Factor) / Math.Sqrt(Width);
        for (int i = rows.Order - 1; i > 0; i--)
        {
            _factor.Row(i, Width).CopyTo(_factor.Row(i, width));
        }

        (int added, Width) = (width - Width, width);
        Panel columns = View(_factor).Part(width - added, added);
        _noise.Fill(columns);
        for (int i = 0; i < rows.Order; i++)
        {
            Vec.Scale(columns[i], size / 4, columns[i]);
            columns[i][0] = size * vector[i];
        }

        Restart(compute);
    }

    /// <summary>Goes on from V after it, or the cost, has changed.</summary>
    public abstract void Restart(Compute compute);

    public abstract void Step(Compute compute);

    /// <summary>Sets the multipliers, and says how things stand.</summary>
    public abstract Assessment Assess(Compute compute);

    protected virtual void Forget() => Multipliers.Span.Clear();

    protected Span<double> Part(Block block) => block.Slice(0, rows.Order * Width);

    protected Panel View(Span<double> values) => new(values, rows.Order, Width);
}
