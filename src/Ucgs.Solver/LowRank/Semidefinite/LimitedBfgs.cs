namespace Ucgs.LowRank;

/// <summary>The last few steps and changes of gradient, and the quasi-Newton direction that they give.</summary>
internal sealed class LimitedBfgs(int order)
{
    public const int Pairs = 4;

    private readonly Block[] _steps = new Block[Pairs], _changes = new Block[Pairs];
    private readonly double[] _curvatures = new double[Pairs], _shares = new double[Pairs];
    private int _count, _newest;
    private double _scale;

    /// <summary>The first guess at the inverse Hessian: one positive number for each row of the factor.</summary>
    public double[] Weights { get; } = new double[order];

    public void Reserve(long length)
    {
        for (int i = 0; i < Pairs; i++)
        {
            (_steps[i], _changes[i]) = (Block.Allocate(length), Block.Allocate(length));
        }

        Clear();
    }

    public void Clear() => (_count, _newest) = (0, 0);

    /// <summary>
    /// Records a move of length · direction, over which the gradient went from one vector to another.
    /// </summary>
    [MethodImpl(Hot)]
    public void Record(
        double length, ReadOnlySpan<double> direction, ReadOnlySpan<double> from, ReadOnlySpan<double> to)
    {
        _newest = (_newest + 1) % Pairs;
        Span<double> step = _steps[_newest].Slice(0, to.Length), change = _changes[_newest].Slice(0, to.Length);
        Vec.Scale(direction, length, step);
        Vec.AddScaled(to, -1, from, change);
        _curvatures[_newest] = Vec.Dot(step, change);
        double square = 0;
        for (int i = 0, width = to.Length / order; i < order; i++)
        {
            square += Weights[i] * Vec.Dot(change.Slice(i * width, width), change.Slice(i * width, width));
        }

        _scale = _curvatures[_newest] / square;
        _count = _scale is > 0 and < double.PositiveInfinity ? Math.Min(Pairs, _count + 1) : 0;
    }

    /// <summary>Writes -H gradient, by the two-loop recursion.</summary>
    [MethodImpl(Hot)]
    public void Direct(ReadOnlySpan<double> gradient, Span<double> direction)
    {
        Vec.Scale(gradient, -1, direction);
        for (int age = 0; age < _count; age++)
        {
            int i = (_newest - age + Pairs) % Pairs;
            _shares[i] = Vec.Dot(_steps[i].Slice(0, direction.Length), direction) / _curvatures[i];
            Vec.AddScaled(direction, -_shares[i], _changes[i].Slice(0, direction.Length), direction);
        }

        for (int i = 0, width = direction.Length / order; i < order; i++)
        {
            Span<double> row = direction.Slice(i * width, width);
            Vec.Scale(row, (_count > 0 ? _scale : 1) * Weights[i], row);
        }

        for (int age = _count - 1; age >= 0; age--)
        {
            int i = (_newest - age + Pairs) % Pairs;
            double share = Vec.Dot(_changes[i].Slice(0, direction.Length), direction) / _curvatures[i];
            Vec.AddScaled(direction, _shares[i] - share, _steps[i].Slice(0, direction.Length), direction);
        }
    }
}
