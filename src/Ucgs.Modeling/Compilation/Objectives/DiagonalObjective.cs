using Ucgs.Objectives;

namespace Ucgs.Modeling;

/// <summary>An objective whose Hessian is diagonal.</summary>
/// <param name="entries">That diagonal, which the derived class keeps up to date.</param>
internal abstract class DiagonalObjective(double[] entries) : Objective(entries.Length), ICurvature
{
    public abstract double ProductCost { get; }

    public bool IsDiagonal => true;

    public virtual long? Version => null;

    protected double[] Diagonal => entries;

    public double BlockCost(int variables) => variables;

    public abstract void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image);

    public void AddDiagonal(double factor, Span<double> diagonal) => Vec.AddScaled(diagonal, factor, entries, diagonal);

    public virtual void AddDiagonalBelow(double factor, Span<double> diagonal)
    {
    }

    [MethodImpl(Hot)]
    public void AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        for (int j = 0; j < product.Length; j++)
        {
            product[j] += factor * entries[j] * direction[j];
        }
    }

    public void AddBlock(double factor, Objectives.Selection selection, Span<double> hessian) =>
        selection.AddDiagonal(entries, factor, hessian);
}
