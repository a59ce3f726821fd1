namespace Ucgs.Sets;

/// <summary>
/// Solves (M + shift) x = b by conjugate gradients with a diagonal preconditioner, for a semidefinite M.
/// </summary>
internal sealed class ConjugateGradients(int length)
{
    private readonly Block _residual = Block.Allocate(length), _direction = Block.Allocate(length);
    private readonly Block _product = Block.Allocate(length), _scaled = Block.Allocate(length);

    /// <summary>Roughly one over M's diagonal. An unknown with 0 here stays 0, and its equation is left out.</summary>
    public Block Preconditioner { get; } = Block.Allocate(length);

    /// <summary>
    /// Starts from 0, stops when the residual has shrunk to a share, and returns the number of products.
    /// </summary>
    /// <remarks>
    /// The shift is <paramref name="damping"/> times the diagonal that the preconditioner stands for.
    /// </remarks>
    [MethodImpl(Hot)]
    public int Solve<TMap>(
        TMap map, double damping, ReadOnlySpan<double> b, double share, int mostSteps, Span<double> x, Budget? budget)
        where TMap : ISymmetricMap, allows ref struct
    {
        Span<double> inverses = Preconditioner, product = _product, direction = _direction;
        x.Clear();
        b.CopyTo(_residual);
        Vec.Multiply(b, inverses, direction);
        double size = Vec.Dot(b, direction), goal = share * share * size;
        int steps = 0;
        for (; steps < mostSteps && size > goal && budget?.Allows() != false; steps++)
        {
            map.Apply(direction, product);
            for (int i = 0; i < length; i++)
            {
                product[i] = inverses[i] > 0 ? product[i] + (damping * direction[i] / inverses[i]) : 0;
            }

            double step = size / Vec.Dot(direction, product), last = size;
            if (!(step > 0 && double.IsFinite(step)))
            {
                break;
            }

            Vec.AddScaled(x, step, direction, x);
            Vec.AddScaled(_residual, -step, product, _residual);
            Vec.Multiply(_residual, inverses, _scaled);
            size = Vec.Dot(_residual, _scaled);
            Vec.AddScaled(_scaled, size / last, direction, direction);
        }

        return steps;
    }
}
