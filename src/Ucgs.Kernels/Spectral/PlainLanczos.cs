namespace Ucgs.Kernels;

/// <summary>
/// Estimates the smallest eigenvalue by the three-term recurrence alone. It keeps no basis, so a step costs little more
/// than its product, which suits large sparse matrices. Lost orthogonality only repeats eigenvalues. The estimate
/// falls towards the eigenvalue from above, and nothing here proves that it has arrived.
/// </summary>
internal sealed class PlainLanczos
{
    private const int MostSteps = 4000, FirstCheck = 16;

    // It has settled when a third more steps have moved it by less than this share.
    private const double Settled = 0.03;

    private readonly Block _start, _diagonal, _coupling, _ritz, _scratch;
    private Block _previous, _current, _next;

    public PlainLanczos(int order)
    {
        (_start, _previous) = (Block.Allocate(order), Block.Allocate(order));
        (_current, _next) = (Block.Allocate(order), Block.Allocate(order));
        int capacity = (int)Math.Min(MostSteps, (3L * order) + FirstCheck);
        (_diagonal, _coupling) = (Block.Allocate(capacity), Block.Allocate(capacity));
        (_ritz, _scratch) = (Block.Allocate(capacity), Block.Allocate(capacity));
        var random = new SeededRandom(3);
        foreach (ref double entry in _start.Span)
        {
            entry = random.NextNormal();
        }

        Vec.Divide(_start, Vec.Norm(_start), _start);
    }

    /// <summary>The products that the last estimate took.</summary>
    public int Steps { get; private set; }

    /// <summary>Steps until the estimate has settled, at a value below 0 or to within the resolution.</summary>
    public double Estimate(ISymmetricMap map, double resolution)
    {
        Begin();
        double last = double.PositiveInfinity, size = 0;
        for (int step = 0, check = FirstCheck; ; step++)
        {
            Advance(map, step);
            size = Math.Max(size, Math.Abs(_diagonal[step]) + _coupling[step]);
            if (!double.IsFinite(size))
            {
                return double.NaN;
            }

            bool isLast = (Steps = step + 1) == _diagonal.Length || !(_coupling[step] > 1e-14 * size);
            if (isLast || Steps == check)
            {
                double value = Tridiagonal.Smallest(
                    _diagonal.Slice(0, Steps), _coupling, _scratch, _ritz.Slice(0, Steps));
                if (isLast || last - value <= Settled * Math.Max(Math.Abs(value), resolution))
                {
                    return value;
                }

                (last, check) = (value, check + (check / 3));
            }
        }
    }

    /// <summary>Repeats the last estimate's steps, on the same matrix, to write its unit vector.</summary>
    public void FindVector(ISymmetricMap map, Span<double> vector)
    {
        Begin();
        vector.Clear();
        for (int step = 0; step < Steps; step++)
        {
            Vec.AddScaled(vector, _ritz[step], _current, vector);
            Advance(map, step);
        }

        Vec.Divide(vector, Vec.Norm(vector) + 1e-300, vector);
    }

    private void Begin()
    {
        _start.Span.CopyTo(_current);
        _previous.Span.Clear();
    }

    private void Advance(ISymmetricMap map, int step)
    {
        map.Apply(_current, _next);
        Vec.AddScaled(_next, step == 0 ? 0 : -_coupling[step - 1], _previous, _next);
        Vec.AddScaled(_next, -(_diagonal[step] = Vec.Dot(_next, _current)), _current, _next);
        Vec.Scale(_next, 1 / (_coupling[step] = Math.Sqrt(Vec.Dot(_next, _next))), _next);
        (_previous, _current, _next) = (_current, _next, _previous);
    }
}
