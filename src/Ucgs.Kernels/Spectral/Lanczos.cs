namespace Ucgs.Kernels;

/// <summary>A symmetric matrix known by its products.</summary>
internal interface ISymmetricMap
{
    void Apply(ReadOnlySpan<double> x, Span<double> destination);
}

/// <summary>
/// Estimates the smallest eigenpair, starting from the last one found. The estimate is a Rayleigh quotient, so it never
/// lies below the smallest eigenvalue; nothing here proves that it lies near it.
/// </summary>
internal sealed class Lanczos
{
    private const int MostBasisVectors = 80, MostRestarts = 4, StepsPerCheck = 4;

    // Without some of every eigenvector in the start, an old answer that is still an eigenvector would be kept for ever.
    private const double Perturbation = 0.01;

    private readonly int _order, _capacity;
    private readonly Block _basis, _estimate, _noise, _diagonal, _coupling, _ritz, _scratch;

    public Lanczos(int order)
    {
        (_order, _capacity) = (order, Math.Min(order, MostBasisVectors));
        _basis = Block.Allocate((_capacity + 1L) * order);
        (_estimate, _noise) = (Block.Filled(order, 0), Block.Allocate(order));
        (_diagonal, _coupling) = (Block.Allocate(_capacity), Block.Allocate(_capacity));
        (_ritz, _scratch) = (Block.Allocate(_capacity), Block.Allocate(_capacity));
        var random = new SeededRandom(1);
        for (int i = 0; i < order; i++)
        {
            _noise[i] = random.NextNormal();
        }

        Vec.Divide(_noise, Vec.Norm(_noise), _noise);
    }

    /// <summary>The unit vector of the last estimate.</summary>
    public Span<double> Vector => _estimate;

    public void Forget() => _estimate.Span.Clear();

    /// <summary>Iterates until the value seems to be within <paramref name="tolerance"/>, and returns it with its residual.</summary>
    public (double Value, double Residual) Estimate<TMap>(TMap map, double tolerance)
        where TMap : ISymmetricMap, allows ref struct
    {
        Vec.AddScaled(_estimate, Perturbation, _noise, _estimate);
        (double Value, double Residual) found = default;
        bool settled = false;
        for (int restart = 0; restart <= MostRestarts && !settled; restart++)
        {
            settled = Run(map, tolerance, out found);
        }

        return found;
    }

    private bool Run<TMap>(TMap map, double tolerance, out (double Value, double Residual) found)
        where TMap : ISymmetricMap, allows ref struct
    {
        Vec.Divide(_estimate, Vec.Norm(_estimate), _basis.Row(0, _order));
        double previous = double.PositiveInfinity;
        for (int count = 1; ; count++)
        {
            ReadOnlySpan<double> basis = _basis.Slice(0, count * _order);
            Span<double> next = _basis.Row(count, _order);
            map.Apply(_basis.Row(count - 1, _order), next);
            double size = Vec.Norm(next);
            _diagonal[count - 1] = Orthogonalize(basis, count, next) + Orthogonalize(basis, count, next);
            double length = _coupling[count - 1] = Vec.Norm(next);
            bool exhausted = !(length > 1e-12 * size) || count == _order;
            if (exhausted || count == _capacity || count % StepsPerCheck == 0)
            {
                Span<double> ritz = _ritz.Slice(0, count);
                double value = Tridiagonal.Smallest(_diagonal.Slice(0, count), _coupling, _scratch, ritz);
                found = (value, length * Math.Abs(ritz[^1]));

                // In a cluster the value settles long before the residual does.
                bool settled = exhausted || found.Residual <= tolerance / 2 || previous - value <= tolerance / 16;
                if (settled || count == _capacity)
                {
                    _estimate.Span.Clear();
                    DenseRows.Add(basis, ritz, _estimate);
                    Vec.Divide(_estimate, Vec.Norm(_estimate), _estimate);
                    return settled;
                }

                previous = value;
            }

            Vec.Divide(next, length, next);
        }
    }

    // Removes the basis's components from x, and returns the last of them.
    private double Orthogonalize(ReadOnlySpan<double> basis, int count, Span<double> x)
    {
        Span<double> components = _scratch.Slice(0, count);
        DenseRows.Dot(basis, x, components);
        Vec.Scale(components, -1, components);
        DenseRows.Add(basis, components, x);
        return -components[^1];
    }
}
