namespace Ucgs.Sets;

/// <summary>The symmetric matrices with eigenvalues in [0, 1] and trace k: the hull of the projections of rank k.</summary>
/// <param name="order">The number of rows. The dimension is its square.</param>
/// <param name="rank">k, from 1 to the order.</param>
public sealed class Fantope(int order, int rank)
    : SymmetricMatrixSet(order, new CappedSimplex(CheckedOrder(order), 0, 1, Require.Between(rank, 1, order)), iterative: false)
{
    private protected override double Trace { get; } = rank;
}
