namespace Ucgs.LowRank;

/// <summary>A way to prove that no eigenvalue of G'G exceeds a level, for the sparse residual G as it stands.</summary>
internal abstract class NormProof
{
    // The dense triangle may take this many numbers for each observed entry, and this many in any case.
    private const long TrianglePerEntry = 16, FreeTriangle = 1 << 23;

    /// <summary>
    /// The share of the eigenvalue by which a level must exceed it, for rounding to let a proof pass.
    /// </summary>
    public abstract double Rounding { get; }

    /// <summary>The cost of a proof, in multiplications of a sparse product.</summary>
    public abstract double Work { get; }

    /// <summary>Whether the faster proof, <see cref="CholeskyProof"/>, stays in proportion to the entries.</summary>
    public static bool TriangleFits(Observations observations) =>
        (long)observations.Columns * observations.Columns / 2 <= FreeTriangle + (TrianglePerEntry * observations.Count);

    /// <summary>Makes room for the widest block of vectors that <see cref="Shows"/> will be given.</summary>
    public virtual void Reserve(int capacity)
    {
    }

    /// <summary>True if the level is proven. False if it is not, or if the budget ran out first.</summary>
    /// <param name="compute">The threads.</param>
    /// <param name="budget">Asked between the pieces of the work.</param>
    /// <param name="level">The bound to prove.</param>
    /// <param name="estimate">A positive guess at the largest eigenvalue, below the level. Nothing rests on it.</param>
    /// <param name="leading">A guess at the leading eigenvectors. Nothing rests on it either.</param>
    public abstract bool Shows(Compute compute, Budget budget, double level, double estimate, Panel leading);
}
