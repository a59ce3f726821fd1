namespace Ucgs.Objectives;

/// <summary>The curvature that a user's objective offers: products, a diagonal, or both.</summary>
internal sealed class CustomCurvature(IObjective objective) : ICurvature
{
    private readonly Block _x = Block.Allocate(objective.Dimension), _diagonal = Block.Filled(objective.Dimension, 0);
    private readonly Block _product = Block.Allocate(objective.Dimension);

    // Its cost is unknown. Whoever offers curvature wants it used, so a gradient counts as dear beside our own algebra.
    public double ProductCost => 2.0 * _x.Length * Math.Min(_x.Length + 1000, 4000);

    public bool IsDiagonal => objective is not IHessianProduct;

    public double BlockCost(int variables) => IsDiagonal ? variables : Math.Min(variables, 8) * ProductCost;

    public void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        x.CopyTo(_x);
        if (objective is IHessianDiagonal known)
        {
            _diagonal.Span.Clear();
            known.HessianDiagonal(x, _diagonal);
            foreach (ref double entry in _diagonal.Span)
            {
                entry = entry > 0 ? Math.Min(entry, 1e200) : 0;
            }
        }
    }

    public void AddDiagonal(double factor, Span<double> diagonal) => Vec.AddScaled(diagonal, factor, _diagonal, diagonal);

    public void AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        if (objective is IHessianProduct known)
        {
            _product.Span.Clear();
            known.MultiplyHessian(_x, direction, _product);
        }
        else
        {
            Vec.Multiply(_diagonal, direction, _product);
        }

        Vec.AddScaled(product, factor, _product, product);
    }

    public void AddBlock(double factor, Selection selection, Span<double> hessian)
    {
        if (IsDiagonal)
        {
            selection.AddDiagonal(_diagonal, factor, hessian);
        }
        else
        {
            selection.AddByProducts(this, factor, hessian);
        }
    }
}
