using Ucgs.Sets;

namespace Ucgs.LowRank;

/// <summary>
/// The search: Chambolle and Pock's primal-dual method, with X in factors and Y on the observed entries.
/// <code>
/// X⁺ = the projection of X - t Y on the ball, within the span of one warm subspace iteration
/// Y⁺ = (t Y + 2 G⁺ - G) / (1 + t),  where G is X - M on the observed entries
/// </code>
/// Every X is feasible, since its terms have unit vectors and values that add up to at most the radius.
/// </summary>
internal sealed class PrimalDual
{
    private const int FirstWidth = 24, LeastSpare = 6, LeastGrowth = 16, Patience = 8;

    private readonly Observations _observations;
    private readonly double[] _residual, _nextResidual, _dual;
    private readonly SparseMatrix _dualMatrix;
    private readonly PanelBuffer _weighted;
    private readonly StepLength _step;
    private readonly int _maxRank;
    private Block _overlap;
    private bool _isInside;
    private int _stepsSinceHalving;
    private double _valueAtHalving;

    public PrimalDual(Observations observations, int maxRank)
    {
        (_observations, _maxRank) = (observations, Math.Min(maxRank, observations.Columns));
        int count = observations.Count;
        (_residual, _nextResidual, _dual) = (new double[count], new double[count], new double[count]);
        (Residual, _dualMatrix) = (observations.With(_residual), observations.With(_dual));
        Point = new LeadingSingular(observations.Rows, observations.Columns);
        (_weighted, _step) = (new PanelBuffer(observations.Columns), new StepLength(observations));
    }

    /// <summary>X: the first <see cref="Terms"/> triplets. The right vectors after them are spare.</summary>
    public LeadingSingular Point { get; }

    public int Terms { get; private set; }

    /// <summary>G, the gradient at X.</summary>
    public SparseMatrix Residual { get; }

    /// <summary>f(X).</summary>
    public double Value { get; private set; }

    public double Step => _step.Length;

    /// <summary>
    /// The width of the block for the next step. It grows while X fills it, and else follows the rank.
    /// </summary>
    public int NextWidth
    {
        get
        {
            int wanted = WidthFor(Terms), width = Point.Width;
            if (Terms + 2 <= width)
            {
                return wanted == width - Panel.Group ? width : wanted;
            }

            // Inside the ball nothing keeps the rank down. So a block with unknowns enough to fit every entry grows
            // there only once it has stopped paying.
            bool isAmple = width * ((long)_observations.Rows + _observations.Columns) >= 2L * _observations.Count;
            return _isInside && isAmple && _stepsSinceHalving < Patience ? width : Grown(width);
        }
    }

    /// <summary>The multiplications of one step, roughly.</summary>
    public double Work => Point.Width
        * ((3.0 * _observations.Count) + ((_observations.Rows + _observations.Columns) * Point.Width / 2.0));

    /// <summary>The width of block that serves a rank: with spare vectors, which find what X still lacks.</summary>
    public int WidthFor(int rank)
    {
        rank = Math.Min(rank, _maxRank);
        return Panel.Padded(Math.Min(rank + LeastSpare + (rank / 16), _observations.Columns));
    }

    /// <summary>The widest that the block can become while no iterate passes a rank.</summary>
    public int WidthToHold(int rank)
    {
        rank = Math.Min(rank, _maxRank);
        int first = Math.Min(FirstWidth, WidthFor(_maxRank));
        return Math.Max(Math.Max(first, WidthFor(rank)), Grown((rank + 1) & -Panel.Group));
    }

    public void Reserve(int capacity)
    {
        _weighted.Reserve(capacity);
        _overlap = Block.Allocate((long)capacity * capacity);
        _step.Reserve(capacity);
        Point.Reserve(capacity);
    }

    /// <summary>Starts from X = 0, so that the first step projects M itself.</summary>
    public void Reset()
    {
        Point.Forget();
        Point.Resize(Math.Min(FirstWidth, WidthFor(_maxRank)));
        (Terms, _isInside, _valueAtHalving) = (0, false, double.PositiveInfinity);
        _step.Reset();
        Vec.Scale(_observations.Values, -1, _residual);
        Vec.Divide(_residual, Step, _dual);
        Value = Vec.Dot(_residual, _residual) / 2;
    }

    /// <summary>Shrinks X into a ball of a new radius, if it lies outside.</summary>
    public void Repair(Compute compute, double radius)
    {
        ProjectValues(radius);
        Evaluate(compute, _residual);
    }

    public void Advance(Compute compute, double radius, int width)
    {
        _stepsSinceHalving = width > Point.Width ? 0 : _stepsSinceHalving + 1;
        Point.Resize(width);
        Decompose(compute);
        ProjectValues(radius);
        Point.FormLeft(compute, Terms);
        Evaluate(compute, _nextResidual);
        if (Value <= _valueAtHalving / 2)
        {
            (_stepsSinceHalving, _valueAtHalving) = (0, Value);
        }

        Vec.Blend(_dual, _nextResidual, 1 / (1 + Step), _dual);
        Vec.AddScaledDifference(_dual, 1 / (1 + Step), _nextResidual, _residual, _dual);
        Panel left = Point.Left(Terms);
        _step.Adapt(compute, left, _weighted[left.Columns], Vec.DistanceSquared(_nextResidual, _residual));
        _nextResidual.CopyTo(_residual, 0);
    }

    private int Grown(int width) =>
        Math.Min(Panel.Padded(width + Math.Max(LeastGrowth, width / 4)), WidthFor(_maxRank));

    // One subspace iteration on Z = A V' - t Y, where A is the left vectors times the values.
    private void Decompose(Compute compute)
    {
        Panel image = Point.Image, back = Point.Back, left = Point.Left(Terms);
        image.Clear();
        left.ScaleColumns(Point.Values, image.Part(0, left.Columns));
        SparsePanels.Add(compute, -Step, _dualMatrix, Point.Right, image);
        back.Clear();
        SparsePanels.AddTransposed(compute, -Step, _dualMatrix, image, back);

        // With W = A - t Y V, the overlap A'W is W'W + t V'Y'W, which takes no further pass over the long side.
        Panel overlap = new(_overlap, Terms, Point.Width), right = Point.Right.Part(0, Terms);
        new Panel(Point.MeasureImage(compute).Values, Terms, Point.Width).CopyTo(overlap);
        PanelProducts.AddTransposed(compute, -1, right, back, overlap);
        PanelProducts.Add(compute, 1, right, overlap, back);
        Point.Decompose(compute);
    }

    private void ProjectValues(double radius)
    {
        Span<double> values = Point.Values;
        values[Math.Min(_maxRank, values.Length)..].Clear();
        _isInside = Vec.Sum(values) <= radius;
        if (!_isInside)
        {
            Simplex.Project(values, radius, atMost: false, values);
        }

        Terms = values.LastIndexOfAnyExcept(0.0) + 1;
    }

    private void Evaluate(Compute compute, Span<double> residual)
    {
        Panel left = Point.Left(Terms), weighted = _weighted[left.Columns];
        Point.Right.Part(0, left.Columns).ScaleColumns(Point.Values, weighted);
        Vec.Scale(_observations.Values, -1, residual);
        SparsePanels.AddSamples(compute, Residual, left, weighted, residual);
        Value = Vec.Dot(residual, residual) / 2;
    }
}
