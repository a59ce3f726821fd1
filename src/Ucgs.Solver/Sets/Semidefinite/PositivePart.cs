namespace Ucgs.Sets;

/// <summary>
/// The nearest semidefinite matrix to G - A*(y), kept as a factor, and the derivative of its rows in -y. With
/// G - A*(y) = P Λ P', that derivative takes d to A(P (Ω ∘ P'A*(d)P) P'), where Ω holds the divided differences of
/// max(λ, 0). Ω is 1 among the positive eigenvalues and 0 among the rest, so a product needs only the smaller group.
/// </summary>
internal sealed class PositivePart(SemidefiniteRows rows) : ISymmetricMap
{
    private readonly int _order = rows.Order;
    private readonly Block _values = Block.Allocate(rows.Order), _whole = Block.Allocate(rows.Count);
    private readonly Block _rows = Square(rows), _columns = Square(rows);
    private readonly Block _factor = Square(rows), _scratch = Square(rows);
    private readonly Block _group = Half(rows), _slopes = Half(rows), _left = Half(rows), _right = Half(rows);
    private Compute _compute = Compute.Managed;
    private int _rank, _groupWidth;

    public SymmetricEigen Eigen { get; } = new(rows.Order);

    /// <summary>The columns of the factor: the rank, padded with zeros.</summary>
    public int Width => Panel.Padded(Math.Max(1, _rank));

    /// <summary>W, row after row, where the positive part is W W'.</summary>
    public Span<double> Factor => _factor.Slice(0, _order * Width);

    /// <summary>Room for a matrix or a factor, which <see cref="Take"/> overwrites.</summary>
    public Span<double> Scratch => _scratch;

    /// <summary>The Frobenius norm of the positive part.</summary>
    public double Norm => Vec.Norm(_values.Span[(_order - _rank)..]);

    /// <summary>The spectral norm of G - A*(y).</summary>
    public double Spread => Vec.MaxAbsolute(_values);

    private bool GroupIsPositive => 2 * _rank <= _order;

    /// <summary>
    /// Decomposes G - A*(y). If the rows fix the trace, y also moves to where that holds, which only shifts Λ.
    /// </summary>
    [MethodImpl(Hot)]
    public void Take(Compute compute, ReadOnlySpan<double> target, Span<double> multipliers)
    {
        Span<double> matrix = _scratch.Slice(0, target.Length), values = _values;
        target.CopyTo(matrix);
        rows.AddAdjoint(-1, multipliers, matrix);
        double unit = Vec.Normalize(matrix, matrix);
        Eigen.Decompose(_compute = compute, matrix, values, _rows.Slice(0, target.Length));
        Vec.Scale(values, unit, values);
        if (rows.Trace.Identity is { } identity && Vec.IsFinite(values))
        {
            double level = LevelFor(rows.Support(identity).Value);
            Vec.Shift(values, -level, values);
            Vec.AddScaled(multipliers, level, identity, multipliers);
        }

        _rank = Vec.Above(values, 0).Count;
        MatrixProducts.Transpose(_order, _order, _rows, _columns);
        CopyColumns(_order - _rank, _rank, new Panel(Factor, _order, Width));
        Span<double> roots = _scratch.Slice(0, Width);
        for (int j = 0; j < Width; j++)
        {
            roots[j] = j < _rank ? Math.Sqrt(values[_order - _rank + j]) : 0;
        }

        var factor = new Panel(Factor, _order, Width);
        factor.ScaleColumns(roots, factor);
    }

    /// <summary>Makes ready for products with the derivative, and writes an estimate of its diagonal.</summary>
    [MethodImpl(Hot)]
    public void Differentiate(Span<double> diagonal)
    {
        (int first, int count) = GroupIsPositive ? (_order - _rank, _rank) : (0, _order - _rank);
        _groupWidth = Panel.Padded(Math.Max(1, count));
        Span<double> values = _values, slopes = Part(_slopes), squares = _scratch.Slice(0, _order * _order);
        CopyColumns(first, count, View(_group));

        // The group's rows of Ω, or of 1 - Ω. Its own block is halved, since the product is added to its transpose.
        slopes.Clear();
        for (int a = 0; a < count; a++)
        {
            double own = values[first + a];
            for (int b = 0; b < _order; b++)
            {
                slopes[(a * _order) + b] = b >= first && b < first + count ? 0.5 : own / (own - values[b]);
            }
        }

        // Entry (i, j) responds to itself by about (Q Ω Q')ᵢⱼ, where Q = P ∘ P (Zhao, Sun and Toh).
        Vec.Multiply(_columns.Slice(0, squares.Length), _columns.Slice(0, squares.Length), squares);
        MatrixProducts.Multiply(_compute, _order, _groupWidth, _order, squares, slopes, Part(_left));
        Vec.Multiply(Part(_group), Part(_group), Part(_right));
        rows.ApplySquared(_compute, View(_left), View(_right), diagonal);
        for (int k = 0; k < rows.Count; k++)
        {
            diagonal[k] = GroupIsPositive ? diagonal[k] / 2 : Math.Max(0, rows.SquaredNorm(k) - (diagonal[k] / 2));
        }
    }

    public void Apply(ReadOnlySpan<double> x, Span<double> destination)
    {
        Span<double> left = Part(_left), right = Part(_right);
        left.Clear();
        rows.AddAdjoint(_compute, 1, x, View(_group), View(_left));
        MatrixProducts.Transpose(_order, _groupWidth, left, right);
        MatrixProducts.Multiply(_compute, _groupWidth, _order, _order, right, _rows, left);
        Vec.Multiply(left, Part(_slopes), left);
        MatrixProducts.Multiply(_compute, _order, _groupWidth, _order, _columns, left, right);
        rows.Apply(_compute, View(_right), View(_group), destination);
        if (!GroupIsPositive)
        {
            rows.ApplyGram(x, _whole);
            Vec.AddScaled(_whole, -1, destination, destination);
        }
    }

    private static Block Square(SemidefiniteRows rows) => Block.Allocate((long)rows.Order * Panel.Padded(rows.Order));

    private static Block Half(SemidefiniteRows rows) =>
        Block.Allocate((long)rows.Order * Panel.Padded((rows.Order + 1) / 2));

    private Span<double> Part(Block block) => block.Slice(0, _order * _groupWidth);

    private Panel View(Block block) => new(Part(block), _order, _groupWidth);

    private void CopyColumns(int first, int count, Panel destination)
    {
        destination.Clear();
        new Panel(_columns, _order, _order).Part(first, count).CopyTo(destination.Part(0, count));
    }

    // The level above which the eigenvalues add up to the trace.
    private double LevelFor(double trace)
    {
        double sum = 0;
        for (int i = _order - 1; ; i--)
        {
            sum += _values[i];
            double level = (sum - trace) / (_order - i);
            if (i == 0 || level >= _values[i - 1])
            {
                return level;
            }
        }
    }
}
