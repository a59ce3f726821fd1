namespace Ucgs.Objectives;

/// <summary>
/// A'(W - w w' / Σ w) A = A'WA - m m' for m = A'w / √Σ w. It is what is left of a Gram curvature when a shift that all
/// the rows share, such as a quantile, has been minimised out.
/// </summary>
internal sealed class CenteredGram(GramCurvature gram) : ICurvature
{
    // Slightly less than m m' is taken off, so that rounding cannot make the difference indefinite.
    private const double Share = 1 - 1e-13;

    private readonly Block _mean = Block.Filled(gram.Matrix.Columns, 0);

    public GramCurvature Gram => gram;

    public Span<double> Weights => gram.Weights[..gram.Matrix.Rows];

    public double ProductCost => gram.ProductCost;

    public double BlockCost(int variables) => gram.BlockCost(variables);

    public void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        double total = Vec.Sum(Weights);
        _mean.Span.Clear();
        gram.AddTransposed(total > 0 ? Math.Sqrt(Share / total) : 0, Weights, _mean);
    }

    public void AddDiagonal(double factor, Span<double> diagonal)
    {
        gram.AddDiagonal(factor, diagonal);
        for (int j = 0; j < diagonal.Length; j++)
        {
            diagonal[j] -= factor * _mean[j] * _mean[j];
        }
    }

    public void AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        gram.AddProduct(factor, direction, product);
        Vec.AddScaled(product, -factor * Vec.Dot(_mean, direction), _mean, product);
    }

    public void AddBlock(double factor, Selection selection, Span<double> hessian)
    {
        gram.AddBlock(factor, selection, hessian);
        selection.AddOuter(_mean, -factor, hessian);
    }
}
