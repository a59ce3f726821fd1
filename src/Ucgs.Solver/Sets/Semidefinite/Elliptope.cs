namespace Ucgs.Sets;

/// <summary>
/// The correlation matrices: positive semidefinite, with a diagonal of exactly 1. A cold solve starts from the
/// identity.
/// </summary>
/// <param name="order">The number of rows. The dimension is its square.</param>
/// <param name="minEigenvalue">The least that an eigenvalue may be, between 0 and 1.</param>
public sealed class Elliptope(int order, double minEigenvalue = 0)
    : SpectrahedralSet(Rows(order, Require.Between(minEigenvalue, 0, 1)), minEigenvalue)
{
    private static SemidefiniteConstraints Rows(int order, double minEigenvalue)
    {
        CheckedSize(order);
        return new SemidefiniteConstraints(order).FixDiagonal(1 - minEigenvalue);
    }
}
