using Ucgs.Objectives;

namespace Ucgs.Refinement;

/// <summary>
/// A learnt metric as a stand-in for the Hessian, in the unrolled form of the BFGS updates: B = θD + Σ y y' - Σ b b',
/// where each b is B s / √(s'Bs) for the B before its pair.
/// </summary>
internal sealed class BfgsCurvature(Workspace workspace, int dimension, LearntMetric metric) : ICurvature
{
    private readonly Block _removed = workspace.Doubles(metric.Pairs.Capacity * Block.Padded(dimension));
    private readonly Block _direction = workspace.Doubles(Block.Padded(dimension));
    private readonly Block _product = workspace.Doubles(Block.Padded(dimension));
    private readonly Block _weights = workspace.Doubles(metric.Pairs.Capacity);
    private double _scale;
    private int _count;

    public double ProductCost => (2.0 + metric.Pairs.Capacity) * dimension;

    private SecantPairs Pairs => metric.Pairs;

    public double BlockCost(int variables) => (double)Pairs.Capacity * variables * variables;

    public void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        _scale = metric.PairsInUse == 0 ? 1 : double.PositiveInfinity;
        for (int age = 0; age < metric.PairsForScale; age++)
        {
            Vec.Divide(Pairs.Change(age), metric.Diagonal, _product);
            _scale = Math.Min(_scale, Vec.Dot(Pairs.Change(age), _product));
        }

        for (_count = 0; _count < metric.PairsInUse; _count++)
        {
            Span<double> move = Pairs.Move(metric.PairsInUse - 1 - _count), removed = Removed(_count);
            Multiply(move, removed);

            // Taking off less than the formula says keeps B definite, whatever rounding has done to s'Bs.
            double square = Vec.Dot(move, removed) + (64 * Ulp * Vec.AbsoluteDot(move, removed));
            Vec.Scale(removed, square > 0 ? 1 / Math.Sqrt(square) : 0, removed);
        }
    }

    // D serves as the diagonal: it is what the steps should be scaled by, and B's own would cost a pass over every
    // pair.
    public void AddDiagonal(double factor, Span<double> diagonal) =>
        Vec.AddScaled(diagonal, factor * _scale, metric.Diagonal[..dimension], diagonal);

    public void AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        direction.CopyTo(_direction);
        _direction.Span[dimension..].Clear();
        Multiply(_direction, _product);
        Vec.AddScaled(product, factor, _product.Slice(0, dimension), product);
    }

    public void AddBlock(double factor, Selection selection, Span<double> hessian) =>
        selection.AddByProducts(this, factor, hessian);

    private Span<double> Removed(int index) => _removed.Row(index, Pairs.Stride);

    // By the updates of the oldest pairs, as many as have been unrolled.
    private void Multiply(ReadOnlySpan<double> direction, Span<double> product)
    {
        Vec.Multiply(metric.Diagonal, direction, product);
        Vec.Scale(product, _scale, product);
        if (_count == 0)
        {
            return;
        }

        // In the ring they are one run, or two.
        int first = Pairs.Slot(Pairs.Count - 1), length = Math.Min(_count, Pairs.Count - first);
        AddOuters(1, Pairs.Changes.Slice(first * Pairs.Stride, length * Pairs.Stride), direction, product);
        AddOuters(1, Pairs.Changes[..((_count - length) * Pairs.Stride)], direction, product);
        AddOuters(-1, _removed.Slice(0, _count * Pairs.Stride), direction, product);
    }

    private void AddOuters(double sign, ReadOnlySpan<double> rows, ReadOnlySpan<double> direction, Span<double> product)
    {
        Span<double> weights = _weights.Slice(0, rows.Length / direction.Length);
        DenseRows.Dot(rows, direction, weights);
        Vec.Scale(weights, sign, weights);
        DenseRows.Add(rows, weights, product);
    }
}
