namespace Ucgs.IO;

/// <summary>
/// A semidefinite program: maximise tr(CX) over positive semidefinite X with tr(A_k X) = b_k. Each matrix is
/// symmetric, and is given by its entries on and above the diagonal, counted from 0 and sorted by row and then by
/// column. An entry above the diagonal stands for its mirror image too. The arrays belong to the caller.
/// </summary>
public sealed class SemidefiniteData
{
    internal SemidefiniteData()
    {
    }

    /// <summary>The number of rows of X, and of its columns.</summary>
    public int Order { get; internal init; }

    /// <summary>C.</summary>
    public (int Row, int Column, double Value)[] Objective { get; internal init; } = [];

    /// <summary>A_k for each constraint.</summary>
    public (int Row, int Column, double Value)[][] Rows { get; internal init; } = [];

    /// <summary>b_k for each constraint.</summary>
    public double[] Sides { get; internal init; } = [];

    /// <summary>What was read.</summary>
    public ReadReport Report { get; internal init; } = null!;
}
