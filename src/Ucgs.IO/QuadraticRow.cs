using Ucgs.Kernels;

namespace Ucgs.IO;

/// <summary>
/// The term y'Qy, with no half, that a row of a <see cref="ProgramData"/> has besides its linear ones. The vector y
/// holds only the variables that the term names, so that many small terms take little memory.
/// </summary>
/// <param name="row">The row's index.</param>
/// <param name="columns">The index of each variable of y, in increasing order.</param>
/// <param name="quadratic">Q, with both of its triangles: a row and a column for each variable of y.</param>
public sealed class QuadraticRow(int row, int[] columns, SparseMatrix quadratic)
{
    /// <summary>The row's index.</summary>
    public int Row { get; } = row;

    /// <summary>The index of each variable of y, in increasing order.</summary>
    public int[] Columns { get; } = columns;

    /// <summary>Q, with both of its triangles. Reading does not check that the constraint is convex.</summary>
    public SparseMatrix Quadratic { get; } = quadratic;

    /// <summary>The line of the file where the term begins, from 1; 0 if no file gave it.</summary>
    public int Line { get; internal init; }
}
