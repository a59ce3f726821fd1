namespace Ucgs.Sets;

/// <summary>The positive semidefinite matrices that satisfy linear rows, which must bound the trace.</summary>
public sealed class SemidefiniteSet : SpectrahedralSet
{
    /// <summary>Builds the set, and finds a point of it.</summary>
    /// <param name="constraints">The rows.</param>
    /// <exception cref="EmptySetException">No matrix satisfies the rows.</exception>
    /// <exception cref="ArgumentException">No bound on the trace was found, or neither a point nor a proof.</exception>
    public SemidefiniteSet(SemidefiniteConstraints constraints)
        : base(Require.NotNull(constraints), floor: 0)
    {
    }
}
